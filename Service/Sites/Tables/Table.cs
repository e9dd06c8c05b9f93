using System.Globalization;
using System.Text.RegularExpressions;
using Aia.Physics.Files;
using CsvHelper;
using CsvHelper.Configuration;

namespace Aia.Service.Sites.Tables;

/// <summary>
/// Streams a table as people save one: as text in any encoding, or as a workbook; separated by commas, semicolons, tabs or bars;
/// with title rows, comments, empty rows and decimal commas; and with a header in any case and punctuation.
/// </summary>
internal sealed partial class Table : IDisposable
{
    private const int MaxTitleRows = 100, MaxColumns = 100_000, CommentsOfHeader = 3;
    private static readonly string[] Separators = [",", ";", "\t", "|"];

    private readonly CsvParser _parser;
    private readonly SourceLocation _headerLocation;

    private Table(TextReader reader, SourceLocation headerLocation, string separator, string[] header)
    {
        (_headerLocation, Header) = (headerLocation, [.. header]);
        _parser = Parser(reader, separator);
        Numbers = new(commaSeparates: separator == ",");
    }

    /// <summary>The column names as written.</summary>
    public ImmutableArray<string> Header { get; }

    public SourceLocation HeaderLocation => _headerLocation;

    /// <summary>The lines of text above the header, and once a row has been read, the comments just below it.</summary>
    public ImmutableArray<string> Titles { get; private set; }

    /// <summary>A workbook's sheets that hold something else.</summary>
    public ImmutableArray<string> OtherSheets { get; private set; } = [];

    internal NumberReader Numbers { get; }

    /// <summary>Opens a table whose header has, for each of <paramref name="required"/>, one of those spellings.</summary>
    public static Table Open(string path, params string[][] required) =>
        TryOpen(path, cells => required.All(spellings => cells.Any(cell => IsNamed(cell, spellings))))
        ?? throw NoHeader(path, string.Join(", ", required.Select(spellings => spellings[0])));

    /// <summary>The header is the first row that <paramref name="isHeader"/> accepts. Null if there is none.</summary>
    public static Table? TryOpen(string path, Func<IReadOnlyList<string>, bool> isHeader)
    {
        if (!Workbook.Recognises(path))
        {
            return TryOpen(TextFile.Open(path), path, Separators, isHeader);
        }

        var sheets =
            Workbook.Read(path).ConvertAll(sheet => (sheet.Name, Table: TryOpen(new StringReader(sheet.Text), path, ["\t"], isHeader)));
        var tables = sheets.FindAll(sheet => sheet.Table is not null);
        if (tables is [var first, var second, ..])
        {
            throw new InputException(new(path), $"the sheets '{first.Name}' and '{second.Name}' both hold such a table; keep one");
        }

        var table = tables.FirstOrDefault().Table;
        table?.OtherSheets = [.. sheets.Where(sheet => sheet.Table is null).Select(sheet => sheet.Name)];
        return table;
    }

    public static InputException NoHeader(string path, string columns) =>
        new(new(path), $"no header row was found; it needs the columns {columns}");

    /// <summary>Whether a header cell is one of those names, whatever its case, spaces and punctuation.</summary>
    public static bool IsNamed(string cell, params string[] spellings) => spellings.Select(Letters).Contains(Letters(cell));

    /// <summary>
    /// Text as a cell that a spreadsheet will not run as a formula, nor this reader skip as a comment. Reading undoes it.
    /// </summary>
    public static string Escape(string text) => NeedsEscape(text) ? $"'{text}" : text;

    /// <summary>The index of the column with the first of those names that there is, or −1.</summary>
    public int Column(params string[] spellings)
    {
        foreach (var spelling in spellings)
        {
            int[] matches = [.. Enumerable.Range(0, Header.Length).Where(column => IsNamed(Header[column], spelling))];
            if (matches.Length > 0)
            {
                return matches.Length == 1 ? matches[0] : throw new InputException(_headerLocation, $"two columns are named '{spelling}'");
            }
        }

        return -1;
    }

    /// <summary>Warns of every column that is not one of these, and of the sheets that are not read.</summary>
    public void NameIgnored(Findings findings, params int[] used)
    {
        foreach (var (_, name) in Header.Index().Where(column => column.Item.Length > 0 && !used.Contains(column.Index)))
        {
            findings.Warn(_headerLocation, $"the column '{name}' is ignored");
        }

        foreach (var sheet in OtherSheets)
        {
            findings.Warn(_headerLocation with { Line = 0 }, $"the sheet '{sheet}' is ignored");
        }
    }

    /// <summary>
    /// As <see cref="RowsWithUnits"/>, for a reader that converts nothing: a row of plain units below the header is left out.
    /// </summary>
    public IEnumerable<TableRow> Rows() => RowsWithUnits().Where(row =>
        !(row.Location.Line == _headerLocation.Line + 1 && row.Cells.Count > 1 && row.Cells.All(cell => Unit().IsMatch(cell))));

    /// <summary>The rows below the header, without empty ones, # comments and repeats of the header. It can be walked once.</summary>
    public IEnumerable<TableRow> RowsWithUnits()
    {
        for (var line = _headerLocation.Line + 1; Advance(line); line = _headerLocation.Line + _parser.RawRow + 1)
        {
            var (cells, location) = (Trimmed(_parser.Record!), _headerLocation with { Line = line });
            if (cells is [['#', ..], ..] && line <= _headerLocation.Line + CommentsOfHeader)
            {
                Titles = Titles.Add(string.Join(' ', cells));
            }

            if (cells.Length == 0 || cells[0].StartsWith('#') || cells.SequenceEqual(Header))
            {
                continue;
            }

            if (cells.Length > Header.Length)
            {
                throw new InputException(location, $"this row has {cells.Length} cells, but the header has {Header.Length}; "
                    + "quote a cell that holds the separator");
            }

            if (Array.Exists(cells, cell => cell.Contains('\n', StringComparison.Ordinal)) && _parser.RawRecord.Count('"') % 2 == 1)
            {
                throw new InputException(location, "a quote opens in this row and never closes");
            }

            yield return new(
                this, location, Array.ConvertAll(cells, cell => cell.StartsWith('\'') && NeedsEscape(cell.AsSpan(1)) ? cell[1..] : cell));
        }

        Numbers.Finish();
    }

    public void Dispose() => _parser.Dispose();

    /// <summary>Only our own units: a row that says mA or mm is not skipped, so the table is refused instead of misread.</summary>
    [GeneratedRegex(@"^[\[(]?(-|(1/)?(A|T|Tm|m|rad)([/*·. ](m|A))?(\^?-?[0-9]|[⁻¹²³]+)?)?[\])]?$")]
    private static partial Regex Unit();

    /// <summary>It takes the reader, and closes it unless a table is returned.</summary>
    private static Table? TryOpen(TextReader reader, string path, string[] separators, Func<IReadOnlyList<string>, bool> isHeader)
    {
        Table? table = null;
        try
        {
            List<string> titles = [];
            for (var line = 1; table is null && line <= MaxTitleRows && reader.ReadLine() is { } text; line++)
            {
                var (separator, cells) = separators
                    .Where(separator => text.AsSpan().Count(separator) < MaxColumns)
                    .Select(separator => (Separator: separator, Cells: Split(text, separator)))
                    .Where(split => split.Cells.Length > 0 && isHeader(split.Cells))
                    .OrderByDescending(split => split.Cells.Length)
                    .FirstOrDefault();
                table = cells is null
                    ? null
                    : new(reader, new(path, line), separator, cells) { Titles = [.. titles.Where(title => title.Length > 0)] };
                titles.Add(text[..Math.Min(text.Length, 200)].Trim(' ', ',', ';', '\t', '|', '"'));
            }

            return table;
        }
        finally
        {
            if (table is null)
            {
                reader.Dispose();
            }
        }
    }

    private static string Letters(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    private static bool NeedsEscape(ReadOnlySpan<char> text) => text is ['=' or '+' or '-' or '@' or '#', ..];

    private static CsvParser Parser(TextReader reader, string separator) => new(reader, new CsvConfiguration(CultureInfo.InvariantCulture)
    {
        Delimiter = separator,
        BadDataFound = null,
        IgnoreBlankLines = false,
        TrimOptions = TrimOptions.Trim,
        MaxFieldSize = 1 << 20,
    });

    private static string[] Split(string line, string separator)
    {
        using var parser = Parser(new StringReader(line), separator);
        try
        {
            return parser.Read() ? Trimmed(parser.Record!) : [];
        }
        catch (CsvHelperException)
        {
            return [];
        }
    }

    /// <summary>Without the blanks round each cell, and the empty cells that spreadsheets leave at the end.</summary>
    private static string[] Trimmed(string[] cells)
    {
        var trimmed = Array.ConvertAll(cells, cell => cell.Trim());
        var count = Array.FindLastIndex(trimmed, cell => cell.Length > 0) + 1;
        return count == trimmed.Length ? trimmed : trimmed[..count];
    }

    private bool Advance(int line)
    {
        try
        {
            return _parser.Read();
        }
        catch (CsvHelperException)
        {
            throw new InputException(
                _headerLocation with { Line = line }, "a cell is longer than a million characters; is a quote left open?");
        }
    }
}
