using System.Text.RegularExpressions;

namespace Aia.Physics.Formats.KickMaps;

/// <summary>Finds a kick map's unit in a comment or a column's description, however it is spelt.</summary>
internal static partial class KickUnits
{
    /// <summary>T²m²: the kick times the rigidity's square.</summary>
    public static bool NamesRigiditySquared(string text) => RigiditySquared().IsMatch(text);

    /// <summary>T²m.</summary>
    public static bool NamesSquaredFieldIntegral(string text) => SquaredFieldIntegral().IsMatch(text);

    /// <summary>The radians in the angle that is named, or null where none or several are.</summary>
    public static double? Radians(string text)
    {
        var sizes = Angle().Matches(text).Select(match => match.Groups["micro"].Success ? 1e-6 : match.Groups["milli"].Success ? 1e-3 : 1);
        return sizes.Distinct().ToArray() is [var only] ? only : null;
    }

    [GeneratedRegex(
        @"(?<![\p{L}\d])(T\^?[2²][ *·.-]?m\^?[2²]|\(T[ *·.-]?m\)(\^?[2²]|\$a2\$n)|T\$a2\$n[ *]?m\$a2\$n)(?![\p{L}\d/])",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex RigiditySquared();

    [GeneratedRegex(@"(?<![\p{L}\d])T\^?[2²][ *·.-]?m(?![\p{L}\d^²/])", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex SquaredFieldIntegral();

    /// <summary>Only in brackets or after "in", so that an unknown prefix, as in "nano-rad", does not leave a known unit.</summary>
    [GeneratedRegex(
        @"(?<=[\[(] *|\bin +)((?<micro>micro[- ]?|mu[- ]?|[uµμ])|(?<milli>milli[- ]?|m))?rad(ians?|s)?(?![\p{L}\d/])",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Angle();
}
