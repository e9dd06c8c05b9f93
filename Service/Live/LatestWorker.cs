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

    public LatestWorker(string name, Action<CancellationToken> job, ILogger logger)
    {
        _thread = new(() => Run(name, job, logger)) { Name = $"aia {name}", IsBackground = true, Priority = ThreadPriority.BelowNormal };
        _thread.Start();
    }

    public void Request() => _requested.Set();

    public void Dispose()
    {
        _stopping.Cancel();
        _requested.Set();
        _thread.Join();
        _stopping.Dispose();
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
                job(_stopping.Token);
            }
            catch (Exception failure)
            {
                if (!_stopping.IsCancellationRequested)
                {
                    logger.LogError("The {Job} failed: {Reason}", name, failure.Message);
                }
            }
        }
    }
}
