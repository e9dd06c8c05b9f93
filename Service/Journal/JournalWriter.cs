using System.Text.Json;
using System.Threading.Channels;
using Aia.Service.Pipeline;
using Aia.Service.Reports.Trends;
using Aia.Service.Sites;
using Microsoft.Extensions.Logging;
using static Aia.Service.Journal.JournalDatabase;

namespace Aia.Service.Journal;

/// <summary>Records each result with its inputs, on its own thread. A slow, full or broken disk costs results in the journal, and nothing else.</summary>
internal sealed class JournalWriter : IViewSink, IAsyncDisposable
{
    /// <summary>How often the journal notes that the daemon is alive, so that a reader can tell a quiet machine from a dead daemon.</summary>
    public static readonly TimeSpan AlivePeriod = TimeSpan.FromSeconds(10);

    private const int MostWaiting = 64;

    /// <summary>Few enough that making room takes little room itself.</summary>
    private const int PrunedAtOnce = 20;

    private readonly Site _site;
    private readonly string _path;
    private readonly TimeProvider _clock;
    private readonly ILogger _logger;
    private readonly Channel<View> _waiting = Channel.CreateBounded<View>(new BoundedChannelOptions(MostWaiting) { FullMode = BoundedChannelFullMode.DropOldest });
    private readonly Task _writing;
    private (View View, long Timestamp)? _queued;
    private JournalDatabase? _database;
    private long? _run;
    private (long Result, long Tracked) _written;
    private bool _failing;

    public JournalWriter(Site site, string path, TimeProvider clock, ILogger logger)
    {
        (_site, _path, _clock, _logger) = (site, path, clock, logger);
        _writing = Task.Run(WriteAllAsync);
    }

    public void Publish(View view)
    {
        var isNews = _queued is not var (last, timestamp) || !ReferenceEquals(last.Result, view.Result) || !ReferenceEquals(last.Tracked, view.Tracked) || _clock.GetElapsedTime(timestamp) >= AlivePeriod;
        if (isNews && view.Result.Sequence > 0)
        {
            _queued = (view, _clock.GetTimestamp());
            _waiting.Writer.TryWrite(view);
        }
    }

    public async ValueTask DisposeAsync()
    {
        if (_queued is var (view, _))
        {
            _waiting.Writer.TryWrite(view);
        }

        // A disk that hangs must not hold up the stop.
        _waiting.Writer.TryComplete();
        await _writing.WaitAsync(TimeSpan.FromSeconds(5)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private async Task WriteAllAsync()
    {
        await foreach (var view in _waiting.Reader.ReadAllAsync())
        {
            try
            {
                Write(_database ??= Open(_path, forWriting: true), view);
                if (_failing)
                {
                    _logger.LogInformation("The journal {Path} is being written again", _path);
                }

                _failing = false;
            }
            catch (Exception failure)
            {
                if (!_failing)
                {
                    _logger.LogError("The journal {Path} cannot be written, and misses results until it can: {Reason}", _path, failure.Message);
                }

                // The results after a gap start a new run, so that readers see the gap.
                _database?.Dispose();
                (_failing, _database, _run, _written) = (true, null, null, default);
            }
        }

        _database?.Dispose();
    }

    private void Write(JournalDatabase database, View view)
    {
        var now = _clock.GetUtcNow();
        Prune(database, now);
        database.Execute("BEGIN IMMEDIATE");
        _run ??= database.Number(
            "INSERT INTO runs VALUES (NULL, 0, @0, @1, @2, @3, @4) RETURNING id",
            typeof(JournalWriter).Assembly.GetName().Version!.ToString(3),
            _site.Name,
            _site.Identity,
            _site.LatticeIdentity,
            JsonSerializer.Serialize(_site.Inputs.Select(input => input.Pv)));
        if (view.Result.Sequence != _written.Result)
        {
            Insert(database, view.Result);
        }

        if (view.Tracked is { Result: { IsValid: true, Sequence: var sequence } result, Tracking.OnMomentum.Aperture: var aperture } && sequence != _written.Tracked)
        {
            database.Execute(
                "UPDATE results SET da_tracked_x_plus_mm = @0, da_tracked_x_minus_mm = @1 WHERE time_ns = @2 AND run = @3 AND seq = @4",
                aperture.PlusM * 1e3, aperture.MinusM * 1e3, ToNanoseconds(result.State.Time), _run, sequence);
        }

        database.Execute("UPDATE runs SET last_seen_ns = @0 WHERE id = @1; COMMIT", ToNanoseconds(now), _run);
        _written = (view.Result.Sequence, view.Tracked?.Result.Sequence ?? 0);
    }

    private void Insert(JournalDatabase database, Result result)
    {
        var (point, chromaticity) = (TrendPoint.Of(result), result.IsValid ? result.Analysis?.Chromaticity : null);
        database.Execute(
            """
            INSERT INTO results VALUES (NULL, @0, @1, @2, @3, @4, @5, @6, @7, @8, @9, @10, NULL, NULL);
            INSERT INTO states VALUES (last_insert_rowid(), @11, @12)
            """,
            _run, result.Sequence, ToNanoseconds(point.Time), result.Status.Label(), result.Message,
            point.TuneX, point.TuneY, chromaticity?.X, chromaticity?.Y, point.PlusMm, point.MinusMm,
            result.State.FitFrom is { } held ? ToNanoseconds(held.Time) : null, StoredInputs.From(result.State));
    }

    /// <summary>The newest result always stays, since it is still in force. SQLite reuses the pages that are freed.</summary>
    private void Prune(JournalDatabase database, DateTimeOffset now)
    {
        const string NotNewest = "id < (SELECT max(id) FROM results)";
        const string UsedBytes = "SELECT (page_count - freelist_count) * page_size FROM pragma_page_count, pragma_freelist_count, pragma_page_size";
        var options = _site.Options.Journal;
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
            database.Number($"DELETE FROM results WHERE id IN (SELECT id FROM results WHERE {condition} LIMIT @0) RETURNING id", PrunedAtOnce, time) is not null;
    }
}
