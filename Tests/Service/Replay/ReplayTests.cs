using System.Globalization;
using System.Net;
using System.Text.Json.Nodes;
using Aia.Epics.ChannelAccess;
using Aia.Service.Reports.Trends;
using Aia.Service.Sites;
using Aia.Service.Stages;

namespace Aia.Tests.Service.Replay;

public sealed class ReplayTests : IDisposable
{
    private readonly Shift _shift = new();

    public void Dispose() => _shift.Dispose();

    [Fact]
    public async Task It_starts_from_the_value_in_force_and_holds_it_between_samples()
    {
        var changes = (await _shift.ReplayAsync(History())).Rows;
        var steps = (
            await _shift.ReplayAsync(History(), "--from", "2023-12-31T23:59:40Z", "--to", "2024-01-01T00:00:55Z", "--every", "25s")).Rows;

        Assert.Equal(
            ["2023-12-31T23:59:40Z", "2024-01-01T00:00:05Z", "2024-01-01T00:00:30Z", "2024-01-01T00:00:55Z"],
            steps.Select(row => row["time"]));
        Assert.Equal(new[] { 1, 1, 2, 2 }.Select(i => changes[i]["da_x_plus_mm"]), steps.Select(row => row["da_x_plus_mm"]));
    }

    [Theory]
    [InlineData("NaN")]
    [InlineData("")]
    [InlineData("Disconnected")]
    public async Task A_gap_marks_its_rows_and_is_never_zero(string value)
    {
        var rows = (await _shift.ReplayAsync(History($"2023-12-31T23:59:00Z,{Shift.Sf},{value}\n"))).Rows;

        Assert.Equal([false, true, false, false, false], rows.Select(row => row["status"] == "BAD_INPUTS"));
        Assert.Equal(("", ""), (rows[1]["tune_x"], rows[1]["da_x_plus_mm"]));
        Assert.Contains(Shift.Sf, rows[1]["message"]);
    }

    [Fact]
    public async Task A_missing_supply_takes_its_design_value_only_on_request()
    {
        var path = _shift.Folder.Write("history.csv", Formats.Long(Shift.Events.Where(each => each.Pv != Shift.Qd)));

        var marked = (await _shift.ReplayAsync(path)).Rows;
        var (filled, summary) = await _shift.ReplayAsync(path, "--fill-from-design");

        Assert.All(marked, row => Assert.Equal("BAD_INPUTS", row["status"]));
        var whole = (await _shift.ReplayAsync(History())).Rows;
        Assert.Contains($"1 of 3 inputs, such as {Shift.Qd}", summary);
        Assert.Equal(whole.Select(row => (row["status"], row["tune_y"][..10])), filled.Select(row => (row["status"], row["tune_y"][..10])));
    }

    [Fact]
    public async Task A_gap_that_is_filled_from_the_design_still_warns()
    {
        var rows = (await _shift.ReplayAsync(History($"2023-12-31T23:59:00Z,{Shift.Sf},Disconnected\n"), "--fill-from-design")).Rows;

        Assert.Equal("WARNING", rows[1]["status"]);
        Assert.Contains("taken from the design", rows[1]["message"]);
    }

    [Fact]
    public async Task A_ramp_is_one_row_jitter_is_none_and_the_readback_beats_the_setpoint()
    {
        var path = _shift.Folder.Write("history.csv", Formats.Long(
        [
            .. Shift.Events.Take(3), new(Shift.Qf, 10, 55.2 + 1e-9), new(Shift.Sf, 20, 70), new(Shift.Sf, 20.1, 80),
            new(Shift.Sf, 20.2, 90), new($"{Shift.Sf}-SP", 30, 10),
        ]));

        var rows = (await _shift.ReplayAsync(path)).Rows;

        Assert.Equal(["2023-12-31T23:58:30Z", "2023-12-31T23:58:50.2Z", "2023-12-31T23:59:00Z"], rows.Select(row => row["time"]));
        Assert.Equal(rows[1]["da_x_plus_mm"], rows[2]["da_x_plus_mm"]);
        Assert.Contains("but is set to 10", rows[2]["message"]);
    }

    [Fact]
    public async Task The_summary_names_the_supply_behind_a_drop_and_what_was_skipped()
    {
        var report = _shift.Folder.PathOf("shift.html");

        var (rows, summary) = await _shift.ReplayAsync(History("2023-12-31T23:59:00Z,SR:VACUUM,1\n"), "--track", "--report", report);

        // The aperture goes as one over the sextupoles' strength: 1 − 60/90.125.
        Assert.Matches(@"23:59:30 .* 33\.4 .*=SF <b> \(SR:SF:I-SP\) 60 -> 90\.125", summary);
        Assert.Contains("SR:VACUUM", summary);
        Assert.Equal(("ALARM", "'=SF <b>"), (rows[1]["status"], rows[1]["changed"]));
        Assert.NotEmpty(rows[1]["da_tracked_x_plus_mm"]);
        Assert.Contains("=SF &lt;b&gt;", File.ReadAllText(report));
    }

    [Theory]
    [InlineData("csv", null)]
    [InlineData("jsonl", "7s")]
    public async Task Merged_shards_equal_the_single_run(string extension, string? every)
    {
        string[] flags = every is null ? [] : ["--every", every];
        var parts = new List<string[]>();
        foreach (var shard in new[] { "1/1", "1/5", "2/5", "3/5", "4/5", "5/5" })
        {
            var path = _shift.Folder.PathOf($"part.{extension}");
            Assert.Equal(0, (await _shift.RunAsync(History(), ["--out", path, "--shard", shard, .. flags])).ExitCode);
            parts.Add([.. File.ReadLines(path).Skip(extension == "csv" ? 1 : 0)]);
        }

        Assert.Equal(every is null ? 4 : 26, parts[0].Length);
        Assert.Equal(parts[0], parts.Skip(1).SelectMany(part => part));
    }

    [Theory]
    [InlineData("csv", "SF <b>,")]
    [InlineData("jsonl", "\",\"message")]
    public async Task A_resumed_run_equals_the_single_run(string extension, string markedText)
    {
        var path = _shift.Folder.PathOf($"rows.{extension}");
        string[] command = ["replay", _shift.SitePath, "--input", History(), "--out", path, "--timezone", "UTC"];
        var whole = await Cli.RunAsync(command);
        var expected = File.ReadAllText(path);
        File.WriteAllText(path, "an earlier result");

        // Played this slowly, it writes two rows and then waits.
        using (var aia = Publish([.. command, "--speed", "0.001"], Loopback.FreePort()))
        {
            var twoRows = expected.Split('\n')[..^3].Sum(line => line.Length + 1);
            await Eventually.TrueAsync(
                () => new DirectoryInfo(_shift.Folder.Path).GetFiles("*.partial").Any(file => file.Length >= twoRows), () => aia.Printed);
            aia.Signal(AiaProcess.Terminate);
            await aia.PrintsAsync("Run the same command");
            await aia.ExitCodeAsync();
        }

        // The mark shows that finished rows are not computed again. The last is cut, as by a power failure.
        var partial = Directory.GetFiles(_shift.Folder.Path, "*.partial").Single();
        Assert.Equal("an earlier result", File.ReadAllText(path));
        File.WriteAllText(
            partial, File.ReadAllText(partial).Replace(markedText, $"KEPT{markedText}", StringComparison.Ordinal) + "2024-01-01T00:");
        var resumed = await Cli.RunAsync(command);

        Assert.Contains("KEPT", File.ReadAllText(path));
        Assert.Equal(expected, File.ReadAllText(path).Replace("KEPT", "", StringComparison.Ordinal));
        Assert.Equal(whole.Output, resumed.Output);
        Assert.False(File.Exists(partial));
    }

    [Fact]
    public async Task Published_results_have_a_prefix_of_their_own_and_the_historical_time()
    {
        var (port, webPort) = (Loopback.FreePort(), Loopback.FreePort());
        var expected = (await _shift.ReplayAsync(History())).Rows[0];
        using var aia = Publish(["replay", _shift.SitePath, "--input", History(), "--speed", "0.001", $"--web:port={webPort}"], port);
        await aia.PrintsAsync("Publishing REPLAY:AIA:*");
        await using var client = new CaClient(Loopback.Client(port));
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        while ((await client.ReadAsync("REPLAY:AIA:SEQ", null, Eventually.Deadline)).Sample.Value.Number == 0)
        {
            await Task.Delay(20, Eventually.Deadline);
        }

        Assert.Equal(
            expected["da_x_plus_mm"],
            (await client.ReadAsync("REPLAY:AIA:DA:X:PLUS", null, Eventually.Deadline))
                .Sample.Value.Number.ToString(CultureInfo.InvariantCulture));
        Assert.Equal(
            expected["time"],
            (string?)JsonNode.Parse(await http.GetStringAsync($"http://127.0.0.1:{webPort}/api/result", Eventually.Deadline))!["time"]);
        Assert.Equal(
            HttpStatusCode.Forbidden,
            (await http.PostAsync($"http://127.0.0.1:{webPort}/api/recompute", null, Eventually.Deadline)).StatusCode);
    }

    [Theory]
    [InlineData("--every", "often", "duration")]
    [InlineData("--from", "01/02/2024", "--date-order")]
    [InlineData("--timezone", "Mars/Olympus", "Mars/Olympus")]
    [InlineData("--shard", "0/4", "from 1")]
    [InlineData("--out", "rows.xlsx", ".csv")]
    [InlineData("--speed", "2", "--publish")]
    [InlineData("--input", "nowhere.csv", "no such file")]
    public async Task A_bad_option_is_named(string option, string value, string hint)
    {
        var (exitCode, _, error) = await _shift.RunAsync(History(), option, value);

        Assert.Equal(2, exitCode);
        Assert.Contains(hint, error);
    }

    [Fact]
    public async Task A_history_whose_time_column_is_not_found_is_not_taken_for_a_snapshot()
    {
        var (exitCode, _, error) = await _shift.RunAsync(
            _shift.Folder.Write("history.csv", Formats.Long(Shift.Events).Replace("time", "Zeit", StringComparison.Ordinal)));

        Assert.Equal(2, exitCode);
        Assert.Contains($"history.csv:5: {Shift.Sf} has a second value", error);
    }

    [Fact]
    public async Task The_input_is_never_overwritten() => Assert.Equal(2, (await _shift.RunAsync(History(), "--out", History())).ExitCode);

    [Fact]
    public async Task Diff_compares_two_files_or_two_times_alike()
    {
        var files = Shift.Snapshots().Select((values, i) => _shift.Folder.Write($"{i}.csv", Formats.Long(values))).ToList();

        var ofFiles = await Cli.RunAsync("diff", _shift.SitePath, files[0], files[2], "--json");
        var ofTimes = await Cli.RunAsync(
            "diff", _shift.SitePath, "2023-12-31T23:59:00Z", "2024-01-01T00:01:00Z", "--input", History(), "--json");
        var table = await Cli.RunAsync("diff", _shift.SitePath, files[0], files[2]);

        var changes = JsonNode.Parse(ofFiles.Output)!["changes"]!;
        Assert.Equal(changes.ToString(), JsonNode.Parse(ofTimes.Output)!["changes"]!.ToString());
        Assert.Equal(["=SF <b>", "QF"], changes.AsArray().Select(change => (string)change!["label"]!).Order(StringComparer.Ordinal));
        Assert.Matches(@"=SF <b> .* 60 .* 90\.125 .* -33\.4 ", table.Output);
    }

    [Fact]
    public async Task Diff_fails_where_a_side_lacks_a_supply()
    {
        var (exitCode, _, error) = await Cli.RunAsync(
            "diff", _shift.SitePath, History(), _shift.Folder.Write("few.csv", $"pv,value\n{Shift.Sf},1\n"));

        Assert.Equal(1, exitCode);
        Assert.Contains(Shift.Qf, error);
    }

    [Fact]
    public async Task The_example_shift_shows_its_trip()
    {
        var (exitCode, output, error) = await Cli.RunAsync(
            "replay", Site.BuiltInPath, "--input", Path.Combine(Path.GetDirectoryName(Site.BuiltInPath)!, "shift.csv"),
            "--fill-from-design", "--timezone", "UTC", "--out", _shift.Folder.PathOf("out.csv"));

        Assert.True(exitCode == 0, error);
        Assert.Matches("03:12:07 .*DEMO:P2:SH3:I-SP", output);
        Assert.Equal("OK", Shift.ReadRows(_shift.Folder.PathOf("out.csv"))[0]["status"]);
    }

    [Fact]
    public void A_long_trend_keeps_its_dip_and_its_gap_in_few_points()
    {
        var catalogue = AllStages.CatalogueOf(_shift.Load());
        var trend = new Trend(TimeSpan.FromSeconds(100_000), [catalogue["da_x_plus_mm"], catalogue["ma_plus_percent"]]);
        for (var i = 0; i < 100_000; i++)
        {
            trend.Add(new(Shift.Start.AddSeconds(i), i == 777 ? [null, null] : [i == 54_321 ? 3 : 30, i == 12_345 ? 1 : 4]));
        }

        Assert.InRange(trend.Points.Count, 200, 1203);
        Assert.Contains(trend.Points, point => point.Values[0] == 3);
        Assert.Contains(trend.Points, point => point.Values[1] == 1);
        Assert.Contains(trend.Points, point => point.IsGap);
    }

    private static AiaProcess Publish(string[] command, int port) =>
        new([.. command, "--publish"], new() { ["EPICS_CAS_SERVER_PORT"] = $"{port}" });

    private string History(string more = "") => _shift.Folder.Write("history.csv", Formats.Long(Shift.Events) + more);
}
