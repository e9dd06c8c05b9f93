using Aia.Physics.Files;
using Microsoft.Data.Sqlite;

namespace Aia.Service.Journal;

/// <summary>The journal's SQLite file.</summary>
internal sealed class JournalDatabase : IDisposable
{
    public const string FileName = "journal.db";

    /// <summary>"AIAJ", which tells a journal from any other database.</summary>
    private const int ApplicationId = 0x4149414A;

    /// <summary>The write-ahead log grows while a long replay reads, and is cut back to this afterwards.</summary>
    private const int MostLogBytes = 8 << 20;

    private const int SqliteReadOnly = 8, SqliteCorrupt = 11, SqliteCannotOpen = 14, SqliteNotADatabase = 26;

    /// <summary>What follows the path in the names of its files.</summary>
    private static readonly string[] Parts = ["-wal", "-shm", ""];

    private readonly SqliteConnection _connection;

    private JournalDatabase(string source, SqliteOpenMode mode) => _connection = new(
        new SqliteConnectionStringBuilder
        {
            DataSource = source,
            Mode = mode,
            Pooling = false,
            ForeignKeys = true,
            DefaultTimeout = 5,
        }.ToString());

    private long Version => Number("PRAGMA user_version") ?? 0;

    public static bool Recognises(ReadOnlySpan<byte> start) => start.StartsWith("SQLite format 3\0"u8);

    public static bool IsDamage(SqliteException failure) => failure.SqliteErrorCode is SqliteCorrupt or SqliteNotADatabase;

    /// <summary>For writing, a file of an earlier version is migrated.</summary>
    /// <exception cref="InputException">It is not a journal, or is from a later release. It is left as it is.</exception>
    public static JournalDatabase Open(string path, bool forWriting)
    {
        try
        {
            return Open(path, path, forWriting);
        }
        catch (SqliteException failure) when (
            !forWriting && failure.SqliteErrorCode is SqliteReadOnly or SqliteCannotOpen && !File.Exists($"{path}-wal"))
        {
            // Reading a write-ahead journal takes a file beside it. With no log there, nobody is writing, and none is needed.
            return Open(path, $"{new Uri(Path.GetFullPath(path)).AbsoluteUri}?immutable=1", forWriting);
        }
    }

    /// <summary>Renames a closed journal, with its log, and returns the new path.</summary>
    public static string SetAside(string path, DateTimeOffset now)
    {
        var aside = $"{path}.damaged-{now.UtcDateTime:yyyyMMdd'T'HHmmssfff}Z";
        foreach (var suffix in Parts.Where(suffix => File.Exists(path + suffix)))
        {
            File.Move(path + suffix, aside + suffix);
        }

        return aside;
    }

    public static long ToNanoseconds(DateTimeOffset time) =>
        Math.Clamp((time - DateTimeOffset.UnixEpoch).Ticks, 0, long.MaxValue / TimeSpan.NanosecondsPerTick) * TimeSpan.NanosecondsPerTick;

    public static DateTimeOffset ToTime(long nanoseconds) => DateTimeOffset.UnixEpoch.AddTicks(nanoseconds / TimeSpan.NanosecondsPerTick);

    /// <summary>Here and below, the values stand for @0, @1…</summary>
    public void Execute(string sql, params object?[] values)
    {
        using var command = Command(sql, values);
        command.ExecuteNonQuery();
    }

    public long? Number(string sql, params object?[] values) =>
        Query(sql, row => row.IsDBNull(0) ? (long?)null : row.GetInt64(0), values).ToList().FirstOrDefault();

    public IEnumerable<T> Query<T>(string sql, Func<SqliteDataReader, T> read, params object?[] values)
    {
        using var command = Command(sql, values);
        using var rows = command.ExecuteReader();
        while (rows.Read())
        {
            yield return read(rows);
        }
    }

    /// <summary>Each key's number in the <c>numbers</c> table.</summary>
    public Dictionary<string, long> QuantityIds() =>
        Version < 2 ? [] : Query("SELECT key, id FROM quantities", row => (row.GetString(0), row.GetInt64(1))).ToDictionary();

    /// <summary>Reads every page.</summary>
    /// <exception cref="SqliteException">It is damaged.</exception>
    public void CheckWhole()
    {
        if (Query("PRAGMA quick_check(1)", row => row.GetString(0)).First() is not "ok" and var finding)
        {
            throw new SqliteException(finding, SqliteCorrupt);
        }
    }

    /// <summary>Folds the log into the file, so that any program can read it without writing beside it.</summary>
    public void LeaveReadable()
    {
        try
        {
            _connection.DefaultTimeout = 1;
            Execute("PRAGMA journal_mode = DELETE");
        }
        catch (SqliteException)
        {
            // Someone is still reading it. The file is whole either way.
        }
    }

    public void Dispose() => _connection.Dispose();

    private static JournalDatabase Open(string path, string source, bool forWriting)
    {
        var database = new JournalDatabase(source, forWriting ? SqliteOpenMode.ReadWriteCreate : SqliteOpenMode.ReadOnly);
        try
        {
            database._connection.Open();
            var isNew = forWriting && database.Number("SELECT count(*) FROM sqlite_schema") == 0;
            if (!isNew && database.Number("PRAGMA application_id") != ApplicationId)
            {
                throw new InputException(new(path), "is a database, but not a journal of aia");
            }

            if (database.Version > JournalSchema.Version)
            {
                throw new InputException(
                    new(path), $"has schema version {database.Version}, and this release knows up to version {JournalSchema.Version}");
            }

            if (forWriting)
            {
                database.PrepareForWriting();
            }

            return database;
        }
        catch
        {
            database.Dispose();
            throw;
        }
    }

    private void PrepareForWriting()
    {
        CheckWhole();

        // With a write-ahead log, readers never block the daemon, and a killed daemon leaves a whole file.
        Execute($"PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA journal_size_limit = {MostLogBytes}");
        if (Version < JournalSchema.Version)
        {
            // One transaction: killed half-way, the file is still whole at its old version.
            var steps = string.Join('\n', JournalSchema.Steps.Skip((int)Version));
            Execute(
                $"BEGIN IMMEDIATE; {steps} PRAGMA application_id = {ApplicationId}; PRAGMA user_version = {JournalSchema.Version}; COMMIT;");
        }
    }

    private SqliteCommand Command(string sql, object?[] values)
    {
        var command = new SqliteCommand(sql, _connection);
        command.Parameters.AddRange(
            values.Select((value, i) => new SqliteParameter($"@{i}", value is null or double.NaN ? DBNull.Value : value)));
        return command;
    }
}
