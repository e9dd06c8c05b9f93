using System.Text.Json.Nodes;
using Aia.Epics.Archiver;
using Aia.Service.Machine;
using Aia.Service.Pipeline;
using Aia.Service.Replay.Sources;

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
        await using var appliance = new FakeAppliance(Shift.Events.Select(each => each.Pv == Shift.Qd ? each with { Pv = $"{Shift.Qd}-SP", Seconds = -5e6 } : each));
        appliance.AbsentAtTime.Add($"{Shift.Qd}-SP");

        _shift.AssertIsTheShift((await _shift.ReplayAsync(appliance.Url, [.. Range, "--retrieval", retrieval, "--parallel", "2", .. flags])).Rows);
        Assert.InRange(appliance.InFlight.Max(), 1, 2);
        Assert.Equal(retrieval != "atTime", appliance.Asked.Contains(Shift.Qf));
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

        Assert.Equal(Shift.Snapshots().Select(values => values.Select(each => each.Value)), states.Select(state => state.Readings.Select(reading => reading.Value)));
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
        await using var appliance = new FakeAppliance([.. Shift.Events.Take(3), new(Shift.Sf, 30, double.NaN), new(Shift.Sf, 60, 60), new(Shift.Qd, 230, 53.8, LostAt: 150)]);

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
        Assert.Contains($"Not in the archive: {Shift.Qd}", summary);
    }

    [Fact]
    public async Task An_archiver_that_is_down_fails_the_command()
    {
        var (exitCode, _, error) = await _shift.RunAsync($"http://127.0.0.1:{Loopback.FreePort()}/retrieval", [.. Range, "--retrieval", "atTime", "--every", "1h"]);

        Assert.Equal(1, exitCode);
        Assert.Contains("the archiver cannot be read", error);
        Assert.Empty(Directory.GetFiles(_shift.Folder.Path, "out*"));
    }

    [Fact]
    public async Task Diff_falls_back_for_what_getDataAtTime_leaves_out()
    {
        await using var appliance = new FakeAppliance(Shift.Events);
        appliance.AbsentAtTime.Add(Shift.Sf);

        var (_, output, _) = await Cli.RunAsync("diff", _shift.SitePath, $"{Shift.Start.AddSeconds(10):O}", $"{Shift.Start.AddSeconds(70):O}", "--input", appliance.Url, "--json");

        Assert.Equal(90.125, (double)JsonNode.Parse(output)!["changes"]!.AsArray().Single()!["to"]!);
        Assert.Equal([Shift.Sf, Shift.Sf], appliance.Asked);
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
