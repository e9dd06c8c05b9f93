using System.Net;
using Aia.Epics.ChannelAccess.Protocol;
using Aia.Epics.ChannelAccess.Server;

namespace Aia.Epics.ChannelAccess;

/// <summary>A PV that a server offers, with the fields of a record. It is INVALID until the first post. Thread-safe.</summary>
public sealed class ServedPv
{
    private static readonly TimeSpan StampStep = TimeSpan.FromMicroseconds(1);

    private readonly Lock _gate = new();
    private readonly LinkedList<Subscription> _subscriptions = new();
    private Dictionary<string, (ServedPv Pv, RecordField Field)>? _fields;
    private PvValue _lastMonitored, _lastArchived;
    private volatile Sample _sample;
    private volatile PvProperties _properties;

    /// <summary>A PV with room for that many elements: 1 makes it a scalar.</summary>
    public ServedPv(string name, PvType type, int capacity = 1, PvProperties? properties = null)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(capacity, 1);
        (Name, Type, Capacity, _properties) = (name, type, capacity, properties ?? PvProperties.None);
        _sample = new(Fit(default), new(AlarmSeverity.Invalid, AlarmStatus.Udf), default);
        _lastMonitored = _lastArchived = _sample.Value;
    }

    /// <summary>The record's name.</summary>
    public string Name { get; }

    /// <summary>The native type.</summary>
    public PvType Type { get; }

    /// <summary>The most elements that it holds.</summary>
    public int Capacity { get; }

    /// <summary>What was last posted.</summary>
    public Sample Sample => _sample;

    /// <summary>Changing them sends a property event.</summary>
    public PvProperties Properties
    {
        get => _properties;
        set
        {
            lock (_gate)
            {
                if (value != _properties)
                {
                    _properties = value;
                    Notify(EventMask.Property);
                }
            }
        }
    }

    /// <summary>
    /// Makes the PV writable. It gets each written value, in the native type, and the client's address. If it throws,
    /// the write fails; otherwise the value is posted. That client's other requests wait for it, so it must be quick.
    /// </summary>
    public Action<PvValue, IPAddress>? OnWrite { get; init; }

    /// <summary>Which clients may write; all by default. Channel Access has no authentication beyond this address.</summary>
    public Func<IPAddress, bool> MayWrite { get; init; } = _ => true;

    /// <summary>RTYP: the record type that a field belongs to, or that holds such a value.</summary>
    internal string RecordType => Parent?.RecordType ?? (Capacity > 1 ? "waveform" : (Type, OnWrite is null) switch
    {
        (PvType.Text, var input) => input ? "stringin" : "stringout",
        (PvType.Choice, var input) => input ? "mbbi" : "mbbo",
        (PvType.Real32 or PvType.Real64, var input) => input ? "ai" : "ao",
        (_, var input) => input ? "longin" : "longout",
    });

    private ServedPv? Parent { get; init; }

    /// <summary>Sets the value, cut to the capacity. The time is now by default, and is always made later than the last.</summary>
    /// <exception cref="ArgumentException">A string cannot be converted to the PV's type.</exception>
    public void Post(PvValue value, Alarm alarm = default, DateTimeOffset? time = null)
    {
        value = Fit(
            Conversion.Store(value, PvType.Real64, Type, _properties)
                ?? throw new ArgumentException($"{Name} cannot hold '{value.Text}'.", nameof(value)));
        var stamp = time ?? DateTimeOffset.UtcNow;
        lock (_gate)
        {
            var events = (alarm != _sample.Alarm ? EventMask.Alarm : 0)
                | (Passes(ref _lastMonitored, value, _properties.MonitorDeadband) ? EventMask.Value : 0)
                | (Passes(ref _lastArchived, value, _properties.ArchiveDeadband) ? EventMask.Archive : 0);

            // A field carries its record's alarm, but has no event until it changes itself.
            events = Parent is not null && events == EventMask.Alarm ? EventMask.None : events;

            // An archiver drops a sample that is not later than the one before.
            _sample = new(value, alarm, stamp > _sample.Time || Parent is not null ? stamp : _sample.Time + StampStep);
            Notify(events);
        }
    }

    /// <summary>Null if the record has no such field.</summary>
    internal ServedPv? Field(string field)
    {
        lock (_gate)
        {
            if (field is "VAL" or "" || (_fields ??= []).ContainsKey(field))
            {
                return field is "VAL" or "" ? this : _fields![field].Pv;
            }

            if (RecordFields.Find(this, field) is not { } found)
            {
                return null;
            }

            var pv = new ServedPv($"{Name}.{field}", found.Type, found.Capacity, found.Properties?.Invoke(_properties)) { Parent = this };
            pv.Post(found.Read(this), _sample.Alarm, _sample.Time);
            _fields[field] = (pv, found);
            return pv;
        }
    }

    /// <summary>The subscriber gets the present value at once, whatever its mask.</summary>
    internal void Subscribe(Subscription subscription)
    {
        lock (_gate)
        {
            _subscriptions.AddLast(subscription.PlaceAtPv);
            subscription.Circuit.Deliver(subscription, _sample);
        }
    }

    internal void Unsubscribe(Subscription subscription)
    {
        lock (_gate)
        {
            _subscriptions.Remove(subscription.PlaceAtPv);
        }
    }

    private static bool Passes(ref PvValue last, PvValue value, double deadband)
    {
        var withinDeadband = deadband > 0 && value.Count == 1 && Math.Abs(value.Number - last.Number) <= deadband;
        var passes = deadband < 0 || !(withinDeadband || value == last);
        last = passes ? value : last;
        return passes;
    }

    /// <summary>A scalar always has a value.</summary>
    private PvValue Fit(PvValue value) => value.Count > 0 || Capacity > 1 ? value.First(Capacity) : Type == PvType.Text ? new("") : new(0);

    private void Notify(EventMask events)
    {
        foreach (var subscription in _subscriptions)
        {
            if ((subscription.Mask & events) != 0)
            {
                subscription.Circuit.Deliver(subscription, _sample);
            }
        }

        if (_fields is null)
        {
            return;
        }

        foreach (var (pv, field) in _fields.Values)
        {
            if (events == EventMask.Property && field.Properties is { } follow)
            {
                pv.Properties = follow(_properties);
            }

            pv.Post(field.Read(this), _sample.Alarm, _sample.Time);
        }
    }
}
