using Aia.Physics.Files;
using Aia.Service.Journal;
using Aia.Service.Machine;
using Aia.Service.Pipeline;
using Aia.Service.Reports.Trends;
using Aia.Service.Sites;
using Aia.Service.Stages;
using Aia.Tests.Service.Replay;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Time.Testing;

namespace Aia.Tests.Service.Journal;

public sealed class JournalTests : IDisposable
{
    private readonly Shift _shift = new();
    private readonly FakeTimeProvider _clock = new(Shift.Start);

    public JournalTests() => Directory.CreateDirectory(_shift.Folder.PathOf("state"));

    private string JournalPath => _shift.Folder.PathOf("state/journal.db");

    public void Dispose() => _shift.Dispose();

    [Fact]
    public async Task A_journal_replays_to_its_own_results_from_the_file_or_its_folder()
    {
        await RunAsync(_shift.Load(), Shift.Snapshots());

        _shift.AssertIsTheShift((await _shift.ReplayAsync(JournalPath)).Rows);
        _shift.AssertIsTheShift((await _shift.ReplayAsync(_shift.Folder.PathOf("state"), "--every", "1m")).Rows);
    }

    [Fact]
    public async Task While_no_daemon_ran_there_is_a_gap()
    {
        await RunAsync(_shift.Load(), Shift.Snapshots().Take(2));
        await RunAsync(_shift.Load(), Shift.Snapshots().Skip(3));

        var rows = (
            await _shift.ReplayAsync(
                JournalPath, "--every", "1m", "--from", $"{Shift.Start.AddMinutes(-1):O}", "--to", $"{Shift.Start.AddMinutes(4):O}")).Rows;

        Assert.Equal([true, false, false, true, false, true], rows.Select(row => row["status"] == "BAD_INPUTS"));
        Assert.Equal([true, true, false, true], Points().Select(point => !point.IsGap));
    }

    [Fact]
    public async Task A_changed_site_is_noted()
    {
        await RunAsync(_shift.Load(), Shift.Snapshots());

        Assert.Contains("The site has changed", (await _shift.ReplayAsync(JournalPath, "--lattice:quadrupoleFringes=true")).Summary);
    }

    [Fact]
    public async Task Results_older_than_the_limit_go()
    {
        await RunAsync(_shift.Load("--journal:keepDays=0.001"), Shift.Snapshots());

        // 0.001 days are 86 s.
        Assert.Equal([120, 180], Points().Select(point => (point.Time - Shift.Start).TotalSeconds));
    }

    [Fact]
    public async Task The_file_stays_near_its_size_limit()
    {
        var site = _shift.Load("--journal:maxMegabytes=1");
        var catalogue = AllStages.CatalogueOf(site);
        await using (var writer = new JournalWriter(catalogue, JournalPath, _clock, NullLogger.Instance))
        {
            for (var i = 1; i <= 60; i++)
            {
                var state = MachineState.Design(site) with { Time = Shift.Start.AddSeconds(i) };
                writer.Publish(
                    new(catalogue, new(state, null, null, [new(Status.Failed, Topic.Model, new('x', 40_000))]) { Sequence = i }));
            }

            await Eventually.TrueAsync(() => Points() is [.., var last] && last.Time == Shift.Start.AddSeconds(60));
        }

        Assert.InRange(new FileInfo(JournalPath).Length, 0.9 * (1 << 20), 1.1 * (1 << 20));
    }

    [Fact]
    public async Task A_disk_that_refuses_holds_up_nothing_and_writing_resumes()
    {
        var site = _shift.Load();
        var ((calculator, catalogue), sequence) = (AllStages.RunnerOf(site), 0);
        Directory.Delete(_shift.Folder.PathOf("state"));
        await using var writer = new JournalWriter(catalogue, JournalPath, _clock, NullLogger.Instance);
        var result = calculator.Calculate(Shift.State(site, Shift.Snapshots().First()));
        for (var i = 0; i < 1000; i++)
        {
            writer.Publish(new(catalogue, result with { Sequence = ++sequence }));
        }

        Directory.CreateDirectory(_shift.Folder.PathOf("state"));
        writer.Publish(new(catalogue, result with { Sequence = ++sequence }));

        await Eventually.TrueAsync(() => Points().Count > 0);
    }

    [Fact]
    public async Task A_killed_daemon_leaves_a_journal_that_replays_and_takes_more()
    {
        string[] demo = ["demo", _shift.SitePath, "--port", $"{Loopback.FreePort()}", $"--folders:state={_shift.Folder.PathOf("state")}"];
        for (var run = 1; run <= 2; run++)
        {
            // Disposing the process kills it outright.
            using var aia = new AiaProcess(demo);
            await Eventually.TrueAsync(() => Points().Count(point => !point.IsGap) >= run, () => aia.Printed);
        }

        Assert.True(File.Exists($"{JournalPath}-wal"));
        Assert.True((await _shift.ReplayAsync(JournalPath)).Rows.Count(row => row["da_x_plus_mm"].Length > 0) >= 2);
    }

    [Fact]
    public async Task A_journal_of_a_later_release_is_neither_read_nor_changed()
    {
        await RunAsync(_shift.Load(), Shift.Snapshots());
        using (var database = JournalDatabase.Open(JournalPath, forWriting: true))
        {
            database.Execute("PRAGMA user_version = 99");
        }

        var before = File.ReadAllBytes(JournalPath);
        await RunAsync(_shift.Load(), Shift.Snapshots().TakeLast(1));
        var (exitCode, _, error) = await _shift.RunAsync(JournalPath);

        Assert.Equal(before, File.ReadAllBytes(JournalPath));
        Assert.Equal(2, exitCode);
        Assert.Contains("version 99", error);
    }

    private List<TrendPoint> Points()
    {
        try
        {
            using var reader = new JournalReader(JournalPath);
            return [.. reader.Points(["da_x_plus_mm"], DateTimeOffset.UnixEpoch, DateTimeOffset.MaxValue)];
        }
        catch (Exception failure) when (failure is InputException or Microsoft.Data.Sqlite.SqliteException)
        {
            // The writer has not made it yet.
            return [];
        }
    }

    private async Task RunAsync(Site site, IEnumerable<Recorded[]> snapshots)
    {
        var (calculator, catalogue) = AllStages.RunnerOf(site);
        _clock.SetUtcNow(snapshots.Last()[0].Time);
        await using var writer = new JournalWriter(catalogue, JournalPath, _clock, NullLogger.Instance);
        foreach (var (i, values) in snapshots.Index())
        {
            writer.Publish(new(catalogue, calculator.Calculate(Shift.State(site, values)) with { Sequence = i + 1 }));
        }
    }
}
