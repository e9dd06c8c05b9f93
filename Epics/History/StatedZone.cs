using System.Globalization;
using System.Text.RegularExpressions;

namespace Aia.Epics.History;

/// <summary>A time zone as a record states it: an offset, an abbreviation, or a name such as Europe/Berlin.</summary>
internal sealed partial class StatedZone
{
    /// <summary>The days, as month × 100 + day, on which summer time can be in force.</summary>
    private static readonly (int First, int Last) Europe = (325, 1031), America = (308, 1107), Australia = (1001, 407), Never = (0, 0);

    /// <summary>Hours east of UTC. An abbreviation with several is told apart by the default zone.</summary>
    private static readonly Dictionary<string, (double[] Hours, (int, int) Summer)> Abbreviations = new(StringComparer.OrdinalIgnoreCase)
    {
        ["WET"] = ([0], Europe),
        ["WEST"] = ([1], Never),
        ["BST"] = ([1], Never),
        ["CET"] = ([1], Europe),
        ["CEST"] = ([2], Never),
        ["MEZ"] = ([1], Europe),
        ["MESZ"] = ([2], Never),
        ["EET"] = ([2], Europe),
        ["EEST"] = ([3], Never),
        ["MSK"] = ([3], Never),
        ["ICT"] = ([7], Never),
        ["SGT"] = ([8], Never),
        ["JST"] = ([9], Never),
        ["KST"] = ([9], Never),
        ["BRT"] = ([-3], Never),
        ["AEST"] = ([10], Australia),
        ["AEDT"] = ([11], Never),
        ["EST"] = ([-5], America),
        ["EDT"] = ([-4], Never),
        ["CDT"] = ([-5], Never),
        ["MST"] = ([-7], America),
        ["MDT"] = ([-6], Never),
        ["PST"] = ([-8], America),
        ["PDT"] = ([-7], Never),
        ["CST"] = ([-6, 8], America),
        ["IST"] = ([5.5, 2, 1], Never),
    };

    private readonly string _text;
    private readonly double[] _hours;
    private readonly (int First, int Last) _summer;

    private StatedZone(string text, double[] hours, (int, int) summer = default, TimeZoneInfo? named = null) =>
        (_text, _hours, _summer, Named) = (text, hours, summer, named);

    /// <summary>Null for an offset or an abbreviation.</summary>
    public TimeZoneInfo? Named { get; }

    /// <summary>Null if the text is no zone.</summary>
    /// <param name="text">Such as UTC+1, CET or Asia/Tokyo.</param>
    /// <param name="isHeading">It heads many times. There, people write CET for summer time too.</param>
    public static StatedZone? Parse(string text, bool isHeading) =>
        TryOffset(text) is { } offset ? new(text, [offset.TotalHours])
        : Abbreviations.TryGetValue(text, out var known) ? new(text, known.Hours, isHeading ? known.Summer : Never)
        : RegionName().IsMatch(text) && TimeZoneInfo.TryFindSystemTimeZoneById(text, out var zone) ? new(text, [], named: zone)
        : null;

    /// <summary>Z, UTC, +01:00, -0500 or UTC+1. Null for anything else.</summary>
    public static TimeSpan? TryOffset(string text)
    {
        if (Offset().Match(text) is not { Success: true, Groups: var parts })
        {
            return null;
        }

        var size = new TimeSpan(Part("hours"), Part("minutes"), 0);
        return parts["sign"].Value is "-" or "−" ? -size : size;

        int Part(string name) => parts[name].Success ? int.Parse(parts[name].ValueSpan, CultureInfo.InvariantCulture) : 0;
    }

    /// <summary>For a zone that is not <see cref="Named"/>.</summary>
    /// <exception cref="HistoryException">It could be one of several offsets, and the default zone has none of them.</exception>
    public TimeSpan OffsetAt(DateTime local, TimeZoneInfo defaultZone, int line)
    {
        var day = (100 * local.Month) + local.Day;
        var mayBeSummer = _summer.First <= _summer.Last
            ? day >= _summer.First && day <= _summer.Last
            : day >= _summer.First || day <= _summer.Last;
        double[] hours = mayBeSummer ? [.. _hours, _hours[0] + 1] : _hours;
        if (hours is [var only])
        {
            return TimeSpan.FromHours(only);
        }

        var usual = defaultZone.GetUtcOffset(local);
        return hours.Contains(usual.TotalHours) && !defaultZone.IsAmbiguousTime(local) ? usual : throw new HistoryException(
            line,
            string.Create(CultureInfo.InvariantCulture, $"{local:yyyy-MM-dd HH:mm} {_text} is not a time by itself: {_text} may be ")
                + $"{string.Join(" or ", hours.Select(each => each.ToString("'UTC'+0.#;'UTC'-0.#", CultureInfo.InvariantCulture)))} there; "
                + "give the zone with --timezone");
    }

    [GeneratedRegex(@"(?i)^(?:(?:UTC|GMT)? ?(?<sign>[-+−]) ?(?<hours>0?[0-9]|1[0-3])(?::?(?<minutes>[0-5][0-9]))?|UTC|GMT|Z)$")]
    private static partial Regex Offset();

    [GeneratedRegex(@"^[A-Za-z]+(/[-+\w]+)+$")]
    private static partial Regex RegionName();
}
