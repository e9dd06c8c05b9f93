using System.Globalization;
using Aia.Epics.ChannelAccess;

namespace Aia.Epics.History;

internal enum SampleState
{
    Good,

    /// <summary>The severity was INVALID.</summary>
    Invalid,

    /// <summary>From this moment the PV could not be read.</summary>
    Disconnected,
}

/// <summary>One recorded value of a PV.</summary>
/// <param name="Pv">As the record names it.</param>
/// <param name="Time">To 100 ns. The default stands for a value with no stamp, in force from the start.</param>
/// <param name="Value">NaN unless the value is one number.</param>
/// <param name="State">How far the value can be believed.</param>
internal readonly record struct Sample(string Pv, DateTimeOffset Time, double Value, SampleState State = SampleState.Good)
{
    /// <summary>The value, where it is a string or a label.</summary>
    public string? Text { get; init; }

    /// <summary>The value, where it is an array of other than one element.</summary>
    public IReadOnlyList<double>? Elements { get; init; }

    /// <summary>The cause of its alarm, where the record keeps that.</summary>
    public AlarmStatus Status { get; init; }

    public static Sample Lost(string pv, DateTimeOffset time) => new(pv, time, double.NaN, SampleState.Disconnected);

    public static Sample Of(string pv, DateTimeOffset time, string text) =>
        ParseNumber(text) is { } number ? new(pv, time, number) : new(pv, time, double.NaN) { Text = text };

    public static Sample Of(string pv, DateTimeOffset time, IReadOnlyList<double> elements) =>
        elements is [var only] ? new(pv, time, only) : new(pv, time, double.NaN) { Elements = elements };

    public static Sample Of(string pv, DateTimeOffset time, IReadOnlyList<string> words) =>
        words is [var only] ? Of(pv, time, only) : Of(pv, time, [.. words.Select(word => ParseNumber(word) ?? double.NaN)]);

    /// <summary>None of these formats groups digits, so a comma can only be some locale's decimal mark.</summary>
    public static double? ParseNumber(string text) =>
        double.TryParse(text.Replace(',', '.').Replace('−', '-'), NumberStyles.Float, CultureInfo.InvariantCulture, out var number) ? number
        : text.Trim().TrimStart('-', '+').ToLowerInvariant() is "inf" or "nan" or "#n/a" ? double.NaN
        : null;

    /// <summary>By their names or numbers; empty where the record has none.</summary>
    public Sample WithAlarm(string severity, string status)
    {
        if (status.ToUpperInvariant() is "DISCONNECTED" or "ARCHIVE_OFF" or "ARCHIVE_DISABLED"
            || severity.StartsWith("DISCONNECT", StringComparison.OrdinalIgnoreCase))
        {
            return Lost(Pv, Time);
        }

        // Old archives mark their gaps with numbers above INVALID's 3.
        var isInvalid = severity.StartsWith("INVALID", StringComparison.OrdinalIgnoreCase)
            || severity.StartsWith("UNDEFINED", StringComparison.OrdinalIgnoreCase)
            || (severity.Length > 0 && ParseNumber(severity) >= 3);
        return this with { State = isInvalid ? SampleState.Invalid : State, Status = AlarmNames.ParseStatus(status) };
    }
}
