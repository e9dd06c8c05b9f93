using Microsoft.Extensions.Logging;

namespace Aia.Service.Live;

/// <summary>
/// A thread of low priority that does one job whenever it is woken. Wake-ups merge into one, and do not interrupt it,
/// so the job finishes however fast they come.
/// </summary>
internal sealed class StageWorker : IDisposable
{
    private readonly AutoResetEvent _woken = new(false);
    private readonly Lock _gate = new();
    private readonly Thread _thread;
    private CancellationTokenSource _job = new();
    private bool _isStopping;

    public StageWorker(string name, Action<CancellationToken> job, ILogger logger) =>
        _thread = BackgroundThreads.Start(name, () => Run(name, job, logger));

    public void Wake() => _woken.Set();

    /// <summary>Cancels the job in hand, and starts it anew.</summary>
    public void Restart()
    {
        lock (_gate)
        {
            _job.Cancel();
            _job = new();
            Wake();
        }
    }

    /// <summary>A hung calculation must not hold up the stop.</summary>
    public void Dispose()
    {
        lock (_gate)
        {
            _isStopping = true;
        }

        Restart();
        _thread.Join(TimeSpan.FromSeconds(2));
    }

    private CancellationToken? Next()
    {
        _woken.WaitOne();
        lock (_gate)
        {
            // A wake-up that came with this token is served by this job.
            _woken.Reset();
            return _isStopping ? null : _job.Token;
        }
    }

    private void Run(string name, Action<CancellationToken> job, ILogger logger)
    {
        while (Next() is { } cancellation)
        {
            try
            {
                job(cancellation);
            }
            catch (Exception) when (cancellation.IsCancellationRequested)
            {
                // Its answer is no longer wanted.
            }
            catch (Exception failure)
            {
                logger.LogError(failure, "The {Stage} stage could not be run: {Reason}", name, failure.Message);
            }
        }
    }
}
