using System.Globalization;

namespace Aia.Epics.ChannelAccess;

/// <summary>Converts between the types as an IOC does.</summary>
internal static class Conversion
{
    /// <summary>Null where a string is neither a number nor a label.</summary>
    public static PvValue? Convert(PvValue value, PvType from, PvType to, PvProperties properties)
    {
        if (to == PvType.Text)
        {
            return value.Numbers.IsEmpty ? value : new([.. value.Numbers.Select(number => Format(number, from, properties))]);
        }

        if (value.Strings.IsEmpty)
        {
            return to == PvType.Real64 ? value : new(ImmutableArray.CreateRange(value.Numbers, Cast, to));
        }

        double?[] numbers = [.. value.Strings.Select(text => Parse(text, to, properties))];
        return numbers.Contains(null) ? null : new([.. numbers.Select(number => Cast(number!.Value, to))]);
    }

    /// <summary>A C cast on x86: towards zero, and then only the low bits.</summary>
    public static double Cast(double number, PvType to)
    {
        var whole = Math.Abs(number) < 2147483648.0 ? (int)number : int.MinValue;
        return to switch
        {
            PvType.Real64 => number,
            PvType.Real32 => double.IsFinite(number) ? (float)Math.Clamp(number, float.MinValue, float.MaxValue) : number,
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

        var digits = from is PvType.Real32 or PvType.Real64 ? Math.Clamp(properties.Precision, 0, 17) : 0;
        if (double.IsNaN(number) && digits <= 8)
        {
            return "nan";
        }

        if (digits > 8 || !(Math.Abs(number) <= 1e16))
        {
            var text = double.IsFinite(number) ? number.ToString($"0.{new string('0', digits)}e+00", CultureInfo.InvariantCulture) : double.IsNaN(number) ? "nan" : number < 0 ? "-inf" : "inf";
            return text.PadLeft(digits + 7);
        }

        digits = Math.Abs(number) > 1e7 ? Math.Min(digits, 3) : digits;
        return (Math.Round(number, digits, MidpointRounding.AwayFromZero) + (number == 0 ? 0 : -0.0)).ToString($"F{digits}", CultureInfo.InvariantCulture);
    }

    private static double? Parse(string text, PvType to, PvProperties properties)
    {
        var hasLabels = to == PvType.Choice && !properties.Labels.IsEmpty;
        if (hasLabels && properties.Labels.IndexOf(text) is >= 0 and var index)
        {
            return index;
        }

        double? number = text.Trim().ToLowerInvariant() switch
        {
            "" => 0,
            "inf" or "+inf" => double.PositiveInfinity,
            "-inf" => double.NegativeInfinity,
            ['0', 'x', .. var digits] => int.TryParse(digits, NumberStyles.HexNumber, CultureInfo.InvariantCulture, out var whole) ? whole : null,
            var plain => double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out var parsed) ? parsed : null,
        };
        var fits = to is PvType.Real32 or PvType.Real64 || (number is { } value && Math.Truncate(value) == Cast(value, to) && (!hasLabels || value < properties.Labels.Length));
        return fits ? number : null;
    }
}
