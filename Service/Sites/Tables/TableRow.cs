using Aia.Physics.Files;

namespace Aia.Service.Sites.Tables;

/// <summary>One row of a <see cref="Table"/>.</summary>
internal sealed class TableRow(Table table, SourceLocation location, string[] cells)
{
    public SourceLocation Location => location;

    /// <summary>Up to the last that is not empty.</summary>
    public IReadOnlyList<string> Cells => cells;

    /// <summary>A cell's text; empty where the row is short or the column is −1.</summary>
    public string this[int column] => column >= 0 && column < cells.Length ? cells[column] : "";

    public string? Optional(int column) => this[column] is { Length: > 0 } text ? text : null;

    public string Required(int column) => Optional(column) ?? throw Fault($"'{table.Header[column]}' is empty");

    /// <summary>A finite number.</summary>
    public double Number(int column) => Parse(Required(column), column);

    public double? OptionalNumber(int column) => Optional(column) is null ? null : Number(column);

    /// <summary>Several numbers in one cell, with spaces between them.</summary>
    public double[] Numbers(int column) =>
        Array.ConvertAll(this[column].Split(' ', StringSplitOptions.RemoveEmptyEntries), text => Parse(text, column));

    /// <summary>Null where the cell is not a number. NaN and infinity count as numbers here.</summary>
    public double? TryNumber(int column) => table.Numbers.Read(this[column], location);

    /// <summary>For a table whose numbers are taken as they stand: a 'unit' column that says mA must not pass unseen.</summary>
    public void RefuseScaledUnit(int unitColumn)
    {
        if (Units.HasPrefix(this[unitColumn]))
        {
            throw Fault($"'{this[unitColumn]}' is not converted in this table; give the values as the PV has them, and no unit");
        }
    }

    public InputException Fault(string message) => new(location, message);

    private double Parse(string text, int column) => table.Numbers.Read(text, location) is { } number && double.IsFinite(number)
        ? number
        : throw Fault($"'{table.Header[column]}' must be a number, not '{text[..Math.Min(text.Length, 60)]}'");
}
