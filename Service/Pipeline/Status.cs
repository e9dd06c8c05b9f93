using Aia.Epics.ChannelAccess;

namespace Aia.Service.Pipeline;

/// <summary>The verdict on a state. The numbers are those of the STATUS PV.</summary>
internal enum Status
{
    Ok = 0,

    /// <summary>The numbers hold, but something deserves a look.</summary>
    Warning = 1,

    /// <summary>A major limit is passed.</summary>
    Alarm = 2,

    Unstable = 3,
    NoOrbit = 4,

    /// <summary>An input that the model needs is missing or bad.</summary>
    BadInputs = 5,

    /// <summary>The calculation threw, or found no aperture.</summary>
    Failed = 6,

    Starting = 7,

    /// <summary>The inputs have changed, and no new result has come in time.</summary>
    Stale = 8,
}

internal static class StatusMeaning
{
    /// <summary>From the mildest to the gravest: each hides those before it.</summary>
    private static readonly (Status Status, string Label, AlarmSeverity Severity, bool IsBlind)[] Table =
    [
        (Status.Ok, "OK", AlarmSeverity.None, false),
        (Status.Warning, "WARNING", AlarmSeverity.Minor, false),
        (Status.Alarm, "ALARM", AlarmSeverity.Major, false),
        (Status.Unstable, "UNSTABLE", AlarmSeverity.Invalid, false),
        (Status.NoOrbit, "NO_ORBIT", AlarmSeverity.Invalid, false),
        (Status.BadInputs, "BAD_INPUTS", AlarmSeverity.Invalid, true),
        (Status.Failed, "FAILED", AlarmSeverity.Invalid, true),
        (Status.Starting, "STARTING", AlarmSeverity.Invalid, true),
        (Status.Stale, "STALE", AlarmSeverity.Invalid, true),
    ];

    /// <summary>The states of an enum PV.</summary>
    public static ImmutableArray<string> Labels { get; } = [.. Enum.GetValues<Status>().Select(Label)];

    public static int Gravity(this Status status) => Array.FindIndex(Table, row => row.Status == status);

    /// <summary>That of the numbers which it concerns.</summary>
    public static AlarmSeverity Severity(this Status status) => Table[status.Gravity()].Severity;

    /// <summary>The word that PVs, pages and files use.</summary>
    public static string Label(this Status status) => Table[status.Gravity()].Label;

    /// <summary>Whether the machine's state is unknown. An unstable machine is known, and has causes and cures.</summary>
    public static bool IsBlind(this Status status) => Table[status.Gravity()].IsBlind;
}
