using System.Net;
using System.Text.Json.Nodes;
using Aia.Service.Pipeline;
using Aia.Service.Sites;
using Aia.Service.Stages;
using Aia.Service.Web;
using Aia.Tests.Service.Replay;
using Microsoft.Extensions.Logging.Abstractions;

namespace Aia.Tests.Service.Web;

/// <summary>One quiet demo, which no test changes.</summary>
public sealed class QuietDemo : IAsyncLifetime
{
    internal RunningDemo Demo { get; } = new("--quiet-machine", "--web:hostNames:0=aia.example");

    public async ValueTask InitializeAsync() => await Demo.StartAsync();

    public ValueTask DisposeAsync() => Demo.DisposeAsync();
}

public sealed class ApiTests(QuietDemo fixture) : IClassFixture<QuietDemo>
{
    private readonly RunningDemo _demo = fixture.Demo;

    [Fact]
    public async Task The_result_has_the_keys_of_analyze_and_the_rings_tunes()
    {
        var result = await _demo.WaitForAsync(each => each["surveySeq"] is not null);

        // The demo ring is NSLS-II's, for which pyAT gives 33.22128 and 16.25978.
        Assert.Equal(33.22128, (double)result["tune"]![0]!, 1e-4);
        Assert.Equal(16.25978, (double)result["tune"]![1]!, 1e-4);
        Assert.Equal(("OK", "none"), ((string?)result["status"], (string?)result["severity"]));
        Assert.Equal(result["apertureMm"]!.ToString(), result["momenta"]![1]!["apertureMm"]!.ToString());
        Assert.Equal(64, (int)result["trackedXyAperture"]!["turns"]!);
    }

    [Fact]
    public async Task Health_metrics_and_inputs_are_served()
    {
        Assert.Equal("OK", (string?)(await _demo.GetAsync("healthz"))["status"]);
        Assert.Matches(
            @"(?m)^aia_inputs_connected\S* \d+", await _demo.Http.GetStringAsync("metrics", TestContext.Current.CancellationToken));
        Assert.Contains(
            (await _demo.GetAsync("api/inputs")).AsArray(),
            input => (string?)input!["pv"] == "DEMO:P1:SH1:I-RB" && (string?)input["quality"] == "good");
    }

    [Fact]
    public async Task A_what_if_answers_and_leaves_the_machine_alone()
    {
        var (status, body) = await _demo.PostAsync("api/whatif", """{"settings": {"DEMO:P2:SH3:I-SP": 0}}""");

        Assert.Equal(200, status);
        Assert.True((double)body["whatIf"]!["apertureMm"]!["plus"]! < 0.8 * (double)body["now"]!["apertureMm"]!["plus"]!);
        Assert.Equal(body["now"]!["apertureMm"]!.ToString(), (await _demo.GetAsync("api/result"))["apertureMm"]!.ToString());
    }

    [Theory]
    [InlineData("api/whatif", """{"settings": {"DEMO:P2:SH3:I-SQ": 0}}""", "did you mean")]
    [InlineData("api/whatif", """{"settings": {"DEMO:P2:SH3:I-SP": "off"}}""", "not a number")]
    [InlineData("api/whatif", "{}", "at least one")]
    [InlineData("api/whatif", "[", "not JSON")]
    [InlineData("api/scenario", """{"name": "flood"}""", "supplyTrip")]
    public async Task A_bad_request_is_told_why(string path, string request, string hint)
    {
        var (status, body) = await _demo.PostAsync(path, request);

        Assert.Equal(400, status);
        Assert.Contains(hint, (string?)body["error"]);
    }

    [Theory]
    [InlineData("Origin", "http://other.example", 403)]
    [InlineData("Origin", "null", 403)]
    [InlineData("Sec-Fetch-Site", "same-site", 403)]
    [InlineData("Host", "other.example", 403)]
    [InlineData("X-Forwarded-For", "127.0.0.1", 403)]
    [InlineData("Host", "aia.example", 200)]
    [InlineData("Sec-Fetch-Site", "same-origin", 200)]
    public async Task Only_the_pages_own_requests_change_anything(string header, string value, int expected) =>
        Assert.Equal(expected, (await _demo.PostAsync("api/recompute", headers: (header, value))).Status);

    [Fact]
    public async Task A_form_cannot_post() => Assert.Equal(415, (await _demo.PostAsync("api/recompute", type: "text/plain")).Status);

    [Fact]
    public async Task A_computer_outside_the_allow_list_may_only_look()
    {
        await using var demo = new RunningDemo("--quiet-machine", "--control:allow:0=127.0.0.9");
        await demo.StartAsync();

        foreach (var path in new[] { "api/recompute", "api/reference", "api/whatif", "api/scenario" })
        {
            var (status, body) = await demo.PostAsync(path);
            Assert.Equal((403, "127.0.0.1 is not in control.allow"), (status, (string?)body["error"]));
        }
    }

    [Fact]
    public async Task Before_the_first_result_the_daemon_is_not_healthy()
    {
        using var shift = new Shift();
        var runner = AllStages.RunnerOf(shift.Load("--web:port=0"));
        await using var server = await WebServer.StartAsync(
            new(new ViewBoard(runner.Catalogue, NullLogger.Instance), runner), NullLogger.Instance);

        using var response = await _demo.Http.GetAsync(new Uri(server.Url, "healthz"), TestContext.Current.CancellationToken);

        Assert.Equal(("127.0.0.1", HttpStatusCode.ServiceUnavailable), (server.Url.Host, response.StatusCode));
        Assert.Equal("STARTING", (string?)(await _demo.GetAsync($"{server.Url}api/result"))["status"]);
    }

    [Fact]
    public async Task A_demo_replayed_from_its_journal_gives_the_live_results()
    {
        await using var demo = new RunningDemo();
        await demo.StartAsync();
        await demo.PostAsync("api/scenario", """{"name": "supplyTrip"}""");
        var tripped = await demo.WaitForAsync(result => (string?)result["status"] == "ALARM");
        await demo.PostAsync("api/scenario", """{"name": "beamLoss"}""");
        var held = await demo.WaitForAsync(result => ((string)result["message"]!).Contains("is held", StringComparison.Ordinal));
        Assert.NotEmpty((await demo.GetAsync("api/trends?hours=0.01"))["plusMm"]!.AsArray());
        await demo.StopAsync();

        var (exitCode, _, error) = await Cli.RunAsync(
            "replay", Site.BuiltInPath, "--input", demo.Folder.Path, "--out", demo.Folder.PathOf("rows.jsonl"));

        Assert.True(exitCode == 0, error);
        var rows = File.ReadLines(demo.Folder.PathOf("rows.jsonl"))
            .Select(line => JsonNode.Parse(line)!).ToDictionary(row => (string)row["time"]!);
        Assert.All([tripped, held], live =>
        {
            var row = rows[(string)live["time"]!];
            Assert.Equal((double)live["tune"]![0]!, (double)row["tune_x"]!);
            Assert.Equal((double)live["apertureMm"]!["minus"]!, (double)row["da_x_minus_mm"]!, 1e-9);
        });
    }
}
