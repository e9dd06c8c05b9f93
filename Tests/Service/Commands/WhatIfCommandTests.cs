using System.Text.Json;
using Aia.Tests.Service.Live;

namespace Aia.Tests.Service.Commands;

public class WhatIfCommandTests
{
    [Fact]
    public async Task It_starts_from_the_live_machine()
    {
        await using var machine = new SmallMachine();
        machine.Focusing.Post(new(0.553));
        machine.StartIoc();

        using var aia = new AiaProcess(
            ["whatif", machine.Files.Path, "--set", "SF:SP=1200", "--json", "--trigger:startupSeconds=60"],
            Loopback.Variables(machine.IocPort));

        Assert.True(await aia.ExitCodeAsync() == 0, aia.Printed);
        var answer = JsonElement.Parse(aia.Printed);
        var (before, after) = (answer.GetProperty("before"), answer.GetProperty("after"));
        Assert.Equal(machine.TuneAt(0.553), after.GetProperty("tuneX").GetDouble(), 1e-6);
        Assert.Equal(0.5, after.GetProperty("aperturePlusMm").GetDouble() / before.GetProperty("aperturePlusMm").GetDouble(), 0.005);
    }

    [Fact]
    public async Task An_unreachable_machine_fails_and_suggests_the_design()
    {
        await using var machine = new SmallMachine();

        using var aia = new AiaProcess(["whatif", machine.Files.Path, "--set", "SF:SP=1200"], Loopback.Variables(machine.IocPort));

        Assert.Equal(1, await aia.ExitCodeAsync());
        Assert.Contains("--design", aia.Printed);
    }

    [Theory]
    [InlineData("QF:SP=1.5", 0, "UNSTABLE")]
    [InlineData("QF:RB = 0.55, SF:SP=1e2;", 0, "QF:SP=0.55; SF:SP=100")]
    [InlineData("SF:PS=1", 2, "did you mean SF:")]
    [InlineData("SF:SP=1,5", 2, "decimal point")]
    [InlineData("SF:SP=NaN", 2, "not a number")]
    [InlineData("SF:SP", 2, "PV=VALUE")]
    public async Task A_request_is_answered_or_refused_with_its_cause(string request, int exitCode, string expected)
    {
        await using var machine = new SmallMachine();

        var run = await Cli.RunAsync("whatif", machine.Files.Path, "--design", "--set", request);

        Assert.Equal(exitCode, run.ExitCode);
        Assert.Contains(expected, run.Output + run.Error);
    }
}
