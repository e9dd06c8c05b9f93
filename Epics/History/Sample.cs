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

    /// <summary>Where the record states one, which need not be the PV's own.</summary>
    public string? Unit { get; init; }

    public static Sample Lost(string pv, DateTimeOffset time) => new(pv, time, double.NaN, SampleState.Disconnected);

    public static Sample Of(string pv, DateTimeOffset time, string text) =>
        ParseNumber(text) is { } number ? new(pv, time, number) : new(pv, time, double.NaN) { Text = text };

    public static Sample Of(string pv, DateTimeOffset time, IReadOnlyList<double> elements) =>
        elements is [var only] ? new(pv, time, only) : new(pv, time, double.NaN) { Elements = elements };

    public static Sample Of(string pv, DateTimeOffset time, IReadOnlyList<string> words) =>
        words is [var only] ? Of(pv, time, only) : Of(pv, time, [.. words.Select(word => ParseNumber(word) ?? double.NaN)]);

    /// <summary>One element of an array, under that element's name; NaN if the array is too short.</summary>
    public Sample ElementAt(int index, string name) => this with
    {
        Pv = name,
        Value = Elements is null ? (index == 0 ? Value : double.NaN) : index < Elements.Count ? Elements[index] : double.NaN,
        Elements = null,
    };

    /// <summary>None of these formats groups digits, so a comma can only be some locale's decimal mark.</summary>
    public static double? ParseNumber(string text) =>
        double.TryParse(text.Replace(',', '.').Replace('−', '-'), NumberStyles.Float, CultureInfo.InvariantCulture, out var number) ? number
        : text.Trim().TrimStart('-', '+').ToLowerInvariant() is "inf" or "nan" or "#n/a" ? double.NaN
        : null;

    /// <summary>Whether it is a severity or a status that <see cref="WithAlarm"/> knows.</summary>
    public static bool IsAlarmWord(string word) => AlarmNames.ParseStatus(word) != AlarmStatus.None || MarksGap(word) || MarksInvalid(word)
        || word.ToUpperInvariant().Split('_', ' ')[0] is "0" or "NO" or "NONE" or "OK" or "GOOD" or "MINOR" or "MAJOR";

    /// <summary>By their names or numbers; empty where the record has none.</summary>
    public Sample WithAlarm(string severity, string status)
    {
        if (severity.Length == 0 && status.Length == 0)
        {
            return this;
        }

        // Old archives mark their gaps with numbers above INVALID's 3. Some tables have one column for both words.
        var isInvalid = MarksInvalid(severity)
            || ParseNumber(severity) >= 3
            || status.StartsWith("INVALID", StringComparison.OrdinalIgnoreCase);
        var cause = AlarmNames.ParseStatus(status.Length > 0 || ParseNumber(severity) is not null ? status : severity);
        return MarksGap(severity) || MarksGap(status)
            ? Lost(Pv, Time)
            : this with { State = isInvalid ? SampleState.Invalid : State, Status = cause };
    }

    private static bool MarksInvalid(string word) =>
        word.Contains("INVALID", StringComparison.OrdinalIgnoreCase) || word.StartsWith("UNDEFINED", StringComparison.OrdinalIgnoreCase);

    private static bool MarksGap(string word) =>
        word.ToUpperInvariant() is "DISCONNECTED" or "DISCONNECT" or "ARCHIVE_OFF" or "ARCHIVE_DISABLED";
}
