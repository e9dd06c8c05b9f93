using System.Text.Json;
using Aia.Service.Pipeline;
using static Aia.Service.Journal.JournalDatabase;

namespace Aia.Service.Journal;

/// <summary>One unbroken stretch of writing to the journal. After a failure a new one begins, so that readers see the gap.</summary>
internal sealed class JournalRun(JournalDatabase database, Catalogue catalogue)
{
    /// <summary>Few enough that making room takes little room itself.</summary>
    private const int PrunedAtOnce = 20;

    private Dictionary<string, long> _quantityIds = [];
    private long? _run;
    private (long Sequence, long Id) _result;
    private Verdict? _verdict;

    /// <summary>In one transaction, so a killed daemon leaves a whole file.</summary>
    public void Write(JournalNews news)
    {
        Prune(news.Time);
        database.Execute("BEGIN IMMEDIATE");
        _run ??= Begin();
        if (news.Sequence != _result.Sequence)
        {
            _result = (news.Sequence, Insert(news));
        }
        else if (news.JudgesResult)
        {
            database.Execute(
                "UPDATE results SET status = @0, message = @1 WHERE id = @2", news.Verdict.Status, news.Verdict.Message, _result.Id);
        }

        foreach (var numbers in news.Numbers)
        {
            Store(numbers);
        }

        if (news.Verdict != _verdict)
        {
            _verdict = news.Verdict;
            database.Execute(
                "INSERT INTO verdicts VALUES (NULL, @0, @1, @2, @3, @4)", _result.Id, ToNanoseconds(news.Time), _verdict.Status,
                _verdict.Message, _verdict.Cause);
        }

        database.Execute("UPDATE runs SET last_seen_ns = @0 WHERE id = @1; COMMIT", ToNanoseconds(news.Time), _run);
    }

    private long? Begin()
    {
        foreach (var quantity in catalogue.Numbers)
        {
            database.Execute("INSERT OR IGNORE INTO quantities VALUES (NULL, @0, @1, @2)", quantity.Key, quantity.Units, quantity.Label);
        }

        _quantityIds = database.QuantityIds();
        var site = catalogue.Site;
        return database.Number(
            "INSERT INTO runs VALUES (NULL, 0, @0, @1, @2, @3, @4) RETURNING id",
            typeof(JournalRun).Assembly.GetName().Version!.ToString(3),
            site.Name,
            site.Identity,
            site.LatticeIdentity,
            JsonSerializer.Serialize(site.Inputs.Select(input => input.Pv)));
    }

    private long Insert(JournalNews news)
    {
        var state = news.State;
        var id = database.Number(
            "INSERT INTO results (run, seq, time_ns, status, message) VALUES (@0, @1, @2, @3, @4) RETURNING id",
            _run,
            news.Sequence,
            ToNanoseconds(state.Time),
            news.Verdict.Status,
            news.Verdict.Message)!.Value;
        database.Execute(
            "INSERT INTO states VALUES (@0, @1, @2)",
            id,
            state.FitFrom is { } held ? ToNanoseconds(held.Time) : null,
            StoredInputs.From(state));
        return id;
    }

    private void Store(Numbers numbers)
    {
        const string Find = "SELECT id FROM results WHERE time_ns = @0 AND run = @1 AND seq = @2";
        if (database.Number(Find, ToNanoseconds(numbers.Time), _run, numbers.Sequence) is not { } id)
        {
            return;
        }

        foreach (var (quantity, value) in numbers.Values)
        {
            var key = quantity.Key;
            var sql = JournalSchema.Columns.Contains(key)
                ? $"UPDATE results SET {key} = @2 WHERE id = @0"
                : "REPLACE INTO numbers VALUES (@0, @1, @2)";
            database.Execute(sql, id, _quantityIds[key], value);
        }
    }

    /// <summary>The newest result always stays, since it is still in force. SQLite reuses the pages that are freed.</summary>
    private void Prune(DateTimeOffset now)
    {
        const string NotNewest = "id < (SELECT max(id) FROM results)";
        const string UsedBytes =
            "SELECT (page_count - freelist_count) * page_size FROM pragma_page_count, pragma_freelist_count, pragma_page_size";
        var options = catalogue.Site.Options.Journal;
        var before = database.Number("SELECT total_changes()");
        while (Delete($"time_ns < @1 AND {NotNewest}", ToNanoseconds(now.AddDays(-options.KeepDays)))
            || (database.Number(UsedBytes) > (long)options.MaxMegabytes << 20 && Delete($"{NotNewest} ORDER BY id")))
        {
        }

        if (database.Number("SELECT total_changes()") != before)
        {
            database.Execute("DELETE FROM runs WHERE id < (SELECT run FROM results ORDER BY id LIMIT 1)");
        }

        bool Delete(string condition, long? time = null) =>
            database.Number(
                $"DELETE FROM results WHERE id IN (SELECT id FROM results WHERE {condition} LIMIT @0) RETURNING id",
                PrunedAtOnce,
                time) is not null;
    }
}
