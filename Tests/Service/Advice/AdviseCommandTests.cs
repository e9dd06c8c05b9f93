using System.Text.Json.Nodes;
using Aia.Tests.Service.Sites;

namespace Aia.Tests.Service.Advice;

public class AdviseCommandTests
{
    private const string Trip = "R:SF-1:SP=0";

    [Fact]
    public async Task Advice_for_a_trip_keeps_every_rule_and_its_files_give_the_same_ring_to_whatif_and_diff()
    {
        using var files = AdviceSite.Create();
        var (csv, snapshot) = (files.Folder.PathOf("advice.csv"), files.Folder.PathOf("advice.snp"));

        var advice = await RunAsync("advise", files, "--set", Trip, "--exclude", "SF-2", "--out", csv, "--out", snapshot);

        var (before, after, settings) = (advice["before"]!, advice["after"]!, advice["settings"]!.AsObject());
        Assert.Equal("ADVISED", (string?)advice["state"]);
        Assert.InRange(SmallerSide(after) / SmallerSide(before), 1.05, 100);
        Assert.All(settings, setting => Assert.Matches("^R:SF-([3-9]|1[012]):SP$", setting.Key));
        Assert.All(settings, setting => Assert.InRange((double)setting.Value!, 70, setting.Key == "R:SF-7:SP" ? 104 : 130));
        Assert.Equal(["pinned", "excluded"], advice["leftOut"]!.AsArray().Select(supply => (string?)supply!["reason"]));
        foreach (var file in new[] { csv, snapshot })
        {
            var tried = await RunAsync("whatif", files, "--set", file);
            Assert.Equal(after["trackedAperturePlusMm"]!.ToString(), tried["after"]!["trackedAperturePlusMm"]!.ToString());
            Assert.Equal((double)after["chromaticityX"]!, (double)tried["after"]!["chromaticityX"]!, 1e-9);
            Assert.Equal((double)tried["before"]!["chromaticityX"]!, (double)after["chromaticityX"]!, 0.3);
            Assert.Equal((double)tried["before"]!["chromaticityY"]!, (double)after["chromaticityY"]!, 0.3);
        }

        Assert.Equal(0, (await Cli.RunAsync("diff", files.Path, csv, snapshot)).ExitCode);
        var restored = File.ReadLines(snapshot)
            .Where(line => line.EndsWith(",0", StringComparison.Ordinal))
            .Select(line => line.Split(',')[0]);
        Assert.Equal(settings.Select(setting => setting.Key), restored);
    }

    [Fact]
    public async Task When_time_is_up_the_best_so_far_is_given_and_its_steps_repeat_it()
    {
        using var files = AdviceSite.Create();

        var cut = await RunAsync("advise", files, "--set", Trip, "--steps", "1000000", "--seconds", "0.3");
        var again = await RunAsync("advise", files, "--set", Trip, "--steps", cut["search"]!["steps"]!.ToString());

        Assert.Equal((true, false), ((bool)cut["search"]!["cutShort"]!, (bool)again["search"]!["cutShort"]!));
        Assert.Equal(cut["settings"]!.ToString(), again["settings"]!.ToString());
    }

    [Fact]
    public async Task With_the_chromaticity_out_of_reach_nothing_is_advised()
    {
        using var files = AdviceSite.Create();

        var advice = await RunAsync("advise", files, "--set", "R:SF-1*=0", "--max-change", "1");

        Assert.Equal("NOTHING_BETTER", (string?)advice["state"]);
        Assert.Contains("hold the tunes and the chromaticity", (string?)advice["message"]);
        Assert.Empty(advice["settings"]!.AsObject());
        Assert.Equal(advice["before"]!.ToString(), advice["after"]!.ToString());
    }

    [Fact]
    public async Task A_family_moves_as_one_and_weaker_sextupoles_win_until_the_chromaticity_stops_them()
    {
        using var files = AdviceSite.Create();

        var advice = await RunAsync("advise", files, "--families", "--advice:chromaticityTolerance=0.5");

        Assert.Equal(1, (int)advice["search"]!["knobs"]!);
        Assert.Equal(12, advice["settings"]!.AsObject().Count);
        Assert.InRange(Assert.Single(advice["settings"]!.AsObject().Select(setting => (double)setting.Value!).Distinct()), 70, 99);
        Assert.InRange((double)advice["before"]!["chromaticityX"]! - (double)advice["after"]!["chromaticityX"]!, 0.2, 0.5);
    }

    [Fact]
    public async Task Quadrupoles_bring_back_the_references_tunes()
    {
        using var files = AdviceSite.Create();

        var advice = await RunAsync("advise", files, "--set", "QF-1=110%", "--quadrupoles");

        var design = (await RunAsync("whatif", files, "--set", "SF=design"))["before"]!;
        Assert.InRange((double)advice["before"]!["tuneX"]! - (double)design["tuneX"]!, 0.02, 1);
        Assert.Equal((double)design["tuneX"]!, (double)advice["after"]!["tuneX"]!, 1e-3);
        Assert.Equal((double)design["tuneY"]!, (double)advice["after"]!["tuneY"]!, 1e-3);
    }

    [Theory]
    [InlineData("--set", "QF=300%", 1, "unstable")]
    [InlineData("--exclude", "SF", 1, "no supply is left")]
    [InlineData("--knobs", "CH", 2, "cannot be a knob")]
    [InlineData("--knobs", "SX", 2, "not a PV")]
    [InlineData("--max-change", "0", 2, "from 0.01 to 100")]
    [InlineData("--steps", "-1", 2, "from 1 to")]
    [InlineData("--out", "site.json", 2, ".csv or .snp")]
    [InlineData("--set", "absent.csv", 2, "absent.csv")]
    public async Task What_cannot_be_advised_on_is_refused_with_its_cause(string option, string value, int exitCode, string cause)
    {
        using var files = AdviceSite.Create();

        var run = await Cli.RunAsync("advise", files.Path, "--design", "--stages", "none", option, value);

        Assert.Equal(exitCode, run.ExitCode);
        Assert.Contains(cause, run.Error);
    }

    [Fact]
    public async Task NSLS2_without_SL3_P5_more_than_doubles_its_aperture_in_three_rounds()
    {
        var site = Repository.Shared("machines/nsls2/site.json");

        var run = await Cli.RunAsync(
            "advise", site, "--design", "--stages", "none", "--set", "SL3-P5=0", "--steps", "24", "--seconds", "1h", "--json");

        var advice = JsonNode.Parse(run.Output)!;
        Assert.InRange(SmallerSide(advice["after"]!) / SmallerSide(advice["before"]!), 2, 10);
    }

    private static double SmallerSide(JsonNode side) =>
        Math.Min((double)side["trackedAperturePlusMm"]!, (double)side["trackedApertureMinusMm"]!);

    private static async Task<JsonNode> RunAsync(string command, SmallSite files, params string[] more)
    {
        var run = await Cli.RunAsync([command, files.Path, "--design", "--stages", "tracking", "--json", .. more]);
        Assert.True(run.ExitCode == 0, run.Error);
        return JsonNode.Parse(run.Output)!;
    }
}
