using System.Globalization;
using System.Runtime.InteropServices;

namespace Aia.Epics.ChannelAccess;

/// <summary>Converts between the types as an IOC does.</summary>
internal static class Conversion
{
    private const double SmallestNormalReal32 = 1.1754943508222875e-38;

    private static readonly PvProperties WithoutPrecision = new() { Precision = 6 };

    private static ReadOnlySpan<long> PowersOfTen => [1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];

    /// <summary>Null where a string is neither a number nor a label.</summary>
    public static PvValue? Convert(PvValue value, PvType from, PvType to, PvProperties properties)
    {
        if (to == PvType.Text)
        {
            return value.Numbers.IsEmpty
                ? value
                : new(
                    ImmutableArray.CreateRange(
                        value.Numbers, static (number, pv) => Format(number, pv.from, pv.properties), (from, properties)));
        }

        if (value.Strings.IsEmpty)
        {
            return to == PvType.Real64 ? value : new(ImmutableArray.CreateRange(value.Numbers, Cast, to));
        }

        var numbers = new double[value.Count];
        for (var i = 0; i < numbers.Length; i++)
        {
            if (Parse(value.Strings[i], to, properties) is not { } number)
            {
                return null;
            }

            numbers[i] = Cast(number, to);
        }

        return new(ImmutableCollectionsMarshal.AsImmutableArray(numbers));
    }

    /// <summary>
    /// As <see cref="Convert"/>, for a value that goes into a PV. A string record has no precision to print a number with.
    /// </summary>
    public static PvValue? Store(PvValue value, PvType from, PvType to, PvProperties properties) =>
        Convert(value, from, to, to == PvType.Text && properties.Precision == 0 ? WithoutPrecision : properties);

    /// <summary>A C cast on x86: towards zero, and then only the low bits.</summary>
    public static double Cast(double number, PvType to)
    {
        var whole = Math.Abs(number) < 2147483648.0 ? (int)number : int.MinValue;
        return to switch
        {
            PvType.Real64 => number,
            PvType.Real32 => double.IsFinite(number) && number != 0
                ? (float)Math.CopySign(Math.Clamp(Math.Abs(number), SmallestNormalReal32, float.MaxValue), number)
                : number,
            PvType.Integer32 => whole,
            PvType.Integer16 => (short)whole,
            PvType.Choice => (ushort)whole,
            _ => (byte)whole,
        };
    }

    private static string Format(double number, PvType from, PvProperties properties)
    {
        if (from == PvType.Choice && !properties.Labels.IsEmpty)
        {
            return number < properties.Labels.Length ? properties.Labels[(int)number] : number < 16 ? "" : "Illegal Value";
        }

        var (size, isSingle) = (Math.Abs(number), from == PvType.Real32);
        var digits = from is PvType.Real32 or PvType.Real64 ? Math.Clamp(properties.Precision, 0, isSingle ? 12 : 17) : 0;
        var isExponential = digits > 8 || (isSingle ? size >= 1e8 : size > 1e16);
        var text = double.IsNaN(number) ? "nan"
            : double.IsInfinity(number) ? (number < 0 ? "-inf" : "inf")
            : isExponential ? Exponential(number, digits)
            : size > 1e7 ? number.ToString($"F{Math.Min(digits, 3)}", CultureInfo.InvariantCulture)
            : Fixed(number, digits);
        return isExponential ? text.PadLeft(digits + (isSingle ? 6 : 7)) : text;
    }

    /// <summary>As C prints it, with two digits in the exponent where they suffice.</summary>
    private static string Exponential(double number, int digits) =>
        number.ToString($"e{digits}", CultureInfo.InvariantCulture) is var text && text[^3] == '0' ? text.Remove(text.Length - 3, 1) : text;

    /// <summary>
    /// Halves round away from zero, and a negative number keeps its sign when it rounds to zero. Decimals print faster than doubles.
    /// </summary>
    private static string Fixed(double number, int digits)
    {
        var (scale, whole) = (PowersOfTen[digits], Math.Truncate(Math.Abs(number)));
        var units = ((long)whole * scale) + (((long)((Math.Abs(number) - whole) * scale * 10) + 5) / 10);
        var text = new decimal((int)units, (int)(units >> 32), 0, isNegative: false, (byte)digits).ToString(CultureInfo.InvariantCulture);
        return number < 0 ? "-" + text : text;
    }

    /// <summary>Stricter than an IOC, which reads a leading number and ignores the rest, so that "1,5" becomes 1.</summary>
    private static double? Parse(string text, PvType to, PvProperties properties)
    {
        var hasLabels = to == PvType.Choice && !properties.Labels.IsEmpty;
        if (hasLabels && properties.Labels.IndexOf(text) is >= 0 and var index)
        {
            return index;
        }

        var isPlain = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var plain) && double.IsFinite(plain);
        double? number = isPlain ? plain : text.Trim().ToLowerInvariant() switch
        {
            "" => text.Length == 0 && !hasLabels ? 0 : null,
            "nan" => double.NaN,
            "inf" or "+inf" or "infinity" => double.PositiveInfinity,
            "-inf" or "-infinity" => double.NegativeInfinity,
            ['0', 'x', .. var digits] =>
                uint.TryParse(digits, NumberStyles.HexNumber, CultureInfo.InvariantCulture, out var whole) ? whole : null,
            _ => null,
        };
        var fits = to is PvType.Real32 or PvType.Real64
            || (number is { } value && Math.Truncate(value) == Cast(value, to) && (!hasLabels || value < properties.Labels.Length));
        return fits ? number : null;
    }
}
