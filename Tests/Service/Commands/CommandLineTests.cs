namespace Aia.Tests.Service.Commands;

public class CommandLineTests
{
    [Fact]
    public async Task An_unknown_option_is_bad_usage()
    {
        var (exitCode, output, error) = await Cli.RunAsync("--frobnicate");

        Assert.Equal(2, exitCode);
        Assert.Empty(output);
        Assert.Contains("--frobnicate", error);
    }
}
