using System.Globalization;
using System.Text.RegularExpressions;

namespace Aia.Epics.History;

/// <summary>How to read a date such as 03/04/2024 or 25/03/04.</summary>
internal enum DateOrder
{
    Dmy,
    Mdy,
    Ymd,
}

/// <summary>Reads times as people and programs write them, and refuses any that could mean two moments.</summary>
/// <param name="zone">For times that state none.</param>
/// <param name="order">Null learns it from the first date that can be read only one way.</param>
internal sealed partial class TimeReader(TimeZoneInfo zone, DateOrder? order = null)
{
    /// <summary>No EPICS stamp is older.</summary>
    private static readonly DateTime Earliest = new(1990, 1, 1);

    /// <summary>Records are of the past, which settles some spellings.</summary>
    private readonly DateTime _tomorrow = DateTime.UtcNow.AddDays(1);
    private readonly HashSet<string> _assumptions = [];
    private DateOrder? _order = order;

    /// <summary>Whether any time has taken the default zone.</summary>
    public bool UsedZone { get; private set; }

    /// <summary>The other readings that were likely, but not certain.</summary>
    public IEnumerable<string> Assumptions => _assumptions;

    /// <summary>The zone that the record states for the times that follow, which overrides the default.</summary>
    public StatedZone? Stated { get; set; }

    /// <summary>Whether a number such as 45720.9 is a spreadsheet's count of days.</summary>
    public bool ReadsSerialDays { get; set; }

    public static DateTimeOffset FromUnix(long seconds, long nanoseconds, int line) =>
        seconds is >= 0 and < 1L << 36 && nanoseconds is >= 0 and < 1_000_000_000
            ? DateTimeOffset.UnixEpoch.AddTicks((seconds * TimeSpan.TicksPerSecond) + (nanoseconds / TimeSpan.NanosecondsPerTick))
            : throw new HistoryException(line, $"{seconds} s and {nanoseconds} ns is not a time");

    /// <exception cref="HistoryException">The text is no time, or is ambiguous.</exception>
    public DateTimeOffset Read(string text, int line) => TryRead(text, line) ?? throw new HistoryException(
        line, $"{text.Quoted()} is not a time; write it as 2024-03-01T08:00:00Z, 2024-03-01 09:00, or in Unix seconds");

    /// <summary>Null if the text is no time.</summary>
    /// <exception cref="HistoryException">The text is ambiguous.</exception>
    public DateTimeOffset? TryRead(string text, int line)
    {
        text = text.Plain().Trim();
        const NumberStyles Styles = NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;
        var isCount = decimal.TryParse(text.Replace(',', '.'), Styles, CultureInfo.InvariantCulture, out var count);
        var unix = isCount ? FromCount(count) : null;
        if (unix?.UtcDateTime > _tomorrow && YearInTwoDigits().IsMatch(text) && !Compact().IsMatch(text))
        {
            throw new HistoryException(line, $"'{text}' could be a Unix time in {unix.Value.Year} or yymmddhhmm; write the year in full");
        }

        if (unix is not null && !(unix.Value.UtcDateTime > _tomorrow && Compact().IsMatch(text)))
        {
            return RoundedCount().IsMatch(text)
                ? throw new HistoryException(line, $"'{text}' has been rounded to many minutes; save the times with all their digits")
                : unix;
        }

        if (Compact().Match(text) is { Success: true, Groups: var parts })
        {
            var clock = $"{Two(parts["h"])}:{Two(parts["m"])}:{Two(parts["s"])}";
            return FromCalendar($"{parts["year"]}-{parts["month"]}-{parts["day"]} {clock}{parts["fraction"]}{parts["zone"]}", line);
        }

        return isCount ? FromSerialDays(count, text, line) : FromCalendar(text, line);

        static string Two(Group digits) => digits.Value.PadLeft(2, '0');
    }

    /// <summary>Unix seconds, or thousandths, millionths or billionths of them. From 1990 to 2286 their sizes tell them apart.</summary>
    private static DateTimeOffset? FromCount(decimal count)
    {
        for (var unit = 1m; unit <= 1e9m; unit *= 1000)
        {
            if (count / unit is >= 631_152_000 and < 1e10m and var seconds)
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

    private static DateOnly? Valid(int year, int month, int day) =>
        year is >= 1970 and < 3000 && month is >= 1 and <= 12 && day >= 1 && day <= DateTime.DaysInMonth(year, month)
            ? new(year, month, day)
            : null;

    private static int FullYear(int year) => year < 100 ? CultureInfo.InvariantCulture.Calendar.ToFourDigitYear(year) : year;

    private DateTimeOffset? FromSerialDays(decimal days, string text, int line)
    {
        if (!ReadsSerialDays || days < (decimal)Earliest.ToOADate() || days > (decimal)_tomorrow.ToOADate())
        {
            return null;
        }

        // Six decimals of a day are a tenth of a second, so 22:00 would come out 29 ms late.
        var seconds = (days - (decimal)Earliest.ToOADate()) * TimeSpan.SecondsPerDay;
        var rounded = Math.Round(seconds, days.Scale < 8 ? 0 : 3);
        _assumptions.Add("Numbers such as 45720.9 were read as a spreadsheet's days since 1900");
        return ToUtc(Earliest.AddTicks((long)(rounded * TimeSpan.TicksPerSecond)), Stated, text, line);
    }

    private DateTimeOffset? FromCalendar(string text, int line)
    {
        var clock = Clock().Match(text);
        var zoneText = clock.Groups["zone"];
        var own = zoneText.Success ? StatedZone.Parse(zoneText.Value, isHeading: false) : null;

        // A word after the clock that is no zone may be the month.
        var clockLength = zoneText.Success && own is null ? zoneText.Index - clock.Index : clock.Length;
        var date = Date(text.Remove(clock.Index, clockLength).Trim(' ', ','), line);
        return date is { } day && TimeOfDay(clock) is { } timeOfDay
            ? ToUtc(day.ToDateTime(TimeOnly.MinValue) + timeOfDay, own ?? Stated, text, line)
            : null;
    }

    private DateOnly? Date(string text, int line)
    {
        if (NumericDate().Match(text) is not { Success: true, Groups: var parts })
        {
            // With the month in words, the order is plain.
            return NamedDate().IsMatch(text)
                && DateOnly.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AllowWhiteSpaces, out var named)
                && named.Year is >= 1970 and < 3000 ? named : null;
        }

        var (a, b, c, separator) = (Part(1), Part(3), Part(4), parts[2].Value);
        var isShort = parts[4].Length < 4;
        if (parts[1].Length == 4 || _order == DateOrder.Ymd)
        {
            return Valid(FullYear(a), b, c);
        }

        // 24-03-21 may begin or end with its year.
        if (isShort && (parts[4].Length == 1 || (separator == "-" && _order is null)))
        {
            return null;
        }

        var (dayFirst, monthFirst) = (Valid(FullYear(c), b, a), Valid(FullYear(c), a, b));
        if (_order is null && isShort && separator == "/" && parts[1].Length == 2 && parts[3].Length == 2)
        {
            CheckYearIsLast(text, Valid(FullYear(a), b, c), dayFirst ?? monthFirst, line);
        }

        _order ??= separator == "." || (monthFirst is null && dayFirst is not null) ? DateOrder.Dmy
            : dayFirst is null && monthFirst is not null ? DateOrder.Mdy
            : null;
        return _order == DateOrder.Dmy ? dayFirst
            : _order == DateOrder.Mdy || dayFirst == monthFirst ? monthFirst
            : throw new HistoryException(line, $"'{text}' could be {dayFirst:d MMMM} or {monthFirst:d MMMM}; give --date-order dmy or mdy");

        int Part(int group) => int.Parse(parts[group].ValueSpan, CultureInfo.InvariantCulture);
    }

    /// <summary>Nearly any 25/03/04 reads both ways. The year is taken to be last only where that gives the more recent date.</summary>
    private void CheckYearIsLast(string text, DateOnly? yearFirst, DateOnly? yearLast, int line)
    {
        var today = DateOnly.FromDateTime(_tomorrow);
        if (yearFirst is not { } first || yearLast is not { } last || first > today || first == last)
        {
            return;
        }

        if (first > last || last > today)
        {
            throw new HistoryException(
                line, $"'{text}' is ambiguous: it could be {first:O} or {last:O}; give --date-order ymd, dmy or mdy");
        }

        _assumptions.Add($"Dates such as {text} were read with the year last; --date-order ymd reads it first");
    }

    private DateTimeOffset ToUtc(DateTime local, StatedZone? stated, string text, int line)
    {
        if (stated is { Named: null })
        {
            return new(local - stated.OffsetAt(local, zone, line), TimeSpan.Zero);
        }

        var rules = stated?.Named ?? zone;
        UsedZone |= stated is null;
        if (rules.IsAmbiguousTime(local))
        {
            var offsets = rules.GetAmbiguousTimeOffsets(local)
                .Select(offset => new DateTimeOffset(local, offset).ToString("zzz", CultureInfo.InvariantCulture));
            var advice = stated is null ? $", or give --timezone {string.Join(" or ", offsets)}" : "";
            throw new HistoryException(
                line, $"'{text}' is ambiguous: it occurs twice in {rules.Id}, as the clocks go back; add its offset{advice}");
        }

        return rules.IsInvalidTime(local)
            ? throw new HistoryException(line, $"'{text}' never occurs in {rules.Id}, as the clocks go forward; is --timezone right?")
            : new(TimeZoneInfo.ConvertTimeToUtc(local, rules));
    }

    [GeneratedRegex(@"(?i)(?:(?<=[0-9])[T_]|\s|^)(?<hour>[0-9]{1,2}):(?<minute>[0-9]{2})"
        + @"(?::(?<second>[0-9]{2})(?:[.,](?<fraction>[0-9]+))?)?"
        + @"(?:\s?(?<half>[ap])\.?m\.?(?![a-z]))?"
        + @"(?:\s*(?<zone>(?:UTC|GMT)?[+-][01]?[0-9](?::?[0-5][0-9])?|[a-z]+(?:/[-+\w]+)+|[a-z]{3,4}\b|Z))?")]
    private static partial Regex Clock();

    /// <summary>ISO 8601 with no punctuation, as in the names of files.</summary>
    [GeneratedRegex(@"^(?<year>199[0-9]|20[0-9]{2})(?<month>0[1-9]|1[0-2])(?<day>[0-2][0-9]|3[01])"
        + @"(?:[-T_ ]?(?<h>[01][0-9]|2[0-3])(?::?(?<m>[0-5][0-9])(?::?(?<s>[0-5][0-9])(?<fraction>[.,][0-9]+)?)?)?(?<zone>[-+ Z].*)?)?$")]
    private static partial Regex Compact();

    [GeneratedRegex("^[0-9]{2}(0[1-9]|1[0-2])([0-2][0-9]|3[01])([01][0-9]|2[0-3])[0-5][0-9]$")]
    private static partial Regex YearInTwoDigits();

    /// <summary>As a spreadsheet saves a long number: 1.74113E+09.</summary>
    [GeneratedRegex("^[0-9]([.,][0-9]{1,5})?[eE]")]
    private static partial Regex RoundedCount();

    [GeneratedRegex(@"^([0-9]{4}|[0-9]{1,2})([-/.])([0-9]{1,2})\2([0-9]{4}|[0-9]{1,2})$")]
    private static partial Regex NumericDate();

    /// <summary>A word and two numbers: without the year, the parser would supply this one.</summary>
    [GeneratedRegex(@"^(?=.*[A-Za-z]{3})\D*[0-9]+\D+[0-9]+\D*$")]
    private static partial Regex NamedDate();
}
