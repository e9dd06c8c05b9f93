using System.Globalization;

namespace Aia.Epics.ChannelAccess;

/// <summary>Alarm statuses as EPICS spells them.</summary>
internal static class AlarmNames
{
    /// <summary>By their codes.</summary>
    public static ImmutableArray<string> Statuses { get; } =
    [
        "NO_ALARM", "READ", "WRITE", "HIHI", "HIGH", "LOLO", "LOW", "STATE", "COS", "COMM", "TIMEOUT", "HWLIMIT", "CALC", "SCAN", "LINK",
        "SOFT", "BAD_SUB", "UDF", "DISABLE", "SIMM", "READ_ACCESS", "WRITE_ACCESS",
    ];

    /// <summary>Its code, for one that EPICS base does not have.</summary>
    public static string Label(this AlarmStatus status) => Statuses.ElementAtOrDefault((int)status) ?? $"{(int)status}";

    /// <summary>By code or name. Java's tools add _ALARM to the name. Anything else is no alarm.</summary>
    public static AlarmStatus ParseStatus(string text)
    {
        if (double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var code))
        {
            return (AlarmStatus)(int)code;
        }

        var name = text.Trim().Replace("_ALARM", "", StringComparison.OrdinalIgnoreCase);
        return (AlarmStatus)Math.Max(0, Statuses.IndexOf(name, StringComparer.OrdinalIgnoreCase));
    }
}
