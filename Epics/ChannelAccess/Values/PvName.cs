using System.Globalization;

namespace Aia.Epics.ChannelAccess;

/// <summary>The spellings of a PV's name. One element of an array is <c>NAME.[3]</c>, which an IOC understands too.</summary>
internal static class PvName
{
    public const string Scheme = "ca://";

    /// <summary>Without the <c>ca://</c> and the <c>.VAL</c> that change nothing.</summary>
    public static string Plain(string name)
    {
        var bare = name.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase) ? name[Scheme.Length..] : name;
        var (whole, index) = Split(bare);
        return OfElement(whole.EndsWith(".VAL", StringComparison.Ordinal) ? whole[..^".VAL".Length] : whole, index);
    }

    /// <summary>With no index, the PV itself.</summary>
    public static string OfElement(string whole, int? index) => index is null
        ? whole
        : string.Create(CultureInfo.InvariantCulture, $"{whole}{(whole.Contains('.', StringComparison.Ordinal) ? "" : ".")}[{index}]");

    /// <summary>The PV to connect to, and the element if the name has one. Brackets before the dot are part of a record's name.</summary>
    public static (string Whole, int? Index) Split(string name)
    {
        var open = name.EndsWith(']') ? name.LastIndexOf('[') : -1;
        return open > 0
            && name.AsSpan(0, open).Contains('.')
            && int.TryParse(name.AsSpan()[(open + 1)..^1], NumberStyles.None, CultureInfo.InvariantCulture, out var index)
            ? (name[..open].TrimEnd('.'), index)
            : (name, null);
    }
}
