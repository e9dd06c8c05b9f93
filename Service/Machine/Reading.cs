using Aia.Epics.ChannelAccess;

namespace Aia.Service.Machine;

/// <summary>How far an input's value can be believed. The journal stores these numbers.</summary>
internal enum Quality
{
    /// <summary>No value has ever arrived.</summary>
    Missing = 0,

    Good = 1,

    /// <summary>The PV is gone. The value, unless NaN, is its last.</summary>
    Disconnected = 2,

    /// <summary>The PV's severity is INVALID.</summary>
    Invalid = 3,

    /// <summary>There is no value, and the user asked for the design lattice to fill the gap.</summary>
    Design = 4,
}

/// <summary>One input's value, in its PV's units.</summary>
internal readonly record struct Reading(double Value, Quality Quality)
{
    public static Reading Missing { get; } = new(double.NaN, Quality.Missing);

    public bool IsUsable => Quality == Quality.Good && double.IsFinite(Value);

    public static Reading Good(double value) => new(value, Quality.Good);

    /// <summary>What a PV's sample amounts to; null is a lost PV.</summary>
    public static Reading Of(Sample? sample) => sample is null
        ? new(double.NaN, Quality.Disconnected)
        : new(sample.Value.Number, sample.Alarm.Severity == AlarmSeverity.Invalid ? Quality.Invalid : Quality.Good);
}
