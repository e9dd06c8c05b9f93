using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using Aia.Physics.Tracking;

namespace Aia.Service.Live;

/// <summary>
/// Threads of low priority for the stages' parallel loops, which must stay off the pool that serves Channel Access and the page.
/// </summary>
internal sealed class BackgroundThreads : TaskScheduler, IDisposable
{
    /// <summary>Such a thread weighs a tenth as much as the first stage, and still gets on beside other work.</summary>
    private const int Niceness = 10;

    private readonly BlockingCollection<Task> _waiting = [];

    public BackgroundThreads(int count, RightOfWay rightOfWay)
    {
        for (var i = 0; i < count; i++)
        {
            Start("worker", () => Work(rightOfWay));
        }
    }

    public static Thread Start(string name, Action work)
    {
        var thread = new Thread(Run) { Name = $"aia {name}", IsBackground = true, Priority = ThreadPriority.BelowNormal };
        thread.Start();
        return thread;

        void Run()
        {
            // Thread.Priority does nothing on Linux, where each thread has its own niceness instead.
            _ = OperatingSystem.IsLinux() ? SetPriority(0, 0, Niceness) : 0;
            work();
        }
    }

    /// <summary>Does one job on a thread of its own.</summary>
    public static Task<T> RunAsync<T>(string name, Func<T> job)
    {
        var task = new Task<T>(job, TaskCreationOptions.RunContinuationsAsynchronously);
        Start(name, task.RunSynchronously);
        return task;
    }

    public void Dispose() => _waiting.CompleteAdding();

    protected override IEnumerable<Task> GetScheduledTasks() => _waiting;

    protected override void QueueTask(Task task) => _waiting.Add(task);

    /// <summary>A stage's own thread takes part in its loops, so it never waits for another stage's work.</summary>
    protected override bool TryExecuteTaskInline(Task task, bool taskWasPreviouslyQueued) =>
        !Thread.CurrentThread.IsThreadPoolThread && TryExecuteTask(task);

    [DllImport("libc", EntryPoint = "setpriority")]
    private static extern int SetPriority(int which, int who, int niceness);

    private void Work(RightOfWay rightOfWay)
    {
        foreach (var task in _waiting.GetConsumingEnumerable())
        {
            Checkpoint.GiveWay = rightOfWay.BeginJob();
            TryExecuteTask(task);
        }
    }
}
