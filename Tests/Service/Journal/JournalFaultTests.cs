using Aia.Service.Journal;
using Aia.Service.Pipeline;
using Aia.Service.Stages;
using Aia.Tests.Compatibility;
using Aia.Tests.Service.Live;
using Aia.Tests.Service.Replay;
using Aia.Tests.Service.Web;
using Microsoft.Data.Sqlite;

namespace Aia.Tests.Service.Journal;

public class JournalFaultTests
{
    private static string Tiny => ReleasedNamesTests.Released;

    [Theory]
    [InlineData(0)]
    [InlineData(8192)]
    public async Task A_corrupt_file_is_set_aside_with_a_warning_and_a_new_one_begun(int damagedAt)
    {
        await using var demo = new RunningDemo(Tiny, "--quiet-machine");
        var bytes = File.ReadAllBytes(Path.Combine(Tiny, "journal.db"));
        bytes.AsSpan(damagedAt, 4096).Fill(0x55);
        File.WriteAllBytes(demo.Folder.PathOf("journal.db"), bytes);

        await demo.StartAsync();

        await demo.WaitForAsync(result => ((string)result["message"]!).Contains("the journal was damaged", StringComparison.Ordinal));
        Assert.NotEmpty((await demo.GetAsync("api/trends"))["quantities"]!["tune_x"]!.AsArray());
        Assert.Matches(@"(?m)^aia_faults\S* 1", await demo.Http.GetStringAsync("metrics", TestContext.Current.CancellationToken));
        Assert.Equal(
            bytes[damagedAt..], File.ReadAllBytes(Directory.GetFiles(demo.Folder.Path, "journal.db.damaged-*Z").Single())[damagedAt..]);
    }

    [Fact]
    public async Task A_journal_that_cannot_be_written_is_a_warning_and_is_counted_until_it_can()
    {
        await using var machine = new SmallMachine();
        var obstacle = Directory.CreateDirectory(machine.Files.Folder.PathOf("state/journal.db"));
        machine.StartIoc();
        await machine.StartDaemonAsync(machine.Setup());

        await machine.Watch.UntilSaysAsync("MESSAGE", "the journal cannot be written");
        await machine.Watch.UntilAsync("JOURNAL:MISSED", sample => sample.Value.Number > 0);
        Assert.Equal(default, (await machine.Watch.ReadAsync("TUNE:X")).Alarm);
        obstacle.Delete();
        await machine.Watch.WriteAsync("RECOMPUTE", new(1));

        await machine.UntilAsync(Status.Ok);
    }

    [Fact]
    public async Task Rows_that_a_slow_disk_drops_are_logged_and_counted()
    {
        using var shift = new Shift();
        var ((calculator, catalogue), log, path) = (AllStages.RunnerOf(shift.Load()), new LogRecorder(), shift.Folder.PathOf("journal.db"));
        var result = calculator.Calculate(Shift.State(calculator.Site, Shift.Snapshots().First()));
        using var other = JournalDatabase.Open(path, forWriting: true);
        other.Execute("BEGIN IMMEDIATE");
        await using var writer = new JournalWriter(catalogue, path, TimeProvider.System, log);

        foreach (var sequence in Enumerable.Range(1, 300))
        {
            writer.Publish(new(catalogue, result with { Sequence = sequence }));
        }

        other.Execute("ROLLBACK");
        Assert.InRange(writer.Missed, 43, 45);
        Assert.Single(log.Lines, line => line.Contains("too slow", StringComparison.Ordinal));
        Assert.NotNull(writer.Trouble);
    }

    [Theory]
    [InlineData("UPDATE states SET inputs = x'0102' WHERE id = 2")]
    [InlineData("UPDATE states SET inputs = substr(inputs, 1, 12) WHERE id = 2")]
    [InlineData("DELETE FROM states WHERE id = 2")]
    public async Task One_damaged_row_is_named_and_the_replay_goes_on(string damage)
    {
        using var folder = new TempFolder();
        File.Copy(Path.Combine(Tiny, "journal.db"), folder.PathOf("journal.db"));
        using (var database = JournalDatabase.Open(folder.PathOf("journal.db"), forWriting: true))
        {
            database.Execute(damage);
        }

        var (exitCode, output, _) = await Cli.RunAsync("replay", Tiny, "--input", folder.Path, "--out", folder.PathOf("rows.csv"));

        Assert.Equal(0, exitCode);
        Assert.Contains("result 2, of 2026-12-19", output);
        Assert.Equal([false, true, false, false], Shift.ReadRows(folder.PathOf("rows.csv")).Select(row => row["status"] == "BAD_INPUTS"));
    }

    [Fact]
    public async Task After_a_clean_stop_reading_it_writes_nothing_in_its_folder()
    {
        await using var machine = await SmallMachine.StartAsync();
        await machine.StopDaemonAsync();
        var path = machine.Files.Folder.PathOf("state/journal.db");

        using var connection = new SqliteConnection($"Data Source={path};Mode=ReadOnly;Pooling=false");
        connection.Open();
        using var count = new SqliteCommand("SELECT count(*) FROM results", connection);

        Assert.True((long)count.ExecuteScalar()! > 0);
        Assert.Equal([path], Directory.GetFiles(Path.GetDirectoryName(path)!, "journal.db*"));
    }
}
