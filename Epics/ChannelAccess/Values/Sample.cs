namespace Aia.Epics.ChannelAccess;

/// <summary>A PV's value at one time.</summary>
/// <param name="Value">The value.</param>
/// <param name="Alarm">Its alarm.</param>
/// <param name="Time">Its time stamp; the default if the PV was never set.</param>
public sealed record Sample(PvValue Value, Alarm Alarm, DateTimeOffset Time);

/// <summary>How far a value can be relied on, and why. The default is no alarm.</summary>
public readonly record struct Alarm(AlarmSeverity Severity, AlarmStatus Status);

/// <summary>How grave an alarm is.</summary>
public enum AlarmSeverity
{
    /// <summary>NO_ALARM.</summary>
    None = 0,

    /// <summary>MINOR.</summary>
    Minor = 1,

    /// <summary>MAJOR.</summary>
    Major = 2,

    /// <summary>INVALID: the value means nothing.</summary>
    Invalid = 3,
}

/// <summary>The cause of an alarm. An IOC may send other codes too.</summary>
public enum AlarmStatus
{
    /// <summary>NO_ALARM.</summary>
    None = 0,

    /// <summary>The device could not be read.</summary>
    Read = 1,

    /// <summary>The device could not be written.</summary>
    Write = 2,

    /// <summary>Above the major limit.</summary>
    HiHi = 3,

    /// <summary>Above the minor limit.</summary>
    High = 4,

    /// <summary>Below the major limit.</summary>
    LoLo = 5,

    /// <summary>Below the minor limit.</summary>
    Low = 6,

    /// <summary>In an alarming state.</summary>
    State = 7,

    /// <summary>The state has changed.</summary>
    ChangeOfState = 8,

    /// <summary>The source cannot be reached.</summary>
    Comm = 9,

    /// <summary>The value is too old.</summary>
    Timeout = 10,

    /// <summary>The device is at a limit of its own.</summary>
    HardwareLimit = 11,

    /// <summary>The calculation has no answer.</summary>
    Calc = 12,

    /// <summary>The record is not being processed.</summary>
    Scan = 13,

    /// <summary>An input is in alarm.</summary>
    Link = 14,

    /// <summary>Raised by the application.</summary>
    Soft = 15,

    /// <summary>The record's subroutine is missing.</summary>
    BadSubroutine = 16,

    /// <summary>The value was never set.</summary>
    Udf = 17,

    /// <summary>The record is disabled, so its value is frozen.</summary>
    Disable = 18,

    /// <summary>The record is in simulation mode.</summary>
    Simm = 19,

    /// <summary>The value may not be read.</summary>
    ReadAccess = 20,

    /// <summary>The value may not be written.</summary>
    WriteAccess = 21,
}
