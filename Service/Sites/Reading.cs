using Aia.Epics.ChannelAccess;

namespace Aia.Service.Sites;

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

    /// <summary>With this and the following, the record has a value, but says that it may not be the device's.</summary>
    Disabled = 5,
    Simulated = 6,
    CommError = 7,
    TimedOut = 8,
    ReadError = 9,
    NeverSet = 10,

    /// <summary>In a history: the readback fell silent long ago, and the value is its setpoint's.</summary>
    LeftBehind = 11,
}

/// <summary>One input's value, in its PV's units.</summary>
internal readonly record struct Reading(double Value, Quality Quality)
{
    public static Reading Missing { get; } = new(double.NaN, Quality.Missing);

    /// <summary>With <see cref="Quality.Design"/>: it fills no gap in a record, but stands for an input that has not been in it.</summary>
    public bool IsUnrecorded { get; init; }

    /// <summary>A doubtful value is still the best guess.</summary>
    public bool IsUsable => (Quality == Quality.Good || Doubt is not null) && double.IsFinite(Value);

    public bool IsConnected => Quality is not (Quality.Missing or Quality.Disconnected or Quality.Design);

    /// <summary>Why the value may not be the device's, in words that follow the PV's name; or null.</summary>
    public string? Doubt => Quality switch
    {
        Quality.Disabled => "is disabled, so its value is frozen",
        Quality.Simulated => "is in simulation mode",
        Quality.CommError => "cannot reach its device (COMM)",
        Quality.TimedOut => "gets no answer from its device (TIMEOUT)",
        Quality.ReadError => "cannot read its device (READ)",
        Quality.NeverSet => "has never been set (UDF)",
        Quality.LeftBehind => "has long had no sample, though its setpoint moves, so that stands in",
        _ => null,
    };

    public static Reading Good(double value) => new(value, Quality.Good);

    /// <summary>What a PV's sample amounts to; null is a lost PV.</summary>
    public static Reading Of(Sample? sample) =>
        sample is null ? new(double.NaN, Quality.Disconnected) : Of(sample.Value.Number, sample.Alarm);

    /// <summary>An alarm about the value's size says nothing against the value.</summary>
    public static Reading Of(double value, Alarm alarm) => new(value, alarm switch
    {
        { Severity: AlarmSeverity.Invalid } => Quality.Invalid,
        { Status: AlarmStatus.Disable } => Quality.Disabled,
        { Status: AlarmStatus.Simm } => Quality.Simulated,
        { Status: AlarmStatus.Comm } => Quality.CommError,
        { Status: AlarmStatus.Timeout } => Quality.TimedOut,
        { Status: AlarmStatus.Read } => Quality.ReadError,
        { Status: AlarmStatus.Udf, Severity: not AlarmSeverity.None } => Quality.NeverSet,
        _ => Quality.Good,
    });
}
