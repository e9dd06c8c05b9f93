using System.Runtime.InteropServices;
using Microsoft.Extensions.Logging;

namespace Aia.Service.Live;

/// <summary>
/// A thread of low priority that does one job whenever it is asked. Requests made meanwhile merge into one, and never
/// interrupt it, so the job finishes however fast they come.
/// </summary>
internal sealed class LatestWorker : IDisposable
{
    private const int Niceness = 10;

    private readonly AutoResetEvent _requested = new(false);
    private readonly CancellationTokenSource _stopping = new();
    private readonly Thread _thread;
    private readonly TimeProvider _clock;
    private long _jobStart;

    public LatestWorker(string name, Action<CancellationToken> job, TimeProvider clock, ILogger logger)
    {
        _clock = clock;
        _thread = new(() => Run(name, job, logger)) { Name = $"aia {name}", IsBackground = true, Priority = ThreadPriority.BelowNormal };
        _thread.Start();
    }

    /// <summary>How long the present job has run; zero between jobs.</summary>
    public TimeSpan BusyFor => Volatile.Read(ref _jobStart) is not 0 and var start ? _clock.GetElapsedTime(start) : TimeSpan.Zero;

    public void Request() => _requested.Set();

    public void Dispose()
    {
        _stopping.Cancel();
        _requested.Set();
        _thread.Join();
    }

    [DllImport("libc", EntryPoint = "setpriority")]
    private static extern int SetPriority(int which, int who, int niceness);

    private void Run(string name, Action<CancellationToken> job, ILogger logger)
    {
        // Thread.Priority does nothing on Linux, where each thread has its own niceness instead.
        if (OperatingSystem.IsLinux() && SetPriority(0, 0, Niceness) != 0)
        {
            logger.LogDebug("The {Job} thread keeps its priority", name);
        }

        while (_requested.WaitOne() && !_stopping.IsCancellationRequested)
        {
            try
            {
                Volatile.Write(ref _jobStart, _clock.GetTimestamp());
                job(_stopping.Token);
            }
            catch (Exception failure)
            {
                if (!_stopping.IsCancellationRequested)
                {
                    logger.LogError("The {Job} failed: {Reason}", name, failure.Message);
                }
            }

            Volatile.Write(ref _jobStart, 0);
        }
    }
}
