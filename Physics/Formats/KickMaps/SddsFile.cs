using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Aia.Physics.Files;

namespace Aia.Physics.Formats.KickMaps;

/// <summary>The table on the first page of an SDDS file, in ASCII or binary, which is all that elegant reads of a device's file.</summary>
internal sealed partial class SddsFile
{
    private const int MaxRows = KickMapFile.MaxPoints, MaxValues = 16 * MaxRows, MaxWordsInLine = 10_000;

    private readonly SddsCursor _cursor;
    private readonly SddsHeader _header;
    private readonly SddsField[] _columns;
    private readonly List<double> _values = [];
    private readonly List<int> _lines = [];
    private readonly bool _byColumns;

    private SddsFile(string path, byte[] bytes)
    {
        Path = path;
        _cursor = new(path, bytes);
        _header = new(_cursor);
        _columns = _header.Of("column") is [_, ..] columns
            ? columns
            : throw new InputException(_header.Data.Location, "the file defines no columns");
        switch (_header.Data["mode"].ToLowerInvariant())
        {
            case "ascii":
                ReadAscii();
                HasMorePages = NextLine(skipBlank: true) is not null;
                break;
            case "binary" or "":
                _byColumns = _header.Data.Count("column_major_order", 0) != 0;
                ReadBinary();
                HasMorePages = !_cursor.AtEnd;
                break;
            default:
                throw new InputException(_header.Data.Location, "the mode must be ascii or binary");
        }
    }

    public string Path { get; }

    public int Rows => _values.Count / _columns.Length;

    public bool HasMorePages { get; }

    public IEnumerable<string> ColumnNames => _columns.Select(column => column.Name);

    /// <summary>A page's parameters have a line or a value each, unless the header fixes them.</summary>
    private IEnumerable<SddsField> Parameters => _header.Of("parameter").Where(parameter => !parameter.Settings.ContainsKey("fixed_value"));

    public static SddsFile Read(string path) => TryRead(path) ?? throw new InputException(new(path, 1), "is not an SDDS file");

    /// <summary>Null for text of another format. An editor may have given an ASCII file a byte-order mark, or saved it as UTF-16.</summary>
    public static SddsFile? TryRead(string path)
    {
        var bytes = TextFile.ReadBytes(path);
        if (bytes.AsSpan().StartsWith("SDDS"u8))
        {
            return new(path, bytes);
        }

        var text = TextFile.Read(path).TrimStart();
        return text.StartsWith("SDDS", StringComparison.Ordinal) ? new(path, Encoding.UTF8.GetBytes(text)) : null;
    }

    /// <summary>Where a row stands. A binary one has no line.</summary>
    public SourceLocation LocationOf(int row) => new(Path, row < _lines.Count ? _lines[row] : 0);

    public SddsField Definition(string name) =>
        Array.Find(_columns, column => column.Name == name)
        ?? Array.Find(_columns, column => column.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
        ?? throw new InputException(_header.Data.Location, $"there is no column {name}, only {string.Join(", ", ColumnNames.Take(20))}");

    public double[] Column(string name)
    {
        var column = Array.IndexOf(_columns, Definition(name));
        double[] values =
            [.. Enumerable.Range(0, Rows).Select(row => _values[_byColumns ? (column * Rows) + row : (row * _columns.Length) + column])];
        return Array.FindIndex(values, value => !double.IsFinite(value)) is >= 0 and var faulty
            ? throw new InputException(LocationOf(faulty), $"{name} in row {faulty + 1} is no finite number")
            : values;
    }

    private static double Number(string word) =>
        double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) ? number : double.NaN;

    private static string[] WordsOf(string line) =>
        [.. Word().Matches(line).Select(word => word.Value).TakeWhile(word => word[0] != '!').Take(MaxWordsInLine)];

    private void ReadBinary()
    {
        var count = Next("long");
        var rows = CheckedRows(count == int.MinValue ? Next("long64") : count);
        foreach (var parameter in Parameters)
        {
            Next(parameter.Type);
        }

        foreach (var array in _header.Of("array"))
        {
            var size = Enumerable.Range(0, array.Count("dimensions", 1)).Aggregate(1.0, (product, _) => product * Next("long"));
            for (var i = 0; i < size; i++)
            {
                Next(array.Type);
            }
        }

        for (var i = 0; i < rows * _columns.Length; i++)
        {
            _values.Add(Next(_columns[_byColumns ? i / rows : i % _columns.Length].Type));
        }

        double Next(string type) => _cursor.Binary(type, _header.BigEndian);
    }

    private void ReadAscii()
    {
        for (var skipped = 0; skipped < _header.Data.Count("additional_header_lines", 0) && !_cursor.AtEnd; skipped++)
        {
            _cursor.Line();
        }

        foreach (var parameter in Parameters)
        {
            _ = NextLine(skipBlank: parameter.Type != "string") ?? throw EndsBefore($"the parameter {parameter.Name}");
        }

        foreach (var array in _header.Of("array"))
        {
            var left = Words(array.Name).Select(Number).Aggregate(1.0, (product, size) => product * size);
            while (left > 0)
            {
                left -= Words(array.Name).Length;
            }
        }

        if (_header.Data.Count("no_row_counts", 0) == 0)
        {
            var rows = CheckedRows(Words("the number of rows") is [var only] ? Number(only) : double.NaN);
            while (Rows < rows)
            {
                AddLine(NextLine(skipBlank: true) ?? throw EndsBefore($"row {Rows + 1} of {rows}"));
            }

            return;
        }

        // Without a count, the page ends at an empty line.
        while (NextLine(skipBlank: _values.Count == 0) is { Length: > 0 } line)
        {
            AddLine(line);
            CheckedRows(Rows);
        }
    }

    private void AddLine(string line)
    {
        var words = WordsOf(line);
        if (_header.Data.Count("lines_per_row", 1) == 1 && words.Length != _columns.Length)
        {
            throw new InputException(_cursor.Here, $"expected {_columns.Length} values in the row, not {words.Length}");
        }

        _values.AddRange(words.Select(Number));
        _lines.AddRange(Enumerable.Repeat(_cursor.Here.Line, Rows - _lines.Count));
    }

    private int CheckedRows(double rows)
    {
        if (!double.IsInteger(rows) || rows < 0)
        {
            throw new InputException(_cursor.Here, "expected the number of rows");
        }

        return rows <= MaxRows && rows * _columns.Length <= MaxValues
            ? (int)rows
            : throw new InputException(_cursor.Here, $"has more than the limit of {MaxRows} rows or {MaxValues} values");
    }

    private string[] Words(string what) => WordsOf(NextLine(skipBlank: true) ?? throw EndsBefore(what));

    /// <summary>The next that is no comment, trimmed; null at the end.</summary>
    private string? NextLine(bool skipBlank)
    {
        while (_cursor.Line()?.Trim(' ', '\t', '\u001a', '\0') is { } line)
        {
            if (!line.StartsWith('!') && (line.Length > 0 || !skipBlank))
            {
                return line;
            }
        }

        return null;
    }

    private InputException EndsBefore(string what) => new(_cursor.Here, $"the file ends before {what}");

    [GeneratedRegex("""
        "(?>\\.|[^"\\])*"?|[^\s,]+
        """)]
    private static partial Regex Word();
}
