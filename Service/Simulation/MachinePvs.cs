using Aia.Epics.ChannelAccess;
using Aia.Service.Machine;
using Aia.Service.Sites;

namespace Aia.Service.Simulation;

/// <summary>The records of a <see cref="VirtualMachine"/>: one to read for each signal, and one to set for each supply.</summary>
internal sealed class MachinePvs
{
    private static readonly Alarm NoSignal = new(AlarmSeverity.Invalid, AlarmStatus.Soft);

    private readonly VirtualMachine _machine;
    private readonly ServedPv[] _readbacks;
    private readonly ServedPv?[] _setpoints;

    /// <summary><paramref name="set"/> gets each write, by signal. A signal that has only one PV is set through that.</summary>
    public MachinePvs(VirtualMachine machine, Action<int, double> set)
    {
        _machine = machine;
        _readbacks = [.. machine.Signals.Select(signal => Record(signal.Pv, signal, writable: VirtualMachine.IsSettable(signal) && !VirtualMachine.HasReadback(signal)))];
        _setpoints = [.. machine.Signals.Select(signal => VirtualMachine.HasReadback(signal) ? Record(signal.SetpointPv!, signal, writable: true) : null)];

        ServedPv Record(string name, Input signal, bool writable) => new(name, PvType.Real64, properties: Properties(signal))
        {
            OnWrite = !writable ? null : (value, _) => set(signal.Index, double.IsFinite(value.Number) ? value.Number : throw new ArgumentException($"{name} needs a finite number")),
        };
    }

    public IEnumerable<ServedPv> All => _readbacks.Concat(_setpoints.OfType<ServedPv>());

    public void Post()
    {
        var now = DateTimeOffset.UtcNow;
        for (var signal = 0; signal < _readbacks.Length; signal++)
        {
            if (_setpoints[signal] is { } setpoint && (setpoint.Sample.Value.Number != _machine.Setpoint(signal) || setpoint.Sample.Alarm != default))
            {
                setpoint.Post(new(_machine.Setpoint(signal)), time: now);
            }

            var reading = _machine.Read(signal);
            _readbacks[signal].Post(new(reading.Value), reading.Quality == Quality.Good ? default : NoSignal, now);
        }
    }

    private static PvProperties Properties(Input signal) => new()
    {
        Description = signal.Label,
        Units = signal.Unit,
        Precision = signal.Resolution > 0 ? Math.Clamp(1 - (int)Math.Floor(Math.Log10(signal.Resolution)), 0, 12) : 6,
        DisplayRange = double.IsFinite(signal.Range.Max - signal.Range.Min) ? signal.Range : default,
    };
}
