using System.Text.RegularExpressions;
using Aia.Epics.History;
using Aia.Service.Sites.Tables;

namespace Aia.Service.Replay.Sources;

/// <summary>What a column of a history holds.</summary>
internal enum ColumnRole
{
    Unknown,
    Time,
    Date,
    Nanoseconds,
    Zone,
    Pv,
    Element,
    Value,
    Mean,

    /// <summary>A minimum, a spread or the like, which is never the value.</summary>
    OtherStatistic,
    Unit,
    Severity,
    Status,
}

/// <summary>One column's heading, taken apart so that each of its words is either understood or can be named.</summary>
internal sealed partial record ColumnHeading(int Column, string Text, ColumnRole Role)
{
    /// <summary>A role's names, the likeliest first. They are matched whatever their case and punctuation.</summary>
    private static readonly (ColumnRole Role, string[] Names)[] Names =
    [
        (ColumnRole.Time,
            ["time", "timestamp", "datetime", "utc", "t", "ts", "stamp", "secs", "seconds", "epoch", "unixtime", "localtime"]),
        (ColumnRole.Date, ["date", "day"]),
        (ColumnRole.Nanoseconds, ["nanos", "nanoseconds", "nanosecs", "nsec", "nano"]),
        (ColumnRole.Zone, ["timezone", "zone", "tz", "utcoffset", "tzoffset"]),
        (ColumnRole.Pv, ["pv", "pvname", "channel", "channelname", "name", "setpointpv", "readbackpv", "variable", "signal"]),
        (ColumnRole.Element, ["index"]),
        (ColumnRole.Value, ["value", "val", "current", "setting", "floatval", "data"]),
        (ColumnRole.Mean, ["mean", "avg", "average", "median", "last"]),
        (ColumnRole.OtherStatistic,
        [
            "min", "max", "minimum", "maximum", "std", "stdev", "stddev", "sd", "sigma", "rms", "var", "variance", "error", "err", "sem",
            "count", "sum", "first", "range", "jitter", "ptp", "delta", "diff", "deviation", "peak", "spread", "noise",
        ]),
        (ColumnRole.Unit, [.. Units.ColumnNames]),
        (ColumnRole.Severity, ["severity", "sevr", "sev", "alarmseverity", "alarm", "alarmstate", "quality"]),
        (ColumnRole.Status, ["status", "stat", "alarmstatus"]),
    ];

    private static readonly Dictionary<string, (ColumnRole Role, int Rank)> Roles = Names
        .SelectMany(entry => entry.Names.Select((name, rank) => (name, (entry.Role, rank))))
        .ToDictionary(StringComparer.OrdinalIgnoreCase);

    /// <summary>What they say of a time shows in the time itself.</summary>
    private static readonly HashSet<string> TimeWords = new(
        ["local", "unix", "posix", "iso", "iso8601", "8601", "in", "s", "sec", "ms", "millis", "us", "µs", "ns", "excel", "serial", "days"],
        StringComparer.OrdinalIgnoreCase);

    /// <summary>In a wide table, the site's PV.</summary>
    public string? Pv { get; init; }

    public string? Unit { get; init; }

    public string? Zone { get; init; }

    /// <summary>Of several columns with one role, the lowest is taken.</summary>
    public int Rank { get; init; }

    public ImmutableArray<string> UnknownWords { get; init; } = [];

    public bool CountsSeconds =>
        Words(Text).Any(word => word.ToLowerInvariant() is "s" or "sec" or "secs" or "seconds" or "epoch" or "unix");

    /// <param name="column">Its place.</param>
    /// <param name="name">Its cell in the header.</param>
    /// <param name="below">Its cells in the rows of units or statistics below that.</param>
    /// <param name="pvs">The site's.</param>
    public static ColumnHeading Parse(int column, string name, string below, SitePvs pvs)
    {
        var heading = new ColumnHeading(column, $"{name} {below}".Trim(), ColumnRole.Unknown);
        if (name.Length > 400)
        {
            return heading;
        }

        if (FindPv(name, pvs) is var (pv, rest))
        {
            return (heading with { Pv = pv }).OfValues($"{rest} {below}", ColumnRole.Value, rank: 0);
        }

        if (Roles.TryGetValue(string.Concat(name.Where(char.IsLetterOrDigit)), out var whole))
        {
            var qualifiers = Table.IsNamed(name, "utc") ? $"UTC {below}" : below;
            return heading.Qualified(qualifiers, whole.Role, whole.Rank);
        }

        // Another PV's name may hold such a word too.
        var known = Words(heading.Text).Where(word => !Table.IsNamed(word, "utc")).Select(word => Roles.GetValueOrDefault(word)).ToList();
        var isPvName = Bracketed().Replace(name, "").Split(' ')[0].Contains(':', StringComparison.Ordinal) && !Zones().IsMatch(name);
        var role = isPvName ? ColumnRole.Unknown
            : known.Exists(word => word.Role == ColumnRole.Zone) ? ColumnRole.Zone
            : known.Exists(word => word.Role == ColumnRole.Unit) ? ColumnRole.Unit
            : known.Exists(word => word.Role == ColumnRole.Severity) && !TimeInWord().IsMatch(name) ? ColumnRole.Severity
            : TimeInWord().IsMatch(name) ? ColumnRole.Time
            : name.Contains("date", StringComparison.OrdinalIgnoreCase) ? ColumnRole.Date
            : known.Exists(word => word.Role is ColumnRole.Value or ColumnRole.Mean) ? ColumnRole.Value
            : known.Exists(word => word.Role == ColumnRole.Time) || name.StartsWith("UTC", StringComparison.Ordinal) ? ColumnRole.Time
            : ColumnRole.Unknown;
        var isValueOrTime = role is ColumnRole.Value or ColumnRole.Time;
        return heading.Qualified(heading.Text, role, isValueOrTime ? known.Find(word => word.Role == role).Rank : int.MaxValue);
    }

    /// <summary>The first zone that a line of text states.</summary>
    public static string? ZoneIn(string text) =>
        Zones().Matches(text).Select(match => match.Value).FirstOrDefault(word => StatedZone.Parse(word, isHeading: true) is not null);

    public static IEnumerable<string> Words(string text) => Word().Matches(text).Select(word => word.Value);

    /// <summary>For an unnamed column, which is how pandas writes its index.</summary>
    public ColumnHeading AsTime() => OfTimes(Text.Replace("Unnamed: 0", "").Replace("index", ""), ColumnRole.Time, rank: 0);

    /// <summary>The PV is the longest piece that the site knows. What is glued to it may only say which of its columns this is.</summary>
    private static (string Pv, string Tail)? FindPv(string name, SitePvs pvs)
    {
        int[] breaks = [.. Enumerable.Range(0, name.Length).Where(at => " ()[],'\"/_.:-".Contains(name[at], StringComparison.Ordinal))];
        foreach (var start in breaks.Where(at => name[at] is ' ' or '(' or '[' or '\'' or '"').Select(at => at + 1).Prepend(0).Take(20))
        {
            foreach (var end in breaks.Where(at => at > start).Append(name.Length).Reverse())
            {
                var isGlued = end < name.Length && name[end] is '_' or '.' or ':' or '-';
                var suffix = isGlued ? Words(name[end..]).FirstOrDefault("") : "";
                var isOwn = !isGlued || (name[end] is '_' or '.' && (Roles.ContainsKey(suffix) || Units.HasPrefix(suffix)));
                if (isOwn && pvs.Find(name[start..end]) is { } pv)
                {
                    return (pv, $"{name[..start]} {name[end..]}");
                }
            }
        }

        return null;
    }

    private static bool IsOfFactor(char letter) => char.IsAsciiDigit(letter) || letter is '/' or '^';

    private ColumnHeading Qualified(string qualifiers, ColumnRole role, int rank) =>
        role is ColumnRole.Time or ColumnRole.Date ? OfTimes(qualifiers, role, rank)
        : role is ColumnRole.Value or ColumnRole.Mean ? OfValues(qualifiers, role, rank)
        : this with { Role = role, Rank = rank };

    private ColumnHeading OfTimes(string qualifiers, ColumnRole role, int rank)
    {
        var zone = ZoneIn(qualifiers);
        var rest = zone is null ? qualifiers : qualifiers.Replace(zone, " ", StringComparison.Ordinal);
        var unknown = Words(DatePattern().Replace(rest, " "))
            .Where(word => !TimeWords.Contains(word) && Roles.GetValueOrDefault(word).Role is not (ColumnRole.Time or ColumnRole.Date));
        return this with { Role = role, Rank = rank, Zone = zone, UnknownWords = [.. unknown] };
    }

    private ColumnHeading OfValues(string qualifiers, ColumnRole role, int rank)
    {
        // Square brackets hold a unit whether we know it or not, and so does anything with a factor in it.
        var bracketed = Bracketed().Matches(qualifiers).Select(match => match.Value)
            .FirstOrDefault(text => !Words(text).Any(Roles.ContainsKey) && (text[0] == '[' || text.Any(IsOfFactor)));
        var heading =
            this with { Role = role, Rank = rank, Unit = bracketed?[1..^1].Trim() is { Length: > 0 } unit and not "-" ? unit : null };
        foreach (var word in Words(bracketed is null ? qualifiers : qualifiers.Replace(bracketed, " ", StringComparison.Ordinal)))
        {
            var meant = Roles.GetValueOrDefault(word).Role;
            var isKind =
                meant is ColumnRole.Mean or ColumnRole.OtherStatistic or ColumnRole.Unit or ColumnRole.Severity or ColumnRole.Status;
            heading = isKind && heading.Role != ColumnRole.OtherStatistic ? heading with { Role = meant }
                : isKind || meant == ColumnRole.Value || word == "in" ? heading
                : heading.Unit is null && Units.IsKnown(word) ? heading with { Unit = word }
                : heading with { UnknownWords = heading.UnknownWords.Add(word) };
        }

        return heading;
    }

    [GeneratedRegex(@"[\p{L}\p{N}%]+(?:[/^*·][-\p{L}\p{N}]+)*")]
    private static partial Regex Word();

    [GeneratedRegex("(?i)(?<!life)time")]
    private static partial Regex TimeInWord();

    [GeneratedRegex(@"\[[^\]]*\]|\([^)]*\)")]
    private static partial Regex Bracketed();

    /// <summary>What may be a zone. <see cref="StatedZone"/> decides.</summary>
    [GeneratedRegex(@"(?i)(?:UTC|GMT) ?[-+−] ?[0-9][0-9:.]*|(?<![\p{L}\p{N}])[-+−][0-9]{2}:?[0-9]{2}"
        + @"|[a-z]+(?:/[-+\w]+)+|(?<!\p{L})[a-z]{3,4}(?!\p{L})")]
    private static partial Regex Zones();

    [GeneratedRegex(@"(?i)\b(?:yyyy[-/.]mm[-/.]dd|hh:mm(?::ss(?:\.[fs]+)?)?)\b")]
    private static partial Regex DatePattern();
}
