namespace Aia.Service.Sites.Tables;

/// <summary>The units in which machine PVs come. Case is ignored, since spreadsheets change it: no supply is read in megaamperes.</summary>
internal static class Units
{
    /// <summary>Each unit's base, and its power of ten.</summary>
    private static readonly Dictionary<string, (string Base, int Power)> Known = new (string Base, int Power, string Spellings)[]
    {
        ("A", 0, "A amp amps ampere amperes"), ("A", -3, "mA mAmp mAmps milliamp milliamps milliampere milliamperes"),
        ("A", -6, "uA"), ("A", 3, "kA"),
        ("m", 0, "m"), ("m", -2, "cm"), ("m", -3, "mm"), ("m", -6, "um micron microns"), ("m", -9, "nm"),
        ("rad", 0, "rad"), ("rad", -3, "mrad"), ("rad", -6, "urad"),
        ("Hz", 0, "Hz"), ("Hz", 3, "kHz"), ("Hz", 6, "MHz"), ("Hz", 9, "GHz"),
        ("eV", 0, "eV"), ("eV", 3, "keV"), ("eV", 6, "MeV"), ("eV", 9, "GeV"),
        ("T", 0, "T"), ("T", -3, "mT"), ("T", -4, "gauss"),
        ("V", 0, "V volt volts"), ("V", 3, "kV"),
        ("%", 0, "% percent"), ("counts", 0, "counts"),
    }
        .SelectMany(unit => unit.Spellings.Split(' '), (unit, spelling) => (spelling, (unit.Base, unit.Power)))
        .ToDictionary(StringComparer.OrdinalIgnoreCase);

    public static ImmutableArray<string> ColumnNames { get; } = ["unit", "units", "egu"];

    public static bool IsKnown(string unit) => Known.ContainsKey(Plain(unit));

    /// <summary>Such as mA, but not A.</summary>
    public static bool HasPrefix(string unit) => Known.GetValueOrDefault(Plain(unit)).Power != 0;

    /// <summary>The power of ten by which a value grows from one unit to the other; null if they do not measure the same thing.</summary>
    public static int? PowerBetween(string from, string to) =>
        Plain(from).Equals(Plain(to), StringComparison.OrdinalIgnoreCase) ? 0
        : Known.TryGetValue(Plain(from), out var a) && Known.TryGetValue(Plain(to), out var b) && a.Base == b.Base ? a.Power - b.Power
        : null;

    /// <summary>It divides where it can, so that 68125 mA is exactly 68.125 A.</summary>
    public static double Convert(double value, int power) => power < 0 ? value / Math.Pow(10, -power) : value * Math.Pow(10, power);

    private static string Plain(string unit) => unit.Trim(' ', '[', ']', '(', ')').Replace('µ', 'u').Replace('μ', 'u');
}
