using System.Text.RegularExpressions;
using Aia.Epics.History;

namespace Aia.Epics.SavedSettings;

/// <summary>A text export of the Data Browser: one spreadsheet, or one block for each PV.</summary>
internal static partial class DataBrowserExport
{
    public static bool Recognises(string line) => Header().IsMatch(line);

    /// <param name="reader">The text.</param>
    /// <param name="times">For its local times.</param>
    /// <param name="warn">Told if the values are not the archive's own samples.</param>
    public static IEnumerable<Sample> Read(TextReader reader, TimeReader times, Action<string> warn)
    {
        var (channel, separator, columns) = ("", '\t', (List<Column>?)null);
        foreach (var (number, text) in reader.Lines())
        {
            if (Header().Match(text) is { Success: true } header)
            {
                separator = header.Groups["separator"].Value[0];
                columns = Columns(Cells(text), channel, number);
            }
            else if (text.TrimStart('"').StartsWith('#'))
            {
                var tag = text.Trim('"', '#', ' ', '\t', ',', ';').Split(':', 2, StringSplitOptions.TrimEntries);
                channel = tag is ["Channel", var name] ? name : channel;
                if (tag is ["Source", var source] && !source.StartsWith("Raw", StringComparison.OrdinalIgnoreCase))
                {
                    warn($"its source is {source.Quoted()}, so its values may be averaged or interpolated; export raw archived data");
                }
            }
            else if (columns is not null && Cells(text) is var cells && cells.Any(cell => cell.Length > 0))
            {
                var time = times.Read(cells[0], number);
                foreach (var column in columns.Where(column => column.Value < cells.Length && cells[column.Value].Length > 0))
                {
                    var (severity, status) = (cells.ElementAtOrDefault(column.Severity), cells.ElementAtOrDefault(column.Status));
                    yield return Sample.Of(column.Pv, time, cells[column.Value]).WithAlarm(severity ?? "", status ?? "");
                }
            }
        }

        string[] Cells(string text) => [.. text.Split(separator).Select(cell => cell.Trim(' ', '"'))];
    }

    /// <summary>Only the first column of each PV's group has its name; in a block, not even that one.</summary>
    private static List<Column> Columns(string[] names, string channel, int line)
    {
        var columns = new List<Column>();
        foreach (var (i, name) in names.Index().Skip(1))
        {
            if (name == "Value" || name.EndsWith(" Value", StringComparison.Ordinal))
            {
                columns.Add(new(name == "Value" ? channel : name[..^" Value".Length], i));
            }
            else if (columns is [.., var last])
            {
                columns[^1] = name switch { "Severity" => last with { Severity = i }, "Status" => last with { Status = i }, _ => last };
            }
        }

        return columns.Any(column => column.Pv.Length == 0)
            ? throw new HistoryException(line, "no '# Channel:' line says whose values these are")
            : columns;
    }

    [GeneratedRegex(@"^""?#\s*Time""? *(?<separator>[\t;,]).*\bValue\b")]
    private static partial Regex Header();

    private sealed record Column(string Pv, int Value, int Severity = -1, int Status = -1);
}
