using System.Globalization;
using System.Text;
using System.Text.Json.Nodes;
using Aia.Physics.Files;
using Aia.Service.Reports;
using Aia.Service.Sites.Tables;
using CsvHelper;

namespace Aia.Service.Replay;

/// <summary>
/// A replay's output, as CSV or JSON Lines. Rows go to a partial file that is named after the run, and that takes the real name only
/// when it is complete. So a failed run spoils nothing, and the same command carries on where an interrupted one stopped.
/// </summary>
internal sealed class RowFile : IDisposable
{
    public static readonly string[] Extensions = [".csv", ".jsonl", ".ndjson"];

    private readonly string _path, _partialPath;
    private readonly string[] _numberNames;
    private readonly int _leading;
    private readonly bool _isCsv;
    private readonly FileStream _file;

    /// <param name="path">Its extension decides the format.</param>
    /// <param name="runIdentity">Differs if any row could.</param>
    /// <param name="columns">The numbers of each row.</param>
    /// <exception cref="InputException">The path cannot be written.</exception>
    public RowFile(string path, string runIdentity, ReplayColumns columns)
    {
        _path = path;
        _partialPath = $"{path}.{runIdentity}.partial";
        _numberNames = [.. columns.Quantities.Select(quantity => quantity.Key)];
        _leading = columns.BeforeMessage;
        _isCsv = Path.GetExtension(path).Equals(".csv", StringComparison.OrdinalIgnoreCase);
        _file = OutputFile.Open(path, () => new FileStream(_partialPath, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None));
        DropCutLine();
        if (_isCsv && _file.Length == 0)
        {
            WriteLine(CsvLine(["time", "status", .. _numberNames[.._leading], "changed", "message", .. _numberNames[_leading..]]));
        }
    }

    /// <summary>The rows that an interrupted run left. Read them all before the first <see cref="Append"/>.</summary>
    public IEnumerable<ReplayRow> Done()
    {
        _file.Position = 0;
        using var reader = new StreamReader(_file, leaveOpen: true);
        for (var isHeader = _isCsv; reader.ReadLine() is { } line; isHeader = false)
        {
            if (!isHeader)
            {
                yield return _isCsv ? FromCsv(line) : FromJson(JsonNode.Parse(line)!);
            }
        }
    }

    public void Append(ReplayRow row) => WriteLine(_isCsv ? ToCsv(row) : ToJson(row));

    public void Complete()
    {
        _file.Flush(flushToDisk: true);
        _file.Dispose();
        File.Move(_partialPath, _path, overwrite: true);
    }

    public void Dispose() => _file.Dispose();

    private static string CsvLine(string[] cells)
    {
        using var text = new StringWriter();
        using var writer = new CsvWriter(text, CultureInfo.InvariantCulture);
        Array.ForEach(cells, cell => writer.WriteField(cell.ReplaceLineEndings(" ")));
        writer.NextRecord();
        return text.ToString().TrimEnd('\r', '\n');
    }

    private ReplayRow FromCsv(string line)
    {
        using var parser = new CsvParser(new StringReader(line), CultureInfo.InvariantCulture);
        parser.Read();
        var cells = parser.Record!;
        var changed = 2 + _leading;
        var numbers = cells[2..changed].Concat(cells[(changed + 2)..])
            .Select(cell => cell.Length == 0 ? (double?)null : double.Parse(cell, CultureInfo.InvariantCulture));
        return new(ToTime(cells[0]), cells[1], [.. numbers], cells[changed], cells[changed + 1]);
    }

    private string ToCsv(ReplayRow row)
    {
        string[] numbers = [.. row.Numbers.Select(number => $"{number}")];
        return CsvLine(
            [Json.Time(row.Time), row.Status, .. numbers[.._leading], Table.Escape(row.Changed), Table.Escape(row.Message), .. numbers[_leading..]]);
    }

    private string ToJson(ReplayRow row)
    {
        var numbers = _numberNames.Zip(row.Numbers, (name, number) => KeyValuePair.Create(name, Json.Number(number))).ToArray();
        return Encoding.UTF8.GetString(Json.ToUtf8(new JsonObject(
        [
            new("time", Json.Time(row.Time)),
            new("status", row.Status),
            .. numbers[.._leading],
            new("changed", row.Changed),
            new("message", row.Message),
            .. numbers[_leading..],
        ])));
    }

    private static DateTimeOffset ToTime(string text) => DateTimeOffset.Parse(text, CultureInfo.InvariantCulture);

    private ReplayRow FromJson(JsonNode row) =>
        new(
            ToTime((string)row["time"]!),
            (string)row["status"]!,
            [.. _numberNames.Select(name => (double?)row[name])],
            (string)row["changed"]!,
            (string)row["message"]!);

    private void WriteLine(string line)
    {
        _file.Seek(0, SeekOrigin.End);
        _file.Write(Encoding.UTF8.GetBytes(line + '\n'));
        _file.Flush();
    }

    private void DropCutLine()
    {
        var end = _file.Length;
        for (; end > 0; end--)
        {
            _file.Position = end - 1;
            if (_file.ReadByte() == '\n')
            {
                break;
            }
        }

        _file.SetLength(end);
    }
}
