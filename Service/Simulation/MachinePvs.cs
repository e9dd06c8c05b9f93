using System.Net;
using Aia.Epics.ChannelAccess;
using Aia.Service.Sites;

namespace Aia.Service.Simulation;

/// <summary>
/// The records of a <see cref="VirtualMachine"/>: one to read for each signal, and one to set for each supply.
/// Signals that are elements of one array share a waveform.
/// </summary>
internal sealed class MachinePvs
{
    private static readonly Alarm NoSignal = new(AlarmSeverity.Invalid, AlarmStatus.Soft);

    private readonly VirtualMachine _machine;
    private readonly (ServedPv Pv, Slot[] Slots)[] _records;

    /// <summary><paramref name="set"/> gets each write, by signal. A signal that has only one PV is set through that.</summary>
    public MachinePvs(VirtualMachine machine, Action<int, double> set)
    {
        _machine = machine;
        var setpoints = machine.Signals.Where(VirtualMachine.HasReadback).Select(signal => new Slot(signal, IsSetpoint: true));
        var slots = machine.Signals.Select(signal => new Slot(signal, IsSetpoint: false)).Concat(setpoints);
        _records = [.. slots.GroupBy(slot => slot.Name.Whole).Select(record => (Record(record.Key, [.. record], set), record.ToArray()))];
    }

    public IEnumerable<ServedPv> All => _records.Select(record => record.Pv);

    public void Post()
    {
        var now = DateTimeOffset.UtcNow;
        foreach (var (pv, slots) in _records)
        {
            var readings = Array.ConvertAll(slots, Read);
            var isDead = Array.TrueForAll(readings, reading => reading.Quality != Quality.Good);
            var values = new double[pv.Capacity];
            foreach (var (slot, reading) in slots.Zip(readings))
            {
                // An array has one alarm for all its elements, so a bad one among good ones can only be NaN.
                values[slot.At] = isDead || reading.Quality == Quality.Good ? reading.Value : double.NaN;
            }

            var value = new PvValue([.. values]);
            if (!Array.TrueForAll(slots, slot => slot.IsSetpoint) || pv.Sample.Value != value || pv.Sample.Alarm != default)
            {
                pv.Post(value, isDead ? NoSignal : default, now);
            }
        }
    }

    private static ServedPv Record(string name, Slot[] slots, Action<int, double> set)
    {
        var writable = Array.FindAll(slots, slot => slot.IsWritable);
        var properties = slots.Length == 1 ? Properties(slots[0].Signal) : Properties(slots[0].Signal) with { Description = "" };
        return new(name, PvType.Real64, slots.Max(slot => slot.At) + 1, properties) { OnWrite = writable.Length == 0 ? null : Write };

        void Write(PvValue value, IPAddress writer)
        {
            var written = Array.FindAll(writable, slot => slot.At < value.Numbers.Length);
            if (written.Length == 0 || Array.Exists(written, slot => !double.IsFinite(value.Numbers[slot.At])))
            {
                throw new ArgumentException($"{name} needs a finite number");
            }

            Array.ForEach(written, slot => set(slot.Signal.Index, value.Numbers[slot.At]));
        }
    }

    private static PvProperties Properties(Input signal) => new()
    {
        Description = signal.Label,
        Units = signal.Unit,
        Precision = signal.Resolution > 0 ? Math.Clamp(1 - (int)Math.Floor(Math.Log10(signal.Resolution)), 0, 12) : 6,
        DisplayRange = double.IsFinite(signal.Range.Max - signal.Range.Min) ? signal.Range : default,
    };

    private Reading Read(Slot slot) =>
        slot.IsSetpoint ? Reading.Good(_machine.Setpoint(slot.Signal.Index)) : _machine.Read(slot.Signal.Index);

    /// <summary>One number of a record.</summary>
    private sealed record Slot(Input Signal, bool IsSetpoint)
    {
        public (string Whole, int? Index) Name { get; } = PvName.Split(IsSetpoint ? Signal.SetpointPv! : Signal.Pv);

        public int At => Name.Index ?? 0;

        public bool IsWritable => IsSetpoint || (VirtualMachine.IsSettable(Signal) && !VirtualMachine.HasReadback(Signal));
    }
}
