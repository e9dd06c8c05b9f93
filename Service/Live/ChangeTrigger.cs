using Aia.Service.Machine;
using Aia.Service.Sites;

namespace Aia.Service.Live;

/// <summary>A state that is due, and how long ago it became so.</summary>
internal sealed record DueState(MachineState State, TimeSpan Overdue);

/// <summary>Keeps the newest value of every input, and decides when they are worth a new result. Nothing queues up.</summary>
internal sealed class ChangeTrigger
{
    private readonly object _gate = new();
    private readonly Site _site;
    private readonly TimeProvider _clock;
    private readonly long _epoch;
    private readonly Reading[] _readings;
    private readonly double[] _setpoints;

    /// <summary>Each input's value in the last snapshot, or at its last move since. Deadbands count from here, so drift adds up.</summary>
    private readonly Reading[] _anchors;
    private readonly bool[] _moved;

    /// <summary>For each input, the count of <see cref="Updates"/> at its last.</summary>
    private readonly long[] _updatedAt;
    private TimeSpan? _firstMove;
    private TimeSpan _lastMove;
    private bool _forced, _started;
    private int _missing;

    public ChangeTrigger(Site site, TimeProvider clock)
    {
        _site = site;
        _clock = clock;
        _epoch = clock.GetTimestamp();
        _readings = [.. MachineState.Empty(site).Readings];
        _anchors = [.. _readings];
        _moved = new bool[_readings.Length];
        _updatedAt = new long[_readings.Length];
        _missing = site.Inputs.Count(input => input.IsUsed);
        _setpoints = [.. _readings.Select(_ => double.NaN)];
        _firstMove = TimeSpan.Zero;
    }

    /// <summary>Values that have arrived.</summary>
    public long Updates { get; private set; }

    /// <summary>Moves of an input that a newer move replaced before they were computed.</summary>
    public long Skipped { get; private set; }

    /// <summary>Monotonic, so a step of the wall clock changes nothing here.</summary>
    private TimeSpan Now => _clock.GetElapsedTime(_epoch);

    private TimeSpan? Due
    {
        get
        {
            var options = _site.Options.Trigger;
            return _firstMove is not { } first ? null
                : _forced ? first
                : !_started && _missing > 0 ? TimeSpan.FromSeconds(options.StartupSeconds)
                : TimeSpan.FromSeconds(
                    Math.Min(_lastMove.TotalSeconds + options.SettleSeconds, first.TotalSeconds + options.LongestWaitSeconds));
        }
    }

    /// <summary>A PV that has gone keeps its last good value.</summary>
    public void Update(Input input, Reading reading)
    {
        lock (_gate)
        {
            var (i, last) = (input.Index, _readings[input.Index]);
            if (reading.Quality == Quality.Disconnected)
            {
                reading = reading with { Value = last.Quality == Quality.Invalid ? double.NaN : last.Value };
            }

            var isFirst = input.IsUsed && last.Quality == Quality.Missing && reading.Quality != Quality.Missing;
            _missing -= isFirst ? 1 : 0;
            _readings[i] = reading;
            Updates++;
            _updatedAt[i] = Updates;

            // A gauge's first value counts, since the first result waits for it.
            if ((isFirst || !input.IsGauge) && input.Moved(_anchors[i], reading))
            {
                Skipped += _moved[i] ? 1 : 0;
                (_anchors[i], _moved[i]) = (reading, true);
                Move(wake: isFirst && _missing == 0);
            }
        }
    }

    /// <summary>
    /// Takes a value that was read, unless a monitor has brought one since <see cref="Updates"/> stood at <paramref name="asOf"/>.
    /// </summary>
    public void Refresh(Input input, Reading reading, long asOf)
    {
        lock (_gate)
        {
            if (_updatedAt[input.Index] <= asOf)
            {
                Update(input, reading);
            }
        }
    }

    /// <summary>A setpoint matters only when it starts or stops disagreeing with its readback.</summary>
    public void UpdateSetpoint(Input input, double value)
    {
        lock (_gate)
        {
            var (readback, last) = (_readings[input.Index].Value, _setpoints[input.Index]);
            _setpoints[input.Index] = value;
            if (input.Disagrees(value, readback) != input.Disagrees(last, readback))
            {
                Move(wake: false);
            }
        }
    }

    public void Force()
    {
        lock (_gate)
        {
            (_forced, _firstMove) = (true, Now);
            Monitor.Pulse(_gate);
        }
    }

    /// <summary>The inputs as they are now, whether due or not.</summary>
    public MachineState Peek()
    {
        lock (_gate)
        {
            return new(_clock.GetUtcNow(), [.. _readings]) { Setpoints = [.. _setpoints] };
        }
    }

    /// <summary>One consistent snapshot, if one is due now or after waiting at most that long.</summary>
    public DueState? Take(TimeSpan patience = default)
    {
        lock (_gate)
        {
            if (((Due - Now) ?? patience) is var wait && wait > TimeSpan.Zero && patience > TimeSpan.Zero)
            {
                Monitor.Wait(_gate, (int)Math.Ceiling(Math.Min(wait.TotalMilliseconds, patience.TotalMilliseconds)));
            }

            if (Now - Due is not { Ticks: >= 0 } overdue)
            {
                return null;
            }

            _readings.CopyTo(_anchors, 0);
            Array.Clear(_moved);
            (_firstMove, _forced, _started) = (null, false, true);
            return new(Peek(), overdue);
        }
    }

    private void Move(bool wake)
    {
        _lastMove = Now;
        if (_firstMove is null || wake)
        {
            _firstMove = _lastMove;
            Monitor.Pulse(_gate);
        }
    }
}
