using Aia.Physics.Files;
using Microsoft.Data.Sqlite;

namespace Aia.Service.Journal;

/// <summary>The journal's SQLite file and its schema, which docs/replay.md describes.</summary>
internal sealed class JournalDatabase : IDisposable
{
    public const string FileName = "journal.db";

    private const int SchemaVersion = 1;

    /// <summary>"AIAJ", which tells a journal from any other database.</summary>
    private const int ApplicationId = 0x4149414A;

    /// <summary>The write-ahead log grows while a long replay reads, and is cut back to this afterwards.</summary>
    private const int MostLogBytes = 8 << 20;

    private const string Schema = """
        CREATE TABLE runs (
            id INTEGER PRIMARY KEY, last_seen_ns INTEGER NOT NULL, version TEXT NOT NULL,
            site TEXT NOT NULL, site_identity TEXT NOT NULL, lattice_identity TEXT NOT NULL, pvs TEXT NOT NULL);
        CREATE TABLE results (
            id INTEGER PRIMARY KEY, run INTEGER NOT NULL, seq INTEGER NOT NULL, time_ns INTEGER NOT NULL, status TEXT NOT NULL, message TEXT NOT NULL,
            tune_x REAL, tune_y REAL, chrom_x REAL, chrom_y REAL, da_x_plus_mm REAL, da_x_minus_mm REAL, da_tracked_x_plus_mm REAL, da_tracked_x_minus_mm REAL);
        CREATE INDEX results_by_time ON results (time_ns);
        CREATE TABLE states (id INTEGER PRIMARY KEY REFERENCES results ON DELETE CASCADE, fit_from_ns INTEGER, inputs BLOB NOT NULL);
        """;

    private readonly SqliteConnection _connection;

    private JournalDatabase(string path, SqliteOpenMode mode) =>
        _connection = new(new SqliteConnectionStringBuilder { DataSource = path, Mode = mode, Pooling = false, ForeignKeys = true, DefaultTimeout = 5 }.ToString());

    public static bool Recognises(ReadOnlySpan<byte> start) => start.StartsWith("SQLite format 3\0"u8);

    /// <exception cref="InputException">It is not a journal, or is from a later release. It is left as it is.</exception>
    public static JournalDatabase Open(string path, bool forWriting)
    {
        var database = new JournalDatabase(path, forWriting ? SqliteOpenMode.ReadWriteCreate : SqliteOpenMode.ReadOnly);
        try
        {
            database._connection.Open();
            if (forWriting && database.Number("SELECT count(*) FROM sqlite_schema") == 0)
            {
                // With a write-ahead log, readers never block the daemon, and a killed daemon leaves a whole file.
                database.Execute("PRAGMA journal_mode = WAL");
                database.Execute($"BEGIN; {Schema} PRAGMA application_id = {ApplicationId}; PRAGMA user_version = {SchemaVersion}; COMMIT;");
            }

            database.Execute($"PRAGMA synchronous = NORMAL; PRAGMA journal_size_limit = {MostLogBytes}");
            return database.Number("PRAGMA application_id") != ApplicationId ? throw new InputException(new(path), "is a database, but not a journal of aia")
                : database.Number("PRAGMA user_version") is not SchemaVersion and var version ? throw new InputException(new(path), $"has schema version {version}, and this release knows version {SchemaVersion}")
                : database;
        }
        catch
        {
            database.Dispose();
            throw;
        }
    }

    public static long ToNanoseconds(DateTimeOffset time) => Math.Clamp((time - DateTimeOffset.UnixEpoch).Ticks, 0, long.MaxValue / TimeSpan.NanosecondsPerTick) * TimeSpan.NanosecondsPerTick;

    public static DateTimeOffset ToTime(long nanoseconds) => DateTimeOffset.UnixEpoch.AddTicks(nanoseconds / TimeSpan.NanosecondsPerTick);

    /// <summary>Here and below, the values stand for @0, @1…</summary>
    public void Execute(string sql, params object?[] values)
    {
        using var command = Command(sql, values);
        command.ExecuteNonQuery();
    }

    public long? Number(string sql, params object?[] values) => Query(sql, row => row.IsDBNull(0) ? (long?)null : row.GetInt64(0), values).ToList().FirstOrDefault();

    public IEnumerable<T> Query<T>(string sql, Func<SqliteDataReader, T> read, params object?[] values)
    {
        using var command = Command(sql, values);
        using var rows = command.ExecuteReader();
        while (rows.Read())
        {
            yield return read(rows);
        }
    }

    public void Dispose() => _connection.Dispose();

    private SqliteCommand Command(string sql, object?[] values)
    {
        var command = new SqliteCommand(sql, _connection);
        command.Parameters.AddRange(values.Select((value, i) => new SqliteParameter($"@{i}", value is null or double.NaN ? DBNull.Value : value)));
        return command;
    }
}
