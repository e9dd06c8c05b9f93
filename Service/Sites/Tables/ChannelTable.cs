using System.Globalization;
using System.Text.RegularExpressions;
using Aia.Service.Sites.Binding;

namespace Aia.Service.Sites.Tables;

/// <summary>Reads the table that says which PV belongs to which element.</summary>
internal sealed partial class ChannelTable
{
    public const int MaxRows = 200_000;

    private const string Counter = "$(N)";

    /// <summary>Each column's name, then its other spellings.</summary>
    private static readonly string[][] Columns =
    [
        ["element", "magnet"], ["quantity"], ["setpoint_pv", "setpoint"], ["readback_pv", "readback", "pv"], ["scale"], ["offset"], ["polynomial"], ["curve"],
        ["interpolation"], ["field"], ["winding"], ["min"], ["max"], ["deadband"], ["label"], ["unit"], ["repeat"], ["comment", "comments", "note", "notes", "description"],
    ];

    private readonly Dictionary<string, int> _columns;

    private ChannelTable(Table table) => _columns = Columns.ToDictionary(spellings => spellings[0], table.Column);

    public static List<ChannelRow> Read(string path, Findings findings)
    {
        using var table = Table.Open(path, Columns[0], Columns[1]);
        foreach (var name in table.Header.Where(name => name.Length > 0 && !Array.Exists(Columns, spellings => Table.IsNamed(name, spellings))))
        {
            // A misspelt column would silently change every strength; a column of the facility's own does no harm.
            if (NearestName.Of(name, Columns.Select(spellings => spellings[0]), maxEdits: name.Length > 4 ? 2 : 1) is { } meant && table.Column(meant) < 0)
            {
                findings.Error(table.HeaderLocation, $"unknown column '{name}'; did you mean '{meant}'?");
            }
            else
            {
                findings.Warn(table.HeaderLocation, $"the column '{name}' is ignored");
            }
        }

        var (reader, rows) = (new ChannelTable(table), new List<ChannelRow>());
        foreach (var row in table.Rows())
        {
            findings.Try(() => rows.AddRange(reader.Counts(row).Select(count => reader.Read(row, count))));
            if (rows.Count > MaxRows)
            {
                throw row.Fault($"the table has more than {MaxRows:N0} channels");
            }
        }

        return rows;
    }

    /// <summary>What is wrong with a PV's name, or null.</summary>
    public static string? FaultOfPv(string pv) => pv.Length is 0 or > 255 || pv.Any(letter => letter is <= ' ' or > '~') || pv.Contains(Counter, StringComparison.Ordinal)
        ? $"'{pv}' is not a PV name"
        : null;

    private ChannelRow Read(TableRow row, string count)
    {
        var quantityName = row.Required(_columns["quantity"]);
        var (quantity, perMetre) = Quantity.Parse(quantityName) ?? throw row.Fault($"unknown quantity '{quantityName}'; use {Quantity.Spellings}");
        var channel = new ChannelRow(row.Location, Text("element") ?? throw row.Fault("'element' is empty"), quantity, perMetre, Pv("setpoint_pv"), Pv("readback_pv"))
        {
            Scale = Number("scale"),
            Offset = Number("offset") ?? 0,
            Polynomial = row.Numbers(_columns["polynomial"]),
            Curve = Text("curve"),
            IsCubic = Choice("interpolation", ["cubic", "pchip"], ["linear"]),
            IsField = Choice("field", ["yes", "true", "y", "1"], ["no", "false", "n", "0"]),
            Winding = Text("winding") ?? "",
            Min = Number("min"),
            Max = Number("max"),
            Deadband = Number("deadband"),
            Label = Text("label"),
            Unit = Text("unit"),
        };
        return channel switch
        {
            { SetpointPv: null, ReadbackPv: null } => throw row.Fault("give a setpoint_pv, a readback_pv or both"),
            { Scale: 0 } => throw row.Fault("'scale' is 0; remove the row if the PV does nothing"),
            { Deadband: < 0 } => throw row.Fault("'deadband' is negative"),
            { Curve: not null, Polynomial.Length: > 0 } => throw row.Fault("give a curve or a polynomial, not both"),
            { Polynomial.Length: 1 } => throw row.Fault("'polynomial' needs two or more coefficients, from the constant term up, with spaces between them"),
            _ when channel.Min >= channel.Max => throw row.Fault("'min' must be less than 'max'"),
            _ => channel,
        };

        string? Text(string column) => row.Optional(_columns[column])?.Replace(Counter, count, StringComparison.Ordinal);

        double? Number(string column) => row.OptionalNumber(_columns[column]);

        string? Pv(string column) => Text(column) is not { } pv ? null : FaultOfPv(pv) is { } fault ? throw row.Fault(fault) : Input.RecordName(pv);

        bool Choice(string column, string[] yes, string[] no) => Text(column)?.ToLowerInvariant() is { } word && !no.Contains(word)
            && (yes.Contains(word) ? true : throw row.Fault($"'{column}' must be {yes[0]} or {no[0]}, not '{word}'"));
    }

    /// <summary>The values of $(N) for a row: "02..30/2" is 02, 04, … 30.</summary>
    private IEnumerable<string> Counts(TableRow row)
    {
        if (row.Optional(_columns["repeat"]) is not { } repeat)
        {
            return [Counter];
        }

        var parts = Repeat().Match(repeat).Groups;
        var (first, last, step) = (Part("first"), Part("last"), Math.Max(1, Part("step")));
        return parts[0].Success && first <= last
            ? Enumerable.Range(0, ((last - first) / step) + 1).Select(i => $"{first + (i * step)}".PadLeft(parts["first"].Length, '0'))
            : throw row.Fault($"'repeat' must be like 01..30 or 02..30/2, with at most four digits, not '{repeat}'");

        int Part(string name) => parts[name].Success ? int.Parse(parts[name].Value, CultureInfo.InvariantCulture) : 0;
    }

    [GeneratedRegex(@"^(?<first>[0-9]{1,4})\.\.(?<last>[0-9]{1,4})(/(?<step>[0-9]{1,4}))?$")]
    private static partial Regex Repeat();
}
