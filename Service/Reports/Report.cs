using Aia.Service.Reports.Charts;

namespace Aia.Service.Reports;

/// <summary>
/// What a command found, for <see cref="TextReport"/> or <see cref="HtmlReport"/>. All of its text is plain, never markup.
/// </summary>
internal sealed record Report(string Title, ImmutableArray<ReportTable> Tables)
{
    /// <summary>Only HTML shows them.</summary>
    public ImmutableArray<Figure> Figures { get; init; } = [];
}

/// <summary>A table under a heading. One with no rows is left out.</summary>
/// <param name="Title">The heading.</param>
/// <param name="Headers">With units. Empty for a list of names and values, or of remarks.</param>
/// <param name="Rows">All of one length.</param>
internal sealed record ReportTable(string Title, ImmutableArray<string> Headers, ImmutableArray<ImmutableArray<string>> Rows)
{
    /// <summary>Stands for a value that does not exist.</summary>
    public const string Missing = "-";

    public static string Number(double? value, string format) =>
        value is { } number && double.IsFinite(number) ? number.ToString(format, null) : Missing;

    /// <summary>Columns of numbers are aligned to the right.</summary>
    public bool IsNumeric(int column) =>
        !Headers.IsEmpty && Rows.All(row => row[column] is Missing or "" || double.TryParse(row[column], out _));
}
