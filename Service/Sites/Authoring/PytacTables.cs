using Aia.Physics.Files;
using Aia.Service.Sites.Tables;

namespace Aia.Service.Sites.Authoring;

/// <summary>The CSV files of one pytac ring mode. Elements count from 1, and 0 is the ring itself.</summary>
internal sealed class PytacTables(string folder)
{
    public List<(string Type, double LengthM, SourceLocation Location)> Elements { get; } =
        Read(folder, "elements.csv", ["type", "length"], (row, at) => (row[at[0]], row.Number(at[1]), row.Location));

    public List<Device> Devices { get; } = Read(
        folder,
        "epics_devices.csv",
        ["el_id", "name", "field", "get_pv", "set_pv"],
        (row, at) =>
            new Device(Whole(row, at[0]), row[at[1]], row.Required(at[2]), row.Optional(at[3]), row.Optional(at[4]), row.Location));

    public ILookup<int, string> Families { get; } =
        Read(folder, "families.csv", ["el_id", "family"], (row, at) => (Element: Whole(row, at[0]), Family: row[at[1]]))
            .ToLookup(row => row.Element, row => row.Family);

    public ILookup<(int Element, string Field), Conversion> Conversions { get; } = Read(
        folder,
        "unitconv.csv",
        ["el_id", "field", "uc_type", "uc_id", "lower_lim", "upper_lim"],
        (row, at) => (
            Key: (Whole(row, at[0]), row[at[1]]),
            Value: new Conversion(row[at[2]].ToLowerInvariant(), Whole(row, at[3]), Limit(row, at[4]), Limit(row, at[5]), row.Location)))
        .ToLookup(row => row.Key, row => row.Value);

    /// <summary>By conversion, from the constant term up.</summary>
    public ILookup<int, double> Polynomials { get; } =
        Read(
            folder,
            "uc_poly_data.csv",
            ["uc_id", "coeff", "val"],
            (row, at) => (Id: Whole(row, at[0]), Power: Whole(row, at[1]), Value: row.Number(at[2])),
            optional: true)
            .OrderBy(term => term.Power)
            .ToLookup(term => term.Id, term => term.Value);

    public ILookup<int, (double Current, double Strength)> Curves { get; } =
        Read(
            folder,
            "uc_pchip_data.csv",
            ["uc_id", "eng", "phy"],
            (row, at) => (Id: Whole(row, at[0]), Point: (row.Number(at[1]), row.Number(at[2]))),
            optional: true)
            .OrderBy(row => row.Point)
            .ToLookup(row => row.Id, row => row.Point);

    /// <summary>The tables hold it in MeV, or in eV in older versions.</summary>
    public double? EnergyGeV { get; } =
        Read(
            folder,
            "simple_devices.csv",
            ["field", "value"],
            (row, at) => row[at[0]] == "energy" ? row.OptionalNumber(at[1]) : null,
            optional: true)
            .Select(energy => energy / (energy > 1e6 ? 1e9 : 1e3))
            .FirstOrDefault(energy => energy is not null);

    private static List<T> Read<T>(string folder, string name, string[] columns, Func<TableRow, int[], T> read, bool optional = false)
    {
        var path = Path.Combine(folder, name);
        if (optional && !File.Exists(path))
        {
            return [];
        }

        using var table = Table.Open(path, Array.ConvertAll(columns, column => new[] { column }));
        var at = Array.ConvertAll(columns, column => table.Column(column));
        return [.. table.Rows().Select(row => read(row, at))];
    }

    /// <summary>An infinite limit is none.</summary>
    private static double? Limit(TableRow row, int column) =>
        row[column].TrimStart('-', '+').ToLowerInvariant() is "inf" or "infinity" ? null : row.OptionalNumber(column);

    private static int Whole(TableRow row, int column) =>
        row.Number(column) is >= 0 and <= int.MaxValue and var number && double.IsInteger(number)
        ? (int)number
        : throw row.Fault($"'{row[column]}' must be a whole number");

    internal sealed record Device(int Element, string Name, string Field, string? GetPv, string? SetPv, SourceLocation Location);

    internal sealed record Conversion(string Type, int Id, double? Min, double? Max, SourceLocation Location);
}
