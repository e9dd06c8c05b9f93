using System.Threading.Channels;
using Aia.Service.Pipeline;
using Microsoft.Data.Sqlite;
using Microsoft.Extensions.Logging;

namespace Aia.Service.Journal;

/// <summary>
/// Records each result with its inputs, on its own thread. A slow, full or broken disk costs results in the journal, and says so.
/// </summary>
internal sealed class JournalWriter : IViewSink, IAsyncDisposable
{
    /// <summary>
    /// How often the journal notes that the daemon is alive, so that a reader can tell a quiet machine from a dead daemon.
    /// </summary>
    public static readonly TimeSpan AlivePeriod = TimeSpan.FromSeconds(10);

    private const int MostWaiting = 256;

    /// <summary>How long a loss is told once it is over, so that someone sees it.</summary>
    private static readonly TimeSpan LossShown = TimeSpan.FromMinutes(10);

    private readonly Catalogue _catalogue;
    private readonly TimeProvider _clock;
    private readonly ILogger _logger;
    private readonly Channel<JournalNews> _waiting;
    private readonly Task _writing;
    private (View View, JournalNews News, long Timestamp)? _queued;
    private JournalDatabase? _database;
    private JournalRun? _run;
    private volatile string? _failure;
    private volatile Loss? _loss;
    private volatile bool _isSuspect;
    private long _missed, _lastMissed, _busySince;

    public JournalWriter(Catalogue catalogue, string path, TimeProvider clock, ILogger logger)
    {
        _catalogue = catalogue;
        _clock = clock;
        _logger = logger;
        Path = path;
        _waiting = Channel.CreateBounded<JournalNews>(
            new BoundedChannelOptions(MostWaiting) { FullMode = BoundedChannelFullMode.DropOldest }, Drop);
        _writing = Task.Factory.StartNew(WriteAll, TaskCreationOptions.LongRunning);
    }

    public string Path { get; }

    /// <summary>Results that it could not record.</summary>
    public long Missed => Interlocked.Read(ref _missed);

    /// <summary>What an operator should know of it, or null.</summary>
    public string? Trouble =>
        _failure is { } failure ? $"the journal cannot be written: {failure}"
        : Volatile.Read(ref _busySince) is not 0 and var since && _clock.GetElapsedTime(since) > 6 * AlivePeriod
            ? "the journal's disk does not answer"
        : _loss is { } loss && _clock.GetElapsedTime(loss.Timestamp) < LossShown ? loss.Message
        : null;

    public void Publish(View view)
    {
        if (view.Result.Sequence == 0)
        {
            return;
        }

        var news = JournalNews.Of(view, _queued?.View, _clock.GetUtcNow());
        var isDue = _queued is not var (_, last, timestamp) || last.Verdict != news.Verdict
            || _clock.GetElapsedTime(timestamp) >= AlivePeriod;
        if (isDue || !news.Numbers.IsEmpty)
        {
            _queued = (view, news, _clock.GetTimestamp());
            _waiting.Writer.TryWrite(news);
        }
    }

    /// <summary>A reader has met damage, so the file is checked before the next write.</summary>
    public void Suspect() => _isSuspect = true;

    /// <summary>A disk that hangs must not hold up the stop.</summary>
    public async ValueTask DisposeAsync()
    {
        if (_queued is var (_, last, _))
        {
            _waiting.Writer.TryWrite(last with { Time = _clock.GetUtcNow() });
        }

        _waiting.Writer.TryComplete();
        await _writing.WaitAsync(TimeSpan.FromSeconds(5)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private void Drop(JournalNews news)
    {
        Miss(news);
        Lose("the journal's disk is too slow, so results are missing from it");
    }

    private void Miss(JournalNews news)
    {
        if (Interlocked.Exchange(ref _lastMissed, news.Sequence) != news.Sequence)
        {
            Interlocked.Increment(ref _missed);
        }
    }

    private void Lose(string message)
    {
        if (Trouble != message)
        {
            _logger.LogError("{Path}: {Loss}", Path, message);
        }

        _loss = new(message, _clock.GetTimestamp());
    }

    private void WriteAll()
    {
        while (_waiting.Reader.WaitToReadAsync().AsTask().GetAwaiter().GetResult())
        {
            if (_waiting.Reader.TryRead(out var news))
            {
                Volatile.Write(ref _busySince, _clock.GetTimestamp());
                Record(news);
                Volatile.Write(ref _busySince, 0);
            }
        }

        _database?.LeaveReadable();
        Close();
    }

    private void Record(JournalNews news)
    {
        try
        {
            WriteOrStartAnew(news);
            if (_failure is not null)
            {
                _logger.LogInformation("The journal {Path} is being written again", Path);
            }

            _failure = null;
        }
        catch (Exception failure)
        {
            if (_failure is null)
            {
                _logger.LogError(
                    failure, "The journal {Path} cannot be written, and misses results until it can: {Reason}", Path, failure.Message);
            }

            _failure = failure.Message;
            Miss(news);
            Close();
        }
    }

    private void WriteOrStartAnew(JournalNews news)
    {
        try
        {
            Write(news);
        }
        catch (SqliteException failure) when (JournalDatabase.IsDamage(failure))
        {
            Close();
            var aside = JournalDatabase.SetAside(Path, news.Time);
            Lose($"the journal was damaged: it is kept as {System.IO.Path.GetFileName(aside)}, and a new one has begun");
            Write(news);
        }
    }

    private void Write(JournalNews news)
    {
        // Writes to a file that someone has deleted would succeed, and be lost.
        if (_database is not null && !File.Exists(Path))
        {
            Close();
        }

        if (_isSuspect)
        {
            _isSuspect = false;
            _database?.CheckWhole();
        }

        _database ??= JournalDatabase.Open(Path, forWriting: true);
        _run ??= new(_database, _catalogue);
        _run.Write(news);
    }

    private void Close()
    {
        _database?.Dispose();
        _database = null;
        _run = null;
    }

    private sealed record Loss(string Message, long Timestamp);
}
