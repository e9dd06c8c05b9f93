using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Aia.Epics.Archiver;
using Aia.Service.Machine;
using Aia.Service.Pipeline;
using Aia.Service.Replay.Sources;
using Aia.Service.Sites;

namespace Aia.Tests.Service.Replay;

public sealed class ArchiverTests : IDisposable
{
    private static readonly string[] Range = ["--from", $"{Shift.Start:O}", "--to", $"{Shift.Start.AddSeconds(200):O}"];

    private readonly Shift _shift = new();

    public void Dispose() => _shift.Dispose();

    [Theory]
    [InlineData("raw")]
    [InlineData("json")]
    [InlineData("atTime", "--every", "1m")]
    public async Task Each_route_gives_the_shift(string retrieval, params string[] flags)
    {
        // QD was set long ago, is archived only by its setpoint, and is silently absent from getDataAtTime.
        await using var appliance = new FakeAppliance(
            Shift.Events.Select(each => each.Pv == Shift.Qd ? each with { Pv = $"{Shift.Qd}-SP", Seconds = -5e6 } : each));
        appliance.AbsentAtTime.Add($"{Shift.Qd}-SP");

        _shift.AssertIsTheShift(
            (await _shift.ReplayAsync(appliance.Url, [.. Range, "--retrieval", retrieval, "--parallel", "2", .. flags])).Rows);
        Assert.InRange(appliance.InFlight.Max(), 1, 2);
        Assert.Equal(retrieval == "atTime" ? 1 : 2, appliance.Asked.Count(pv => pv == Shift.Qf));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Passing_faults_are_retried(bool json)
    {
        await using var appliance = new FakeAppliance(Shift.Events);
        appliance.Mishaps[Shift.Sf] = new([Mishap.Unavailable, Mishap.CutInASample, Mishap.CutBetweenSamples]);
        appliance.Mishaps[Shift.Qf] = new([Mishap.ConnectionCut, Mishap.Silence]);

        var (states, notes) = await LoadAsync(appliance, json, TimeSpan.FromSeconds(2));

        Assert.Equal(
            Shift.Snapshots().Select(values => values.Select(each => each.Value)),
            states.Select(state => state.Readings.Select(reading => reading.Value)));
        Assert.Empty(notes);
        Assert.All(appliance.Mishaps.Values, Assert.Empty);
    }

    [Theory]
    [InlineData(nameof(Mishap.Unavailable), "503")]
    [InlineData(nameof(Mishap.CutInASample), "cut off")]
    [InlineData(nameof(Mishap.CutBetweenSamples), "ends before")]
    public async Task A_lasting_fault_is_named_and_leaves_no_value(string mishap, string hint)
    {
        await using var appliance = new FakeAppliance(Shift.Events);
        appliance.Mishaps[Shift.Sf] = new(Enumerable.Repeat(Enum.Parse<Mishap>(mishap), 20));

        var (states, notes) = await LoadAsync(appliance, json: false, Eventually.Patience);

        Assert.All(states, state => Assert.Equal(Quality.Missing, state[2].Quality));
        Assert.Matches($"{Shift.Sf}: .*{hint}", notes);
    }

    [Theory]
    [InlineData("raw")]
    [InlineData("json")]
    public async Task NaN_and_outages_mark_their_rows(string retrieval)
    {
        // The outage of QD shows only on a sample after the end of the range.
        await using var appliance = new FakeAppliance(
            [.. Shift.Events.Take(3), new(Shift.Sf, 30, double.NaN), new(Shift.Sf, 60, 60), new(Shift.Qd, 230, 53.8, LostAt: 150)]);

        var rows = (await _shift.ReplayAsync(appliance.Url, [.. Range, "--retrieval", retrieval])).Rows;

        Assert.Equal([true, false, true, false], rows.Select(row => row["tune_x"].Length > 0));
        Assert.Contains("NaN", rows[1]["message"]);
        Assert.Equal(("2024-01-01T00:01:00Z", $"QD ({Shift.Qd}) is disconnected"), (rows[3]["time"], rows[3]["message"]));
    }

    [Fact]
    public async Task A_PV_that_is_not_archived_is_named()
    {
        await using var appliance = new FakeAppliance(Shift.Events.Where(each => each.Pv != Shift.Qd));

        var (rows, summary) = await _shift.ReplayAsync(appliance.Url, Range);

        Assert.All(rows, row => Assert.Equal("BAD_INPUTS", row["status"]));
        Assert.Matches($"Not in the archive: +{Regex.Escape(Shift.Qd)}", summary);
    }

    [Fact]
    public async Task An_archiver_that_is_down_fails_the_command()
    {
        var (exitCode, _, error) = await _shift.RunAsync(
            $"http://127.0.0.1:{Loopback.FreePort()}/retrieval", [.. Range, "--retrieval", "atTime", "--every", "1h"]);

        Assert.Equal(1, exitCode);
        Assert.Contains("the archiver cannot be read", error);
        Assert.Empty(Directory.GetFiles(_shift.Folder.Path, "out*"));
    }

    [Fact]
    public async Task Diff_falls_back_for_what_getDataAtTime_leaves_out()
    {
        await using var appliance = new FakeAppliance(Shift.Events);
        appliance.AbsentAtTime.Add(Shift.Sf);

        var (_, output, _) = await Cli.RunAsync(
            "diff",
            _shift.SitePath,
            $"{Shift.Start.AddSeconds(10):O}",
            $"{Shift.Start.AddSeconds(70):O}",
            "--input",
            appliance.Url,
            "--json");

        Assert.Equal(90.125, (double)JsonNode.Parse(output)!["changes"]!.AsArray().Single()!["to"]!);
    }

    [Fact]
    public async Task A_readback_that_is_no_longer_archived_is_shown_up_by_its_setpoint_and_its_age()
    {
        var in2019 = (new DateTimeOffset(2019, 5, 1, 0, 0, 0, TimeSpan.Zero) - Shift.Start).TotalSeconds;
        await using var appliance = new FakeAppliance(
            [.. Shift.Events.Take(2), new(Shift.Sf, in2019, 60), new($"{Shift.Sf}-SP", -10, 60), new($"{Shift.Sf}-SP", 60, 61.8)]);

        var (rows, summary) = await _shift.ReplayAsync(appliance.Url, Range);

        Assert.Equal(["", "'=SF <b>"], rows.Select(row => row["changed"]));
        Assert.Equal(["OK", "WARNING"], rows.Select(row => row["status"]));
        Assert.Contains("has long had no sample, though its setpoint moves", rows[1]["message"]);
        Assert.Contains($"{Shift.Sf}, last sampled 2019-05-01", summary);
    }

    [Theory]
    [InlineData("raw", 5e6)]
    [InlineData("json", 3600.0)]
    [InlineData("atTime", 3600.0)]
    [InlineData("raw", null)]
    [InlineData("json", null)]
    [InlineData("atTime", null)]
    public async Task An_outage_is_seen_however_late_it_ends_and_if_it_never_does(string retrieval, double? endSeconds)
    {
        // More samples follow than fit in the first look at the reply.
        var after = Enumerable.Range(0, endSeconds is null ? 0 : 2000)
            .Select(i => new Recorded(Shift.Qd, endSeconds!.Value + i, 53.8, i == 0 ? 150 : null));
        await using var appliance = new FakeAppliance([.. Shift.Events.Take(3), .. after]);
        if (endSeconds is null)
        {
            appliance.StillLost[Shift.Qd] = 150;
        }

        var rows = (await _shift.ReplayAsync(appliance.Url, [.. Range, "--retrieval", retrieval, "--every", "100s"])).Rows;
        var (exitCode, _, error) = await Cli.RunAsync(
            "diff", _shift.SitePath, Range[1], Range[3], "--input", appliance.Url, "--retrieval", retrieval);

        Assert.Equal(["OK", "OK", "BAD_INPUTS"], rows.Select(row => row["status"]));
        Assert.Equal(1, exitCode);
        Assert.Contains($"{Range[3]}: QD ({Shift.Qd}) is disconnected", error);
    }

    [Fact]
    public async Task Where_an_outage_cannot_be_known_a_note_says_so()
    {
        await using var appliance = new FakeAppliance(Shift.Events) { HasRaw = false };

        var json = await _shift.ReplayAsync(appliance.Url, [.. Range, "--retrieval", "json"]);
        appliance.HasRaw = true;
        var steps = await _shift.ReplayAsync(appliance.Url, [.. Range, "--retrieval", "atTime", "--every", "1m"]);

        Assert.Matches("Outages may be hidden: .*JSON", json.Summary);
        Assert.Matches("Outages may be hidden: .*atTime", steps.Summary);
    }

    [Fact]
    public async Task A_redirect_is_followed_with_the_password_on_its_own_host_and_without_it_elsewhere()
    {
        string[] steps = [.. Range, "--retrieval", "atTime", "--every", "1m"];
        await using var elsewhere = new FakeAppliance(Shift.Events);
        await using var appliance = new FakeAppliance(Shift.Events) { Demands = "Basic b3A6cy9lQGMjcmV0", MovedTo = "/moved" };
        var url = appliance.Url.Replace("http://", "pbraw://op:s/e@c%23ret@", StringComparison.Ordinal);

        _shift.AssertIsTheShift((await _shift.ReplayAsync(url, steps)).Rows);
        appliance.MovedTo = elsewhere.Url.Replace("/retrieval", "", StringComparison.Ordinal);
        _shift.AssertIsTheShift((await _shift.ReplayAsync(url, steps)).Rows);

        Assert.Equal([""], elsewhere.Authorizations.Distinct());
    }

    [Theory]
    [InlineData("http://op:secret@HOST/retrieval", 1, "HTTP 401")]
    [InlineData("http://op:secret@HOST/mgmt", 2, "the path is wrong")]
    [InlineData("http://op:secret@HOST:x/retrieval", 2, "is not a URL")]
    [InlineData("pva://op:secret@HOST/retrieval", 2, "is not a URL")]
    public async Task A_wrong_address_is_named_without_its_password(string url, int expectedExit, string hint)
    {
        await using var appliance = new FakeAppliance(Shift.Events) { Demands = hint == "HTTP 401" ? "Basic other" : null };

        var (exitCode, output, error) =
            await _shift.RunAsync(url.Replace("HOST", new Uri(appliance.Url).Authority, StringComparison.Ordinal), Range);

        Assert.Equal(expectedExit, exitCode);
        Assert.Contains(hint, error);
        Assert.DoesNotContain("secret", output + error);
    }

    private async Task<(List<MachineState> States, string Notes)> LoadAsync(FakeAppliance appliance, bool json, TimeSpan timeout)
    {
        var (notes, request) = (new HistoryNotes(), new HistoryRequest([appliance.Url], TimeZoneInfo.Utc)
        {
            From = Shift.Start,
            To = Shift.Start.AddSeconds(200),
            Retrieval = json ? Retrieval.Json : Retrieval.Raw,
            Archiver = new ArchiverOptions { FirstDelay = TimeSpan.FromMilliseconds(1), Retries = 8, Timeout = timeout },
        });
        using var history = await HistoryLoader.LoadAsync(new Calculator(_shift.Load()), request, notes, _ => { }, Eventually.Deadline);
        return ([.. history.States(every: null)], string.Join('\n', notes.Rows().Select(row => row[1])));
    }
}
