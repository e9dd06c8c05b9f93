using System.Text.Json.Nodes;

namespace Aia.Tests.Service.Commands;

public sealed class AnalyzeBeamTests : IDisposable
{
    /// <summary>The FODO ring whose figures pyAT gave for the physics' own tests.</summary>
    private const string Fodo = """
        D: DRIF, L=0.4
        B: CSBEND, L=1.5, ANGLE=0.2617993877991494, E1=0.1, E2=0.1
        QF: KQUAD, L=0.3, K1=1.84
        QD: KQUAD, L=0.3, K1=-1.7933333333333334
        SF: KSEXT, L=0.3, K2=3.3333333333333335
        SD: KSEXT, L=0.3, K2=-5
        RFC: RFCA, VOLT=1.5e6, FREQ=484513063
        CELL: LINE=(QF, D, SF, D, B, D, QD, D, SD, D, B, D)
        RING: LINE=(12*CELL, RFC)

        """;

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task The_files_cavity_gives_the_beam_and_a_flat_acceptance_the_lifetime()
    {
        var json = await JsonAsync("--energy 1.5 --turns 0 --lifetime --bunch-current 2 --emittance-y 100 --flat-acceptance 0.02,0.012");
        var beam = json["beam"]!;
        Assert.Equal(("stored", 128), ((string?)beam["status"], (int?)beam["harmonicNumber"]));
        Assert.Equal(78163.28, (double)beam["energyLossEv"]!, 1.0);
        Assert.Equal(1.546644e-7, (double)beam["emittance"]!, 1e-11);
        Assert.Equal(4.98311, (double)beam["dampingTimeMs"]![2]!, 1e-3);
        Assert.Equal(36.193, (double)json["lifetime"]!["touschekHours"]!, 0.01);
        Assert.Equal("[0,79.2]", json["lifetime"]!["s"]!.ToJsonString());
    }

    [Fact]
    public async Task Tracking_gives_the_apertures_the_local_acceptance_and_the_injection()
    {
        var json = await JsonAsync("--energy 1.5 --turns 200 --beam --rf-voltage 0.6 --lifetime --bunch-current 2 --emittance-y 100 "
            + "--inject=-200 --injected-beam 40,4,0.0008,15 --particles 40");
        var (bucket, lifetime, injection) = ((double)json["beam"]!["rfAcceptance"]!, json["lifetime"]!, json["injection"]!);
        Assert.Equal("rf", (string?)json["momentumAperture6"]!["plusLimit"]);
        Assert.All(lifetime["minus"]!.AsArray(), minus => Assert.Equal(bucket, (double)minus!, 5e-4));
        Assert.Equal(lifetime["s"]!.AsArray().Count, lifetime["plus"]!.AsArray().Count);
        Assert.InRange((double)json["trackedAperture6Mm"]!["minus"]!, 1, 150);
        Assert.Equal(0, (double)injection["efficiency"]!);
        Assert.True((double)injection["marginMm"]! < -50);
        Assert.Equal(40, injection["losses"]!.AsArray().Sum(place => (int)place!["particles"]!));
    }

    [Fact]
    public async Task A_voltage_too_low_is_a_failure_with_a_plain_message()
    {
        var (exitCode, output, error) = await RunAsync("--energy 1.5 --turns 0 --rf-voltage 0.05");
        Assert.Equal(1, exitCode);
        Assert.Contains("an RF voltage of 0.05 MV cannot hold a beam that radiates 0.07816 MeV in a turn", error);
        Assert.Contains("154.7 nm", output);
    }

    [Theory]
    [InlineData("--beam", "give --energy GeV.")]
    [InlineData("--energy 1.5 --beam --cavity D", "give --rf-voltage MV and --harmonic H.")]
    [InlineData("--energy 1.5 --cavity CAV9", "The cavity 'CAV9' is not an element")]
    [InlineData("--energy 1.5 --rf-voltage=-3", "The RF voltage must be from 0")]
    [InlineData("--lifetime --bunch-current 1", "--lifetime needs --emittance-y pm.")]
    [InlineData("--emittance-y 8", "--emittance-y has no effect without --lifetime.")]
    [InlineData("--lifetime --bunch-current 0 --emittance-y 8", "The bunch current must be above 0")]
    [InlineData("--lifetime --bunch-current 1 --emittance-y 8 --flat-acceptance 0.02", "--flat-acceptance takes 2 numbers")]
    [InlineData("--energy 1.5 --lifetime --bunch-current 1 --emittance-y 8 --flat-acceptance 3,3", "3 % is 0.03")]
    [InlineData("--lifetime --bunch-current 1 --emittance-y 8 --turns 0", "--lifetime needs tracking")]
    [InlineData("--inject=-20", "--inject needs --injected-beam nm,nm,spread,mm.")]
    [InlineData("--inject=-20 --injected-beam 40,4,0.08,15", "0.1 % is 0.001")]
    [InlineData("--energy 1.5 --inject=-2 --injected-beam 40,4,0,15 --inject-at SEP", "'SEP' is not an element")]
    public async Task What_is_missing_or_wrong_is_named(string options, string message)
    {
        var (exitCode, _, error) = await RunAsync(options);
        Assert.Equal(2, exitCode);
        Assert.Contains(message, error);
    }

    private Task<(int ExitCode, string Output, string Error)> RunAsync(string options) =>
        Cli.RunAsync(["analyze", _folder.Write("fodo.lte", Fodo), .. options.Split(' ')]);

    private async Task<JsonNode> JsonAsync(string options)
    {
        var (exitCode, output, error) = await RunAsync($"{options} --json");
        Assert.True(exitCode == 0, error);
        return JsonNode.Parse(output)!;
    }
}
