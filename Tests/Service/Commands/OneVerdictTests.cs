using System.Text.Json.Nodes;
using Aia.Epics.ChannelAccess;
using Aia.Service.Pipeline;
using Aia.Service.Sites;
using Aia.Tests.Compatibility;
using Aia.Tests.Service.Live;
using Aia.Tests.Service.Replay;
using Aia.Tests.Service.Sites;

namespace Aia.Tests.Service.Commands;

/// <summary>A state gets the same verdict wherever it is met, and a bad one is never OK.</summary>
public class OneVerdictTests
{
    private const string Wall = "\nW: MAXAMP, X_MAX=0.002, Y_MAX=0.002\nWALLED: LINE=(W, RING)\n";

    private static string Tiny => ReleasedNamesTests.Released;

    [Theory]
    [InlineData(1200, "ALARM")]
    [InlineData(612, "WARNING")]
    [InlineData(602, "OK")]
    public async Task Live_tried_replayed_and_compared(int sextupole, string status)
    {
        await using var machine = await SmallMachine.StartAsync();
        var (site, folder) = (machine.Files.Path, machine.Files.Folder);
        await machine.Watch.WriteAsync("WHATIF:REQUEST", PvValue.LongText($"SF:SP={sextupole}", 100));
        var byPv = (await machine.Watch.UntilSaysAsync("WHATIF:MESSAGE", "(SF:SP=")).Value.Text;
        machine.Sextupole.Post(new(sextupole));
        await Eventually.TrueAsync(() => machine.Daemon.Board.View.Result.State[1].Value == sextupole);
        var live = machine.Daemon.Board.View;
        await machine.StopDaemonAsync();

        // The journal is read from its last state on, so only the stored reference can give its verdict.
        var time = $"{live.Result.State.Time:O}";
        await Cli.RunAsync("replay", site, "--input", folder.PathOf("state"), "--from", time, "--out", folder.PathOf("rows.csv"));
        var replayed = Shift.ReadRows(folder.PathOf("rows.csv"))[^1];
        var compared = (await JsonAsync("diff", site, time, time, "--input", folder.PathOf("state")))["b"]!;
        var tried = (
            await JsonAsync(
                "whatif", site, "--design", "--set", $"SF:SP={sextupole}", "--reference", folder.PathOf("state/reference.json")))["after"]!;

        Assert.Equal(
            [status, status, status, status],
            [live.Status.Label(), replayed["status"], (string)compared["status"]!, (string)tried["status"]!]);
        Assert.Equal($"{live.Message} (SF:SP={sextupole})", byPv);
        Assert.Equal((live.Message, live.Message), ((string?)compared["message"], (string?)tried["message"]));
    }

    [Theory]
    [InlineData("DEMO:P1:SM2:I-SP", 0, "below the reference")]
    [InlineData("SM2:I-SP", 0.96, "chromaticity has changed sign")]
    public async Task A_what_if_that_wrecks_the_demo_is_an_alarm_and_still_exits_with_0(string supplies, double factor, string words)
    {
        var settings = Site.Load(Site.BuiltInPath).Inputs
            .Where(input => input.SetpointPv?.EndsWith(supplies, StringComparison.Ordinal) == true)
            .Select(input => $"{input.SetpointPv}={factor * input.DesignValue:R}");

        var answer = await JsonAsync("whatif", Site.BuiltInPath, "--design", "--stages", "none", "--set", string.Join(' ', settings));

        Assert.Equal(("OK", "ALARM"), ((string?)answer["before"]!["status"], (string?)answer["after"]!["status"]));
        Assert.Contains(words, (string?)answer["after"]!["message"]);
    }

    [Fact]
    public async Task A_wall_inside_the_aperture_passes_its_limit_in_a_replay_too_and_init_turns_walls_on()
    {
        using var small = new SmallSite("element,quantity,readback_pv,scale\nSF,K2L,SF:RB,0.01");
        var lattice = small.Folder.Write("ring.lte", SmallSite.Lattice + Wall);
        var history = small.Folder.Write("history.csv", "time,pv,value\n2025-03-04T22:00Z,SF:RB,60\n");
        string[] replay =
        [
            "replay",
            small.Path,
            "--input",
            history,
            "--out",
            small.Folder.PathOf("rows.csv"),
            "--momenta=0",
            "--alarms:apertureMm:major=3",
        ];

        await Cli.RunAsync(replay);
        var open = Shift.ReadRows(small.Folder.PathOf("rows.csv"))[0];
        await Cli.RunAsync([.. replay, "--tracking:physicalApertures=true"]);
        var walled = Shift.ReadRows(small.Folder.PathOf("rows.csv"))[0];
        await Cli.RunAsync("init", lattice, "--out", small.Folder.PathOf("new"));

        Assert.Equal(("OK", "ALARM"), (open["status"], walled["status"]));
        Assert.Contains("the tracked aperture towards +x is", walled["message"]);
        Assert.True(Site.Load(small.Folder.PathOf("new")).Options.Tracking.PhysicalApertures);
    }

    [Theory]
    [InlineData("1e15")]
    [InlineData("1e6")]
    public async Task No_aperture_is_never_OK(string current)
    {
        using var folder = new TempFolder();
        var history = folder.Write("history.csv", $"time,T:QF:RB,T:QD:RB,T:SF:RB,T:SD:RB\n2025-03-04T22:00Z,95.75,85.5,{current},50.75\n");

        await Cli.RunAsync("replay", Tiny, "--input", history, "--out", folder.PathOf("rows.csv"));

        Assert.Matches("ALARM|FAILED|UNSTABLE|NO_ORBIT", Shift.ReadRows(folder.PathOf("rows.csv")).Single()["status"]);
    }

    [Fact]
    public async Task The_RF_is_ranked_like_a_supply()
    {
        using var small = new SmallSite(
            "element,quantity,readback_pv,scale\nSF,K2L,SF:RB,0.01",
            """ "momenta": [0], "beam": { "rf": { "pv": "RF" }, "nominalRfHz": 5e8 } """);
        var (a, b) = (
            small.Folder.Write("a.csv", "pv,value\nSF:RB,60\nRF,500000000\n"),
            small.Folder.Write("b.csv", "pv,value\nSF:RB,60\nRF,500100000\n"));

        var change = (await JsonAsync("diff", small.Path, a, b, "--stages", "none"))["changes"]!.AsArray().Single()!;

        Assert.Equal("RF frequency", (string?)change["label"]);
        Assert.NotEqual(0, (double)change["tuneChange"]![0]!);
    }

    [Fact]
    public async Task An_effect_that_cannot_be_computed_is_unknown_and_not_zero()
    {
        using var small = new SmallSite("element,quantity,readback_pv,scale\nSF,K2L,SF:RB,0.01", "\"momenta\": [0]");
        var (a, b) = (small.Folder.Write("a.csv", "pv,value\nSF:RB,0\n"), small.Folder.Write("b.csv", "pv,value\nSF:RB,60\n"));

        // With no sextupole the ring has no edge to compare with.
        var change = (await JsonAsync("diff", small.Path, a, b, "--stages", "none"))["changes"]!.AsArray().Single()!;

        Assert.Null(change["apertureChange"]);
        Assert.Contains("unknown", (await Cli.RunAsync("diff", small.Path, a, b, "--stages", "none")).Output);
    }

    [Fact]
    public async Task The_slow_numbers_are_in_replay_diff_and_what_if()
    {
        using var folder = new TempFolder();
        var currents = Path.Combine(Tiny, "currents.csv");
        await Cli.RunAsync("replay", Tiny, "--input", currents, "--stages", "all", "--out", folder.PathOf("rows.jsonl"));
        JsonNode[] sources =
        [
            JsonNode.Parse(File.ReadLines(folder.PathOf("rows.jsonl")).Single())!,
            (await JsonAsync("diff", Tiny, currents, currents))["b"]!["quantities"]!,
            (await JsonAsync("whatif", Tiny, "--design", "--set", "T:QF:SP=95.25 T:QD:SP=85.5 T:SF:SP=68.125 T:SD:SP=50.75"))["after"]!["quantities"]!,
        ];

        Assert.All(
            ["ma_plus_percent", "ma_minus_percent", "da_xy_area_mm2", "da_tracked_xy_area_mm2", "da_x_minus_mm_at_0.01"],
            key => Assert.True(sources.Select(source => (double)source[key]!).Distinct().Single() > 0));
    }

    [Theory]
    [InlineData("channels.csv")]
    [InlineData("history.csv")]
    [InlineData("link.csv")]
    public async Task No_output_replaces_an_input(string name)
    {
        using var small = new SmallSite("element,quantity,readback_pv,scale\nSF,K2L,SF:RB,0.01");
        var history = small.Folder.Write("history.csv", "time,pv,value\n2025-03-04T22:00Z,SF:RB,60\n");
        Assert.SkipWhen(OperatingSystem.IsWindows() && name == "link.csv", "Links need a privilege on Windows.");
        var path = name == "link.csv" ? File.CreateSymbolicLink(small.Folder.PathOf(name), history).FullName : small.Folder.PathOf(name);
        var before = File.ReadAllText(path);

        var (exitCode, _, error) = await Cli.RunAsync("replay", small.Path, "--input", history, "--out", path);

        Assert.Equal((2, before), (exitCode, File.ReadAllText(path)));
        Assert.Contains("would overwrite an input", error);
    }

    private static async Task<JsonNode> JsonAsync(params string[] command)
    {
        var (exitCode, output, error) = await Cli.RunAsync([.. command, "--json"]);
        Assert.True(exitCode == 0, error);
        return JsonNode.Parse(output)!;
    }
}
