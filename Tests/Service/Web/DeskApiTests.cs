using System.Net;
using System.Text.Json.Nodes;
using Aia.Physics.Analysis;
using Aia.Physics.Formats;
using Aia.Service.Journal;
using Aia.Service.Pipeline;

namespace Aia.Tests.Service.Web;

public sealed class DeskApiTests(QuietDemo fixture) : IClassFixture<QuietDemo>
{
    private readonly RunningDemo _demo = fixture.Demo;

    /// <summary>The demo ring is NSLS-II's, for which pyAT gives 33.22128 and 16.25978.</summary>
    [Theory]
    [InlineData("model.json", "")]
    [InlineData("model.lte", "?design")]
    [InlineData("model.madx", "?time=NOW")]
    public async Task The_model_comes_back_with_the_rings_tunes(string name, string query)
    {
        await JournalHasAResultAsync();
        var time = (string)(await _demo.GetAsync("api/result"))["time"]!;
        var text =
            await _demo.Http.GetStringAsync($"api/{name}{query.Replace("NOW", time, StringComparison.Ordinal)}", Eventually.Deadline);

        var lattice = LatticeFile.Read(_demo.Folder.Write(name, text), new()).Lattice;
        var tune = Analyzer.Analyze(lattice, new() { Momenta = [] }).OnMomentum.Optics!.Tune;

        Assert.Equal(33.22128, tune.X, 1e-4);
        Assert.Equal(16.25978, tune.Y, 1e-4);
    }

    [Fact]
    public async Task The_optics_end_with_the_tunes_phase_and_a_quiet_machine_has_no_beat_and_no_events()
    {
        await _demo.WaitForAsync(result => result["quantities"]!["optics_beat_rms_x_percent"] is not null);

        var optics = await _demo.GetAsync("api/optics");

        Assert.Equal(33.22128, (double)optics["phaseX"]!.AsArray()[^1]! / Math.Tau, 1e-4);
        Assert.All(optics["betaBeatY"]!.AsArray(), beat => Assert.Equal(0, (double)beat!));
        Assert.Empty((await _demo.GetAsync("api/events"))["events"]!.AsArray());
    }

    [Fact]
    public async Task A_journal_of_the_first_release_gives_its_event()
    {
        var released = Path.Combine(Repository.Root, "Tests", "Compatibility", "1.0.0");
        await using var demo = new RunningDemo(released, "--quiet-machine", "--journal:keepDays=36500");
        foreach (var name in new[] { "journal.db", "reference.json" })
        {
            File.Copy(Path.Combine(released, name), demo.Folder.PathOf(name));
        }

        await demo.StartAsync();
        await demo.WaitForAsync(result => result["surveySeq"] is not null);
        await demo.StopAsync();
        using var journal = new JournalReader(demo.Folder.PathOf("journal.db"));

        // All four of its results are warnings, and the daemon was then stopped.
        var episode = Episode.Among(journal.VerdictsSince(default), DateTimeOffset.MaxValue).First();

        Assert.Equal((Status.Warning, true), (episode.Status, episode.IsCutOff));
        Assert.Equal(journal.Span()!.Value.First, episode.Start);
        Assert.Equal(episode.Worst.Verdict, journal.VerdictAt(episode.Worst.StateTime));
    }

    [Theory]
    [InlineData("moment", "time is needed")]
    [InlineData("moment?time=noon", "time must be as in")]
    [InlineData("moment?time=2001-01-01T00:00:00Z", "the journal has no result for 2001")]
    [InlineData("moment?time=9999-01-01T00:00:00Z", "the journal has no result for 9999")]
    [InlineData("events?hours=0", "hours must be")]
    [InlineData("model.xls", ".madx")]
    [InlineData("model.lte?design&time=2001-01-01T00:00:00Z", "one of the two")]
    public async Task A_bad_request_is_told_why(string path, string hint)
    {
        using var response = await _demo.Http.GetAsync($"api/{path}", Eventually.Deadline);

        Assert.Equal(HttpStatusCode.BadRequest, response.StatusCode);
        Assert.Contains(hint, (string?)JsonNode.Parse(await response.Content.ReadAsStringAsync(Eventually.Deadline))!["error"]);
    }

    private async Task JournalHasAResultAsync()
    {
        for (var deadline = Eventually.Deadline; (await _demo.GetAsync("api/trends"))["time"]!.AsArray().Count == 0;)
        {
            await Task.Delay(50, deadline);
        }
    }
}
