using Aia.Service.Machine;
using Aia.Service.Sites;

namespace Aia.Service.Replay.Sources;

/// <summary>The value in force of each input, as samples pass in the order of time.</summary>
internal sealed class HeldInputs(Site site)
{
    /// <summary>A readback this quiet may no longer be archived.</summary>
    public static readonly TimeSpan OldForReadback = TimeSpan.FromDays(7);

    private readonly Reading[] _readings = [.. MachineState.Empty(site).Readings];

    /// <summary>Deadbands count from here, so that a slow drift adds up.</summary>
    private readonly Reading[] _anchors = [.. MachineState.Empty(site).Readings];
    private readonly double[] _setpoints = [.. site.Inputs.Select(_ => double.NaN)];
    private readonly bool[] _hasReadback = new bool[site.Inputs.Length];
    private readonly long[] _stamps = new long[site.Inputs.Length];

    /// <summary>Of the last sample of the PV that is read; null if there is none, or the input has no usable value.</summary>
    public DateTimeOffset? StampOf(Input input) =>
        _stamps[input.Index] > 0 && _readings[input.Index].IsUsable ? new(_stamps[input.Index], TimeSpan.Zero) : null;

    /// <summary>Whether the sample is worth a new result.</summary>
    public bool Apply(Spooled sample)
    {
        var (i, input, reading) = (sample.Input, site.Inputs[sample.Input], sample.Reading);
        if (sample.IsSetpoint)
        {
            var disagreed = input.Disagrees(_setpoints[i], _readings[i].Value);
            _setpoints[i] = reading.IsUsable ? reading.Value : double.NaN;
            if (IsLeftBehind(input, sample))
            {
                reading = reading with { Quality = Quality.LeftBehind };
            }
            else if (_hasReadback[i])
            {
                return disagreed != input.Disagrees(_setpoints[i], _readings[i].Value);
            }
        }
        else
        {
            _hasReadback[i] |= reading.Quality != Quality.Disconnected;
            if (!_hasReadback[i] && _readings[i].IsUsable)
            {
                // A readback that never answered does not spoil its setpoint.
                return false;
            }
        }

        _readings[i] = reading;
        _stamps[i] = sample.IsSetpoint ? _stamps[i] : sample.Ticks;
        var moved = input.Moved(_anchors[i], reading);
        _anchors[i] = moved ? reading : _anchors[i];
        return moved;
    }

    public MachineState Take(DateTimeOffset time)
    {
        _readings.CopyTo(_anchors, 0);
        return new(time, [.. _readings]) { Setpoints = [.. _setpoints] };
    }

    /// <summary>A readback that is far from its setpoint stays, and warns: the supply may have been off all that time.</summary>
    private bool IsLeftBehind(Input input, Spooled setpoint)
    {
        var (i, readback) = (input.Index, _readings[input.Index]);
        var hasMoved = setpoint.Ticks - _stamps[i] > OldForReadback.Ticks
            && Math.Abs(setpoint.Value - readback.Value) > input.Deadband
            && !input.Disagrees(setpoint.Value, readback.Value);
        return _hasReadback[i] && readback.IsUsable && setpoint.Reading.IsUsable && (hasMoved || readback.Quality == Quality.LeftBehind);
    }
}
