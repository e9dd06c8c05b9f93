namespace Aia.Service.Sites;

/// <summary>Writes readings as an operator would read them out.</summary>
internal static class Figures
{
    private const int MostDecimals = 12;

    /// <summary>Two values of one input, with three figures of the larger and at least two of their difference: "0.0" and "71.9".</summary>
    public static (string First, string Second) Pair(double first, double second)
    {
        var larger = Math.Max(Math.Abs(first), Math.Abs(second));
        var decimals = Math.Max(DecimalsFor(larger, figures: 3), DecimalsFor(Math.Abs(first - second), figures: 2));
        return (Fixed(first, decimals), Fixed(second, decimals));
    }

    /// <summary>What rounds to zero has no sign.</summary>
    public static string Fixed(double value, int decimals) => Math.Abs(value) < 1e15
        ? (Math.Round(value, decimals) + 0.0).ToString($"F{decimals}", null)
        : value.ToString("G6", null);

    public static string WithUnit(string number, string unit) => unit.Length == 0 ? number : $"{number} {unit}";

    private static int DecimalsFor(double size, int figures) =>
        size > 0 ? (int)Math.Clamp(figures - 1 - Math.Floor(Math.Log10(size)), 0, MostDecimals) : 0;
}
