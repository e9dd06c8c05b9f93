using Aia.Service.Hosting;
using Aia.Service.Pipeline;
using Aia.Service.Stages;

namespace Aia.Tests.Service.Live;

/// <summary>
/// A stage that exists by its declaration alone, and that a test can make throw or hang. Its one number is twice the tune.
/// </summary>
internal sealed class TrialStage : IDisposable
{
    private readonly ManualResetEventSlim _running = new(true);

    public TrialStage() => Stage = new("trial", "Trial")
    {
        Compute = Compute,
        Counter = "TRIAL:SEQ",
        Quantities = _ =>
            [Quantity.Number("TRIAL:TWICE", "Twice the tune", "", 4, view => Stage!.In(view)?.Item1) with { IsHeadline = true }],
    };

    public Stage<Tuple<double>> Stage { get; }

    public bool Throws { get; set; }

    /// <summary>How long each calculation takes.</summary>
    public TimeSpan Delay { get; set; }

    public bool Hangs
    {
        get => !_running.IsSet;
        set => (value ? _running.Reset : (Action)_running.Set)();
    }

    public bool HasUsedThePool { get; private set; }

    public DaemonSetup SetupOf(SmallMachine machine, params string[] flags)
    {
        var site = machine.Files.Load(flags);
        return machine.Setup() with { Runner = new(new(site), new(site, AllStages.Groups.Add(Stage))) };
    }

    public void Dispose() => _running.Set();

    private Tuple<double>? Compute(StageRun run)
    {
        _running.Wait(run.Cancellation);
        run.Cancellation.WaitHandle.WaitOne(Delay);
        Parallel.For(0, 8, run.Tracking.Parallelism(run.Cancellation), _ => HasUsedThePool |= Thread.CurrentThread.IsThreadPoolThread);
        return Throws ? throw new ArithmeticException("no luck") : run.View.Result.Tune is { } tune ? new(2 * tune.X) : null;
    }
}
