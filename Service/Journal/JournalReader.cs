using System.Text.Json;
using Aia.Service.Machine;
using Aia.Service.Reports.Trends;
using Aia.Service.Sites;
using Microsoft.Data.Sqlite;
using static Aia.Service.Journal.JournalDatabase;

namespace Aia.Service.Journal;

/// <summary>A stored state, and the time from which the daemon no longer watched if it stopped before the next.</summary>
internal sealed record JournalEntry(MachineState State, DateTimeOffset? StoppedAt);

/// <summary>Reads a journal of any known version, also while the daemon writes it.</summary>
internal sealed class JournalReader(string path) : IDisposable
{
    /// <summary>From the row in force at @0 up to @1, with the time at which its run ended if it is the last of one that is over.</summary>
    private const string InRange = """
        , (SELECT max(last_seen_ns, r.time_ns) FROM runs
            WHERE runs.id = r.run AND (SELECT run FROM results WHERE id > r.id ORDER BY id LIMIT 1) <> r.run) AS stopped_ns
        FROM results AS r
        WHERE r.id >= coalesce((SELECT id FROM results WHERE time_ns <= @0 ORDER BY time_ns DESC, id DESC LIMIT 1), 0) AND +r.time_ns <= @1
        ORDER BY r.id
        """;

    private readonly JournalDatabase _database = Open(path, forWriting: false);
    private (long Run, Input?[] Inputs) _inputsOfRun = (-1, []);

    /// <summary>The first and the last result's time, and when the daemon was last known to run. Null if there are no results.</summary>
    public (DateTimeOffset First, DateTimeOffset Last, DateTimeOffset LastSeen)? Span()
    {
        var times = _database.Query(
            "SELECT (SELECT min(time_ns) FROM results), (SELECT max(time_ns) FROM results), (SELECT max(last_seen_ns) FROM runs)",
            row => (Time(row, 0), Time(row, 1), Time(row, 2))).Single();
        return times is ({ } first, { } last, var lastSeen) ? (first, last, lastSeen ?? last) : null;
    }

    public bool IsAllOf(Site site) => _database.Number("SELECT count(*) FROM runs WHERE site_identity <> @0", site.Identity) == 0;

    /// <summary>The stored values of these keys, with a gap wherever the daemon was not running.</summary>
    public IEnumerable<TrendPoint> Points(IReadOnlyList<string> keys, DateTimeOffset from, DateTimeOffset to)
    {
        var ids = _database.QuantityIds();
        var columns = keys.Select(key => JournalSchema.Columns.Contains(key) ? key
            : ids.TryGetValue(key, out var id) ? $"(SELECT value FROM numbers WHERE result = r.id AND quantity = {id})"
            : "NULL");
        var rows = _database.Query(
            $"SELECT time_ns, {string.Join(", ", columns)} {InRange}",
            row => (
                Point: new TrendPoint(Time(row, 0)!.Value, [.. keys.Select((_, i) => Real(row, i + 1))]),
                Stopped: Time(row, keys.Count + 1)),
            ToNanoseconds(from),
            ToNanoseconds(to));
        return rows.SelectMany(row =>
            row.Stopped is { } stopped ? [row.Point, new(stopped, new double?[keys.Count])] : new[] { row.Point });
    }

    /// <summary>The states as the daemon computed them, each with the fit that it held.</summary>
    /// <param name="site">It may have changed since.</param>
    /// <param name="from">The first state is the one in force then.</param>
    /// <param name="to">The end.</param>
    /// <param name="onDamage">Told of each row whose inputs cannot be read. Nothing is known of that state.</param>
    public IEnumerable<JournalEntry> Entries(Site site, DateTimeOffset from, DateTimeOffset to, Action<string> onDamage)
    {
        MachineState? held = null;
        var rows = _database.Query(
            $"SELECT id, time_ns {InRange}",
            row => (row.GetInt64(0), ToTime(row.GetInt64(1)), Time(row, 2)),
            ToNanoseconds(from),
            ToNanoseconds(to));
        foreach (var (id, time, stopped) in rows)
        {
            if (Read(site, "id = @0", id) is not var (state, fitTime))
            {
                onDamage($"result {id}, of {Reports.Json.Time(time)}");
                yield return new(MachineState.Empty(site) with { Time = time }, stopped);
                continue;
            }

            held = fitTime is null ? null : fitTime == held?.Time ? held : Read(site, "time_ns = @0", ToNanoseconds(fitTime.Value))?.State;
            yield return new(state with { FitFrom = held }, stopped);
        }
    }

    /// <summary>The verdicts since the last OK before a time, in the order in which they were given. It needs the present schema.</summary>
    public IEnumerable<PastVerdict> VerdictsSince(DateTimeOffset from)
    {
        // Results from before verdicts were kept, or whose verdict has been pruned, speak for themselves.
        const string Sql = """
            WITH start AS (
                SELECT coalesce((SELECT id FROM results WHERE time_ns <= @0 AND status = 'OK' ORDER BY time_ns DESC LIMIT 1), 0) AS id),
            said AS (
                SELECT id AS result, 0 AS place, time_ns, status, message, NULL AS cause FROM results
                WHERE id >= (SELECT id FROM start) AND id < coalesce((SELECT min(result) FROM verdicts), 1 << 62)
                UNION ALL SELECT result, id, time_ns, status, message, cause FROM verdicts WHERE result >= (SELECT id FROM start))
            SELECT r.run, said.time_ns, r.time_ns, said.status, said.message, said.cause,
                (SELECT value FROM numbers WHERE result = r.id AND quantity = @1), (SELECT last_seen_ns FROM runs WHERE runs.id = r.run)
            FROM said JOIN results AS r ON r.id = said.result ORDER BY said.result, said.place
            """;
        return _database.Query(Sql, Read, ToNanoseconds(from), _database.QuantityIds().GetValueOrDefault("da_loss_percent"));

        static PastVerdict Read(SqliteDataReader row) => new(
            row.GetInt64(0),
            ToTime(row.GetInt64(1)),
            ToTime(row.GetInt64(2)),
            new(row.GetString(3), row.GetString(4), row.IsDBNull(5) ? null : row.GetString(5)),
            Real(row, 6),
            ToTime(row.GetInt64(7)));
    }

    /// <summary>The verdict on the result that was in force at a time; null before the first.</summary>
    public Verdict? VerdictAt(DateTimeOffset time) => _database.Query(
        "SELECT status, message FROM results WHERE time_ns <= @0 ORDER BY time_ns DESC, id DESC LIMIT 1",
        row => new Verdict(row.GetString(0), row.GetString(1), null),
        ToNanoseconds(time)).FirstOrDefault();

    public void Dispose() => _database.Dispose();

    private static double? Real(SqliteDataReader row, int column) => row.IsDBNull(column) ? null : row.GetDouble(column);

    private static DateTimeOffset? Time(SqliteDataReader row, int column) => row.IsDBNull(column) ? null : ToTime(row.GetInt64(column));

    /// <summary>Null if it is lost or damaged.</summary>
    private (MachineState State, DateTimeOffset? FitTime)? Read(Site site, string condition, long value)
    {
        try
        {
            var sql = $"SELECT run, time_ns, fit_from_ns, inputs FROM results JOIN states USING (id) WHERE {condition} LIMIT 1";
            return _database.Query(sql, row => (StateOf(row), Time(row, 2)), value).First();
        }
        catch (Exception failure)
            when (failure is InvalidDataException or IOException or InvalidOperationException or JsonException or SqliteException)
        {
            return null;
        }

        MachineState StateOf(SqliteDataReader row) =>
            StoredInputs.ToState(row.GetFieldValue<byte[]>(3), InputsOf(row.GetInt64(0), site), site, ToTime(row.GetInt64(1)));
    }

    private Input?[] InputsOf(long run, Site site)
    {
        if (_inputsOfRun.Run != run)
        {
            var pvs = _database.Query(
                "SELECT pvs FROM runs WHERE id = @0", row => JsonSerializer.Deserialize<string[]>(row.GetString(0))!, run).Single();
            _inputsOfRun = (run, [.. pvs.Select(site.Find)]);
        }

        return _inputsOfRun.Inputs;
    }
}
