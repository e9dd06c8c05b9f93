using System.CommandLine;
using Aia.Service.Commands;
using Aia.Service.Simulation;
using Aia.Service.Sites;
using Aia.Tests.Service.Sites;
using Microsoft.Extensions.Logging.Abstractions;

namespace Aia.Tests.Service.Commands;

public sealed class CheckCommandTests
{
    private const string Channels = "element,quantity,setpoint_pv,readback_pv,scale\nQF,K1L,QF:SP,QF:RB,0.00552\nQD,K1L,QD:SP,QD:RB,-0.00538\nSF,K2L,SF:SP,SF:RB,0.006\n";

    [Fact]
    public async Task The_built_in_site_is_faultless()
    {
        var (exitCode, output, _) = await Cli.RunAsync("check", "--orbit:mode=design", Site.BuiltInPath, "--offline");

        Assert.Equal(0, exitCode);
        Assert.Contains("735 supplies on 780 magnets, and 180 BPMs; orbit mode design.", output);
        Assert.Matches(@"DW_08: maps for gaps of 15 to 40 mm, open from \d+ mm; fitted within 0\.\d+ %; wall at x = -30 to 30 mm", output);
        Assert.Contains("Errors: 0. PVs not connected: 0. Warnings: 0.", output);
    }

    [Fact]
    public async Task Every_fault_of_the_files_is_reported_at_once()
    {
        using var small = new SmallSite(
            "element,quantity,setpoint_pv,scale\nQF,K1L,F,0.00552\nQF#2,K1L,F2,1\nQX,K1L,X,1\nQD#1,K1L,D,\n",
            """ "prefx": "A:", "control": { "allow": ["ops-pc"] }, "simulator": { "settings": "now.csv" } """,
            "element,current_A,strength\nQD,0,0\nQD,1,-1\nQD,2,-0.5\n");
        small.Folder.Write("ring.lte", SmallSite.Lattice.Replace("12*CELL", "11*CELL", StringComparison.Ordinal));
        small.Folder.Write("now.csv", "pv,value\nF,50\n");

        var (exitCode, output, _) = await Cli.RunAsync("check", small.Path, "--offline");

        Assert.Equal(2, exitCode);
        Assert.All(
            [
                "site.json:4: unknown key 'prefx'", "channels.csv:3: K1L of QF#2 is bound twice",
                "channels.csv:4: the lattice has no element 'QX'", "the curve of QD is not monotonic",
                "kept at the design strength: 11 sextupoles (SF#1, ", "10 quadrupoles (QD#2, ", "the total bend is 5.759587 rad",
                "now.csv: QF#1 (F) is far from design: K1L is 0.276, against 0.552",
                "these settings hold no beam", "control.allow: 'ops-pc'",
            ],
            expected => Assert.Contains(expected, output));
    }

    [Fact]
    public async Task The_machine_is_read_and_what_is_missing_or_implausible_is_named()
    {
        using var served = new SmallSite(Channels);
        using var misread = new SmallSite(Channels.Replace("0.006", "0.012", StringComparison.Ordinal) + "COR#1,HKICK,H:SP,H:RB,1e-4\n");
        await using var simulator = await Simulator.StartAsync(served.Load(), new() { Quiet = true }, NullLoggerFactory.Instance);

        var (sound, faulty) = (await CheckAsync(served.Path, "60"), await CheckAsync(misread.Path, "5"));

        Assert.Equal((0, 1), (sound.ExitCode, faulty.ExitCode));
        Assert.Contains("3 of 3 inputs connected.", sound.Output);
        Assert.Contains("not connected: H:SP (COR#1 H)", faulty.Output);
        Assert.Contains("machine: SF#1 (SF:RB) is far from design: K2L is 1.2, against 0.6", faulty.Output);

        async Task<(int ExitCode, string Output)> CheckAsync(string path, string timeout)
        {
            using var output = new StringWriter();
            var root = new RootCommand { CheckCommand.Create(_ => Loopback.Client(simulator.Port)) };
            return (
                await root.Parse(["check", path, "--timeout", timeout])
                    .InvokeAsync(new() { Output = output }, TestContext.Current.CancellationToken),
                output.ToString());
        }
    }
}
