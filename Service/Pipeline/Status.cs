namespace Aia.Service.Pipeline;

/// <summary>The state of a result, from the best to the worst. The numbers are those of the STATUS PV.</summary>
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

    /// <summary>The calculation threw.</summary>
    Failed = 6,

    Starting = 7,

    /// <summary>The inputs have changed, and no new result has come in time.</summary>
    Stale = 8,
}

/// <summary>EPICS alarm severities, with their numbers.</summary>
internal enum Severity
{
    None = 0,
    Minor = 1,
    Major = 2,
    Invalid = 3,
}

internal static class StatusMeaning
{
    public static Severity Severity(this Status status) => (Severity)Math.Min((int)status, (int)Pipeline.Severity.Invalid);

    /// <summary>The word that PVs, pages and files use.</summary>
    public static string Label(this Status status) => status switch
    {
        Status.NoOrbit => "NO_ORBIT",
        Status.BadInputs => "BAD_INPUTS",
        _ => status.ToString().ToUpperInvariant(),
    };
}
