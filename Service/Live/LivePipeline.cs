using Aia.Service.Machine;
using Aia.Service.Pipeline;
using Microsoft.Extensions.Logging;

namespace Aia.Service.Live;

/// <summary>Runs the first stage on the live inputs, on a thread of its own, and puts each result on the board.</summary>
internal sealed class LivePipeline : IDisposable
{
    /// <summary>How often it shows that it is alive while nothing changes.</summary>
    private static readonly TimeSpan Pulse = TimeSpan.FromMilliseconds(250);

    private readonly Calculator _calculator;
    private readonly ViewBoard _board;
    private readonly ReferenceKeeper _references;
    private readonly TimeProvider _clock;
    private readonly Thread _thread;
    private volatile bool _isStopping;
    private long _lastProgress;

    public LivePipeline(
        Calculator calculator, ViewBoard board, ReferenceKeeper references, RightOfWay rightOfWay, TimeProvider clock, ILogger logger)
    {
        _calculator = calculator;
        _board = board;
        _references = references;
        _clock = clock;
        _lastProgress = clock.GetTimestamp();
        Trigger = new(calculator.Site, clock);
        _thread = new(() => Run(rightOfWay, logger)) { Name = "aia first stage", IsBackground = true };
        _thread.Start();
    }

    /// <summary>Where the inputs' values go.</summary>
    public ChangeTrigger Trigger { get; }

    public TimeSpan Latency { get; private set; }

    /// <summary>Whether it has lately finished a result, or found nothing to do.</summary>
    public bool IsProgressing =>
        _clock.GetElapsedTime(Volatile.Read(ref _lastProgress)).TotalSeconds <= _calculator.Site.Options.Trigger.StaleSeconds;

    /// <summary>A hung calculation must not hold up the stop.</summary>
    public void Dispose()
    {
        _isStopping = true;
        Trigger.Force();
        _thread.Join(TimeSpan.FromSeconds(2));
    }

    /// <summary>If it dies, it makes no progress: the status turns STALE, and the watchdog has the daemon restarted.</summary>
    private void Run(RightOfWay rightOfWay, ILogger logger)
    {
        try
        {
            MachineState? last = null;
            while (!_isStopping)
            {
                if (Trigger.Take(Pulse) is { } due && !_isStopping)
                {
                    rightOfWay.Hold(() =>
                    {
                        last = _calculator.Model.Follow(last, due.State);
                        Answer(last, due.Overdue);
                    });
                }

                Volatile.Write(ref _lastProgress, _clock.GetTimestamp());
            }
        }
        catch (Exception failure)
        {
            logger.LogCritical(failure, "The first stage has stopped: {Reason}", failure.Message);
        }
    }

    private void Answer(MachineState state, TimeSpan overdue)
    {
        var start = _clock.GetTimestamp();
        var result = _calculator.Calculate(state) with { Sequence = _board.View.Result.Sequence + 1 };
        var first = _references.FirstFrom(result);
        Volatile.Write(ref _lastProgress, _clock.GetTimestamp());
        _board.Change(view => view with { Result = result, Gauges = null, Reference = view.Reference ?? first, IsStale = false });
        Latency = overdue + _clock.GetElapsedTime(start);
    }
}
