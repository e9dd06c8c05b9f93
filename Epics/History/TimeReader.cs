using System.Globalization;
using System.Text.RegularExpressions;

namespace Aia.Epics.History;

/// <summary>How to read a date such as 03/04/2024.</summary>
internal enum DateOrder
{
    Dmy,
    Mdy,
}

/// <summary>Reads times as people and programs write them, and refuses any that could mean two moments.</summary>
/// <param name="zone">For times that state none.</param>
/// <param name="order">Null learns it from the first date that can be read only one way.</param>
internal sealed partial class TimeReader(TimeZoneInfo zone, DateOrder? order = null)
{
    private DateOrder? _order = order;

    /// <summary>Whether any time has taken the default zone.</summary>
    public bool UsedZone { get; private set; }

    /// <summary>For a record that says that its times are in UTC.</summary>
    public TimeReader InUtc() => new(TimeZoneInfo.Utc, _order);

    public static DateTimeOffset FromUnix(long seconds, long nanoseconds, int line) => seconds is >= 0 and < 1L << 36 && nanoseconds is >= 0 and < 1_000_000_000
        ? DateTimeOffset.UnixEpoch.AddTicks((seconds * TimeSpan.TicksPerSecond) + (nanoseconds / TimeSpan.NanosecondsPerTick))
        : throw new HistoryException(line, $"{seconds} s and {nanoseconds} ns is not a time");

    /// <exception cref="HistoryException">The text is no time, or is ambiguous.</exception>
    public DateTimeOffset Read(string text, int line) =>
        TryRead(text, line) ?? throw new HistoryException(line, $"{text.Quoted()} is not a time; write it as 2024-03-01T08:00:00Z, 2024-03-01 09:00, or in Unix seconds");

    /// <summary>Null if the text is no time.</summary>
    /// <exception cref="HistoryException">The text is ambiguous.</exception>
    public DateTimeOffset? TryRead(string text, int line)
    {
        text = text.Trim();
        if (decimal.TryParse(text.Replace(',', '.'), NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out var count))
        {
            return FromCount(count);
        }

        var clock = Clock().Match(text);
        if (Date(text.Remove(clock.Index, clock.Length).Trim(' ', ','), line) is not { } date || TimeOfDay(clock) is not { } timeOfDay)
        {
            return null;
        }

        var local = date.ToDateTime(TimeOnly.MinValue) + timeOfDay;
        return clock.Groups["zone"].Success ? new(local - Offset(clock.Groups["zone"].Value), TimeSpan.Zero) : InZone(local, text, line);
    }

    /// <summary>Z, UTC, +01:00, -0500 or UTC+1. Null for anything else.</summary>
    public static TimeSpan? TryOffset(string text) => OffsetAlone().IsMatch(text) ? Offset(text) : null;

    private static TimeSpan Offset(string text)
    {
        var digits = string.Concat(text.Where(char.IsAsciiDigit));
        var number = digits.Length == 0 ? 0 : int.Parse(digits, CultureInfo.InvariantCulture);
        return (text.Contains('-', StringComparison.Ordinal) ? -1 : 1) * (digits.Length > 2 ? new TimeSpan(number / 100, number % 100, 0) : TimeSpan.FromHours(number));
    }

    /// <summary>Unix seconds, or thousandths, millionths or billionths of them. Between 1973 and 2286 their sizes tell them apart.</summary>
    private static DateTimeOffset? FromCount(decimal count)
    {
        for (var unit = 1m; unit <= 1e9m; unit *= 1000)
        {
            if (count / unit is >= 1e8m and < 1e10m and var seconds)
            {
                return DateTimeOffset.UnixEpoch.AddTicks((long)(seconds * TimeSpan.TicksPerSecond));
            }
        }

        return null;
    }

    private static TimeSpan? TimeOfDay(Match clock)
    {
        var (hour, minute, second) = (Part("hour"), Part("minute"), Part("second"));
        if (clock.Groups["half"] is { Success: true, Value: var half })
        {
            hour = hour > 12 ? 24 : (hour % 12) + (half is "p" or "P" ? 12 : 0);
        }

        var ticks = long.Parse(clock.Groups["fraction"].Value.PadRight(7, '0').AsSpan(0, 7), CultureInfo.InvariantCulture);
        return hour < 24 && minute < 60 && second <= 60 ? new TimeSpan(hour, minute, second) + new TimeSpan(ticks) : null;

        int Part(string name) => clock.Groups[name].Success ? int.Parse(clock.Groups[name].ValueSpan, CultureInfo.InvariantCulture) : 0;
    }

    private DateOnly? Date(string text, int line)
    {
        if (NumericDate().Match(text) is not { Success: true } match)
        {
            // With the month in words, the order is plain.
            return NamedDate().IsMatch(text) && DateOnly.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AllowWhiteSpaces, out var named) && named.Year is >= 1970 and < 3000 ? named : null;
        }

        var (a, b, c) = (Part(1), Part(3), Part(4));
        if (match.Groups[1].Length == 4)
        {
            return Valid(a, b, c);
        }

        // 24-03-21 may begin or end with its year.
        if (match.Groups[2].Value == "-" && match.Groups[4].Length < 4)
        {
            return null;
        }

        var year = match.Groups[4].Length == 2 ? CultureInfo.InvariantCulture.Calendar.ToFourDigitYear(c) : c;
        var (dayFirst, monthFirst) = (Valid(year, b, a), Valid(year, a, b));
        _order ??= match.Groups[2].Value == "." || (monthFirst is null && dayFirst is not null) ? DateOrder.Dmy : dayFirst is null && monthFirst is not null ? DateOrder.Mdy : null;
        return _order switch
        {
            DateOrder.Dmy => dayFirst,
            DateOrder.Mdy => monthFirst,
            _ => dayFirst == monthFirst ? dayFirst : throw new HistoryException(line, $"'{text}' could be {dayFirst:d MMMM} or {monthFirst:d MMMM}; give --date-order dmy or mdy"),
        };

        int Part(int group) => int.Parse(match.Groups[group].ValueSpan, CultureInfo.InvariantCulture);

        static DateOnly? Valid(int year, int month, int day) =>
            year is >= 1970 and < 3000 && month is >= 1 and <= 12 && day >= 1 && day <= DateTime.DaysInMonth(year, month) ? new(year, month, day) : null;
    }

    private DateTimeOffset InZone(DateTime local, string text, int line)
    {
        UsedZone = true;
        if (zone.IsAmbiguousTime(local))
        {
            var offsets = string.Join(" or ", zone.GetAmbiguousTimeOffsets(local).Select(offset => new DateTimeOffset(local, offset).ToString("zzz", CultureInfo.InvariantCulture)));
            throw new HistoryException(line, $"'{text}' is ambiguous: it occurs twice in {zone.Id}, as the clocks go back; add its offset, or give --timezone {offsets}");
        }

        return zone.IsInvalidTime(local)
            ? throw new HistoryException(line, $"'{text}' never occurs in {zone.Id}, as the clocks go forward; is --timezone right?")
            : new(TimeZoneInfo.ConvertTimeToUtc(local, zone));
    }

    [GeneratedRegex(@"(?:(?<=[0-9])[T_]|\s|^)(?<hour>[0-9]{1,2}):(?<minute>[0-9]{2})(?::(?<second>[0-9]{2})(?:[.,](?<fraction>[0-9]+))?)?(?:\s?(?<half>[ap])\.?m\.?)?(?:\s*(?<zone>(?:UTC|GMT)?[+-][01]?[0-9](?::?[0-5][0-9])?|UTC|GMT|Z))?", RegexOptions.IgnoreCase)]
    private static partial Regex Clock();

    [GeneratedRegex(@"^(?:(?:UTC|GMT)?[+-](?:0?[0-9]|1[0-3])(?::?[0-5][0-9])?|UTC|GMT|Z)$", RegexOptions.IgnoreCase)]
    private static partial Regex OffsetAlone();

    [GeneratedRegex(@"^([0-9]{4}|[0-9]{1,2})([-/.])([0-9]{1,2})\2([0-9]{4}|[0-9]{1,2})$")]
    private static partial Regex NumericDate();

    /// <summary>A word and two numbers: without the year, the parser would supply this one.</summary>
    [GeneratedRegex(@"^(?=.*[A-Za-z]{3})\D*[0-9]+\D+[0-9]+\D*$")]
    private static partial Regex NamedDate();
}
