using System.Text.RegularExpressions;
using Aia.Epics.History;

namespace Aia.Epics.SavedSettings;

/// <summary>A snapshot of Phoebus's save-and-restore, as CSV or <c>.snp</c>.</summary>
internal static partial class SaveAndRestoreFile
{
    public static bool Recognises(string line) => Header().IsMatch(line);

    public static Snapshot Read(TextReader reader, TimeReader times)
    {
        var values = ImmutableArray.CreateBuilder<Sample>();
        var (date, newest, dateIsNext) = ((DateTimeOffset?)null, (DateTimeOffset?)null, false);
        (char Separator, List<string> Names)? header = null;
        foreach (var (number, text) in Snapshot.Lines(reader))
        {
            if (text.TrimStart('"', ' ').StartsWith('#'))
            {
                var comment = text.Trim('"', '#', ' ', ',', ';', '\t');
                var isTag = comment.StartsWith("Date:", StringComparison.OrdinalIgnoreCase);
                date ??= isTag || dateIsNext ? times.TryRead(isTag ? comment["Date:".Length..] : comment, number) : null;
                dateIsNext = isTag;
            }
            else if (Header().Match(text) is { Success: true } match)
            {
                var separator = match.Groups["separator"].Value[0];
                header =
                    (separator, Cells(text.ToUpperInvariant(), separator).ConvertAll(name => string.Concat(name.Where(char.IsLetter))));
                if (!header.Value.Names.Contains("VALUE"))
                {
                    throw new HistoryException(
                        number, "this is a save-and-restore configuration, which holds no values; export a snapshot");
                }
            }
            else if (header is var (separator, names) && Cells(text, separator) is var cells && cells.Any(cell => cell.Length > 0))
            {
                var row = names.Zip(cells).DistinctBy(pair => pair.First).ToDictionary();
                var (severity, status) = (row.GetValueOrDefault("SEVERITY", ""), row.GetValueOrDefault("STATUS", ""));
                values.Add(ToSample(Required("PV"), Required("VALUE")).WithAlarm(severity, status));
                if (row.GetValueOrDefault("READBACK") is { Length: > 0 } readback
                    && row.GetValueOrDefault("READBACKVALUE") is { Length: > 0 } value and not "---")
                {
                    values.Add(ToSample(readback, value));
                }

                newest = new[] { newest, Stamp(row.GetValueOrDefault("TIMESTAMP", ""), number) }.Max();

                string Required(string column) =>
                    row.GetValueOrDefault(column) ?? throw new HistoryException(number, $"this row has no {column}");
            }
        }

        return new(date ?? newest, values.DrainToImmutable());
    }

    /// <summary>The part after the dot counts nanoseconds, and is not padded: .5 is 5 ns.</summary>
    private static DateTimeOffset? Stamp(string text, int line) =>
        text.Split('.') is [var whole, var part] && long.TryParse(whole, out var seconds) && long.TryParse(part, out var nanoseconds)
            ? TimeReader.FromUnix(seconds, nanoseconds, line)
            : null;

    private static Sample ToSample(string pv, string value) => value switch
    {
        "---" => Sample.Lost(pv, default),
        ['[', .. var elements, ']'] => Sample.Of(pv, default, elements.Split(';')),
        _ => Sample.Of(pv, default, value.Split("~[")[0]),
    };

    /// <summary>Quotes inside a cell are not escaped, so only one before a separator ends it.</summary>
    private static List<string> Cells(string text, char separator)
    {
        var cells = new List<string>();
        for (var rest = text.Trim(' ') + separator; rest.Length > 0;)
        {
            var close = rest[0] == '"' ? rest.IndexOf($"\"{separator}", 1, StringComparison.Ordinal) : -1;
            var end = close > 0 ? close + 1 : rest.IndexOf(separator, StringComparison.Ordinal);
            cells.Add(close > 0 ? rest[1..close] : rest[..end].Trim());
            rest = rest[(end + 1)..].TrimStart(' ');
        }

        return cells;
    }

    /// <summary>The columns may be in any order.</summary>
    [GeneratedRegex(@"^(?=.*\b(VALUE[_ ]?TYPE|READ[_ ]?ONLY)\b)"
        + @"(?=(.*[,;\t|])? *""?PV""? *([,;\t|]|$))[^,;\t|]*(?<separator>[,;\t|])", RegexOptions.IgnoreCase)]
    private static partial Regex Header();
}
