using System.Globalization;
using System.Text.RegularExpressions;
using Aia.Epics.ChannelAccess;
using Aia.Physics.Files;
using Aia.Service.Sites.Binding;

namespace Aia.Service.Sites.Tables;

/// <summary>Reads the table that says which PV belongs to which element.</summary>
internal sealed partial class ChannelTable
{
    public const int MaxRows = 200_000, MaxIndex = 99_999;

    private const string Counter = "$(N)";

    /// <summary>Each column's name, then its other spellings.</summary>
    private static readonly string[][] Columns =
    [
        ["element", "magnet"], ["quantity"], ["setpoint_pv", "setpoint"], ["readback_pv", "readback", "pv"], ["index"], ["scale"],
        ["offset"], ["polynomial"], ["curve"], ["interpolation"], ["field"], ["winding"], ["min"], ["max"], ["deadband"], ["label"],
        ["unit"], ["repeat"], ["comment", "comments", "note", "notes", "description"],
    ];

    private readonly Dictionary<string, int> _columns;

    private ChannelTable(Table table) => _columns = Columns.ToDictionary(spellings => spellings[0], table.Column);

    public static List<ChannelRow> Read(string path, Findings findings)
    {
        using var table = Table.Open(path, Columns[0], Columns[1]);
        var reader = new ChannelTable(table);
        reader.CheckHeader(table, findings);
        var rows = new List<ChannelRow>();
        foreach (var row in table.Rows())
        {
            findings.Try(() => rows.AddRange(reader.Counts(row).Select(count => reader.Read(row, count))));
            if (rows.Count + findings.ErrorCount > MaxRows)
            {
                throw row.Fault($"the table has more than {MaxRows:N0} channels");
            }
        }

        CheckArrays(rows, findings);
        return rows;
    }

    /// <summary>What is wrong with a PV's name, or null.</summary>
    public static string? FaultOfPv(string pv) =>
        pv.Contains("://", StringComparison.Ordinal) ? $"'{pv}' is not a Channel Access name, and no other protocol is spoken"
        : pv.Length is 0 or > 255 || pv.Any(letter => letter is <= ' ' or > '~') || pv.Contains(Counter, StringComparison.Ordinal)
            ? $"'{pv}' is not a PV name"
            : null;

    /// <summary>An element of an array is a PV of its own to everything but the network: <c>NAME.[3]</c>.</summary>
    private static string NameOf(TableRow row, string written, string? indexText)
    {
        var (whole, index) = PvName.Split(PvName.Plain(written));
        if (indexText is not null)
        {
            // pandas writes 3.0 in a column that has empty cells.
            var isWhole = decimal.TryParse(indexText, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out var number)
                && decimal.IsInteger(number) && number.Scale != 3 && number <= MaxIndex;
            index = index is not null ? throw row.Fault($"{written} names its element already, so 'index' must be empty")
                : isWhole ? (int)number
                : throw row.Fault($"'index' must be a whole number from 0 to {MaxIndex}, not '{indexText}'");
        }

        return FaultOfPv(whole) is { } fault ? throw row.Fault(fault)
            : index > MaxIndex ? throw row.Fault($"{written} is past the largest index, {MaxIndex}")
            : PvName.OfElement(whole, index);
    }

    private static void CheckArrays(List<ChannelRow> rows, Findings findings)
    {
        var uses = rows
            .SelectMany(row => new[] { row.SetpointPv, row.ReadbackPv }.OfType<string>(), (row, pv) => (row.Location, Pv: PvName.Split(pv)))
            .ToList();
        var arrays = uses.Where(use => use.Pv.Index is not null).Select(use => use.Pv.Whole).ToHashSet();
        foreach (var (location, pv) in uses.Where(use => use.Pv.Index is null && arrays.Contains(use.Pv.Whole)))
        {
            findings.Error(location, $"{pv.Whole} is an array in other rows, so it needs an 'index' here too");
        }
    }

    /// <summary>A misspelt column would silently change every strength; a column of the facility's own does no harm.</summary>
    private void CheckHeader(Table table, Findings findings)
    {
        List<int> accounted = [];
        foreach (var (column, name) in table.Header.Index())
        {
            if (_columns.ContainsValue(column) || Table.IsNamed(name, Columns[^1]))
            {
                accounted.Add(column);
            }
            else if (Meant(name) is { } meant && _columns[meant] < 0)
            {
                accounted.Add(column);
                findings.Error(table.HeaderLocation, $"unknown column '{name}'; did you mean '{meant}'?");
            }
        }

        table.NameIgnored(findings, [.. accounted]);

        // Such as "offset (mm)", whose unit would not be converted.
        string? Meant(string name) => name.Length == 0 ? null
            : NearestName.Of(name, _columns.Keys, maxEdits: name.Length > 4 ? 2 : 1)
                ?? _columns.Keys.FirstOrDefault(known => Table.IsNamed(name.Split('(', '[')[0], known));
    }

    private ChannelRow Read(TableRow row, string count)
    {
        var quantityName = row.Required(_columns["quantity"]);
        var (quantity, perMetre) = Quantity.Parse(quantityName)
            ?? throw row.Fault($"unknown quantity '{quantityName}'; use {Quantity.Spellings}");
        var channel = new ChannelRow(
            row.Location,
            Text("element") ?? throw row.Fault("'element' is empty"),
            quantity,
            perMetre,
            Pv("setpoint_pv"),
            Pv("readback_pv"))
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
            Label = Text("label")?.AsName(),
            Unit = Text("unit")?.AsName(),
        };
        return channel switch
        {
            { SetpointPv: null, ReadbackPv: null } => throw row.Fault("give a setpoint_pv, a readback_pv or both"),
            { Scale: 0 } => throw row.Fault("'scale' is 0; remove the row if the PV does nothing"),
            { Deadband: < 0 } => throw row.Fault("'deadband' is negative"),
            { Curve: not null, Polynomial.Length: > 0 } => throw row.Fault("give a curve or a polynomial, not both"),
            { Polynomial.Length: 1 } =>
                throw row.Fault("'polynomial' needs two or more coefficients, from the constant term up, with spaces between them"),
            _ when channel.Min >= channel.Max => throw row.Fault("'min' must be less than 'max'"),
            _ => channel,
        };

        string? Text(string column) => row.Optional(_columns[column])?.Replace(Counter, count, StringComparison.Ordinal);

        double? Number(string column) => row.OptionalNumber(_columns[column]);

        string? Pv(string column) => Text(column) is { } pv ? NameOf(row, pv, Text("index")) : null;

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
