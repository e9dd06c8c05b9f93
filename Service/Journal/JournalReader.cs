using System.Text.Json;
using Aia.Physics.Files;
using Aia.Service.Machine;
using Aia.Service.Reports.Trends;
using Aia.Service.Sites;
using Microsoft.Data.Sqlite;
using static Aia.Service.Journal.JournalDatabase;

namespace Aia.Service.Journal;

/// <summary>A stored state, and the time from which the daemon no longer watched if it stopped before the next.</summary>
internal sealed record JournalEntry(MachineState State, DateTimeOffset? StoppedAt);

/// <summary>Reads a journal, also while the daemon writes it.</summary>
internal sealed class JournalReader(string path) : IDisposable
{
    /// <summary>From the row in force at @0 up to @1, with the time at which its run ended if it is the last of one that is over.</summary>
    private const string InRange = """
        , (SELECT max(last_seen_ns, r.time_ns) FROM runs WHERE runs.id = r.run AND (SELECT run FROM results WHERE id > r.id ORDER BY id LIMIT 1) <> r.run) AS stopped_ns
        FROM results AS r
        WHERE r.id >= coalesce((SELECT id FROM results WHERE time_ns <= @0 ORDER BY time_ns DESC, id DESC LIMIT 1), 0) AND +r.time_ns <= @1 ORDER BY r.id
        """;

    private readonly JournalDatabase _database = Open(path, forWriting: false);

    /// <summary>The first and the last result's time, and when the daemon was last known to run. Null if there are no results.</summary>
    public (DateTimeOffset First, DateTimeOffset Last, DateTimeOffset LastSeen)? Span() => _database.Query(
        "SELECT (SELECT min(time_ns) FROM results), (SELECT max(time_ns) FROM results), (SELECT max(last_seen_ns) FROM runs)",
        row => row.IsDBNull(0) ? default((DateTimeOffset, DateTimeOffset, DateTimeOffset)?) : (ToTime(row.GetInt64(0)), ToTime(row.GetInt64(1)), ToTime(row.GetInt64(2)))).Single();

    public bool IsAllOf(Site site) => _database.Number("SELECT count(*) FROM runs WHERE site_identity <> @0", site.Identity) == 0;

    /// <summary>The stored results, with a gap wherever the daemon was not running.</summary>
    public IEnumerable<TrendPoint> Points(DateTimeOffset from, DateTimeOffset to) => _database.Query(
        $"SELECT time_ns, da_x_plus_mm, da_x_minus_mm, tune_x, tune_y, da_tracked_x_plus_mm, da_tracked_x_minus_mm {InRange}",
        row =>
        {
            var point = new TrendPoint(ToTime(row.GetInt64(0)), Real(row, 1), Real(row, 2), Real(row, 3), Real(row, 4)) { TrackedPlusMm = Real(row, 5), TrackedMinusMm = Real(row, 6) };
            return Time(row, 7) is { } stopped ? [point, new(stopped)] : new[] { point };
        },
        ToNanoseconds(from),
        ToNanoseconds(to)).SelectMany(points => points);

    /// <summary>The states as the daemon computed them, each with the fit that it held.</summary>
    public IEnumerable<JournalEntry> Entries(Site site, DateTimeOffset from, DateTimeOffset to)
    {
        var (inputsOfRun, held) = ((Run: -1L, Inputs: Array.Empty<Input?>()), (MachineState?)null);
        var rows = _database.Query($"SELECT id {InRange}", row => (Id: row.GetInt64(0), Stopped: Time(row, 1)), ToNanoseconds(from), ToNanoseconds(to));
        foreach (var (id, stopped) in rows)
        {
            var (state, fitTime) = Read("id = @0", id) ?? throw new InputException(new(path), $"result {id} has lost its inputs");
            held = fitTime is null ? null : fitTime == held?.Time ? held : Read("time_ns = @0", ToNanoseconds(fitTime.Value))?.State;
            yield return new(state with { FitFrom = held }, stopped);
        }

        (MachineState State, DateTimeOffset? FitTime)? Read(string condition, long value) => _database.Query(
            $"SELECT run, time_ns, fit_from_ns, inputs FROM results JOIN states USING (id) WHERE {condition} LIMIT 1",
            row =>
            {
                inputsOfRun = inputsOfRun.Run == row.GetInt64(0) ? inputsOfRun : (row.GetInt64(0), [.. Pvs(row.GetInt64(0)).Select(site.Find)]);
                return ((MachineState, DateTimeOffset?)?)(StoredInputs.ToState(row.GetFieldValue<byte[]>(3), inputsOfRun.Inputs, site, ToTime(row.GetInt64(1))), Time(row, 2));
            },
            value).FirstOrDefault();
    }

    public void Dispose() => _database.Dispose();

    private static double? Real(SqliteDataReader row, int column) => row.IsDBNull(column) ? null : row.GetDouble(column);

    private static DateTimeOffset? Time(SqliteDataReader row, int column) => row.IsDBNull(column) ? null : ToTime(row.GetInt64(column));

    private string[] Pvs(long run) => _database.Query("SELECT pvs FROM runs WHERE id = @0", row => JsonSerializer.Deserialize<string[]>(row.GetString(0))!, run).Single();
}
