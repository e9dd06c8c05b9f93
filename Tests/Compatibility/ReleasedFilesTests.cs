using System.Globalization;
using Aia.Service.Journal;
using Aia.Service.Live;
using Aia.Service.Sites;
using Aia.Tests.Service.Replay;
using Aia.Tests.Service.Web;
using Microsoft.Data.Sqlite;
using static Aia.Tests.Compatibility.ReleasedNamesTests;

namespace Aia.Tests.Compatibility;

/// <summary>A journal and a reference that release 1.0.0 wrote: two sound results, a mark, and then two with a tripped supply.</summary>
public sealed class ReleasedFilesTests : IDisposable
{
    private const string Results = """
        SELECT id || run || seq || time_ns || status || message || tune_x || tune_y || chrom_x || chrom_y
            || coalesce(da_x_plus_mm || da_x_minus_mm, '') || da_tracked_x_plus_mm || da_tracked_x_minus_mm || hex(inputs)
        FROM results JOIN states USING (id) WHERE run = 1
        """;

    private readonly TempFolder _folder = new();

    public ReleasedFilesTests() => CopyTo(_folder);

    private string JournalPath => _folder.PathOf("journal.db");

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task The_journal_replays_as_it_is_against_its_reference()
    {
        var (exitCode, _, error) = await Cli.RunAsync("replay", Released, "--input", _folder.Path, "--out", _folder.PathOf("rows.csv"));

        Assert.True(exitCode == 0, error);
        var rows = Shift.ReadRows(_folder.PathOf("rows.csv"));
        Assert.Equal(
            [4.158, 4.158, -4.751, -4.751], rows.Select(row => Math.Round(double.Parse(row["chrom_x"], CultureInfo.InvariantCulture), 3)));
        Assert.Equal(["WARNING", "WARNING", "ALARM", "ALARM"], rows.Select(row => row["status"]));
        Assert.Equal(File.ReadAllBytes(Path.Combine(Released, "journal.db")), File.ReadAllBytes(JournalPath));
    }

    [Fact]
    public async Task A_daemon_takes_up_the_reference_and_migrates_the_journal_whole()
    {
        await using var demo = new RunningDemo(Released, "--quiet-machine", "--journal:keepDays=36500");
        CopyTo(demo.Folder);

        await demo.StartAsync();
        var result = await demo.WaitForAsync(each => each["surveySeq"] is not null);
        await demo.StopAsync();

        var stored = ReferenceStore.Read(Site.Load(Released), demo.Folder.PathOf("reference.json"));
        Assert.True(stored.IsMarked);
        Assert.Equal("2026-12-19T00:35:38.984332Z", (string?)result["reference"]!["time"]);
        Assert.Equal(4, Read(JournalPath, Results).Count);
        Assert.Equal(Read(JournalPath, Results), Read(demo.Folder.PathOf("journal.db"), Results));
        Assert.Equal(["2"], Read(demo.Folder.PathOf("journal.db"), "PRAGMA user_version"));
        Assert.NotEmpty(Read(demo.Folder.PathOf("journal.db"), "SELECT value FROM history WHERE key = 'da_tracked_xy_area_mm2'"));
    }

    [Fact]
    public void A_migration_that_stops_half_way_leaves_version_1_and_succeeds_next_time()
    {
        // The last object that the migration makes is in its way.
        Read(JournalPath, "CREATE VIEW history AS SELECT 1");
        Assert.Throws<SqliteException>(() => JournalDatabase.Open(JournalPath, forWriting: true));
        Assert.Equal(["1"], Read(JournalPath, "PRAGMA user_version"));
        Assert.Empty(Read(JournalPath, "SELECT name FROM sqlite_schema WHERE name = 'numbers'"));

        Read(JournalPath, "DROP VIEW history");
        JournalDatabase.Open(JournalPath, forWriting: true).Dispose();

        Assert.Equal(
            ["44.5", "44.5", "282", "282"],
            Read(JournalPath, "SELECT value FROM history WHERE key = 'da_tracked_x_plus_mm' ORDER BY result"));
    }

    private static void CopyTo(TempFolder folder)
    {
        File.Copy(Path.Combine(Released, "journal.db"), folder.PathOf("journal.db"));
        File.Copy(Path.Combine(Released, "reference.json"), folder.PathOf("reference.json"));
    }

    /// <summary>With plain SQL, as a user would.</summary>
    private static List<string> Read(string path, string sql)
    {
        using var connection = new SqliteConnection($"Data Source={path};Pooling=false");
        connection.Open();
        using var command = new SqliteCommand(sql, connection);
        using var rows = command.ExecuteReader();
        return [.. rows.Cast<System.Data.IDataRecord>().Select(row => Convert.ToString(row[0], CultureInfo.InvariantCulture)!)];
    }
}
