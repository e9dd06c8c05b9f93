using System.Text.RegularExpressions;
using Aia.Epics.History;

namespace Aia.Epics.SavedSettings;

/// <summary>A BURT <c>.snap</c> file.</summary>
internal static partial class BurtFile
{
    public static bool Recognises(string line) => line.Contains("Start BURT header", StringComparison.OrdinalIgnoreCase);

    public static Snapshot Read(TextReader reader, TimeReader times)
    {
        var (values, inHeader, time) = (ImmutableArray.CreateBuilder<Sample>(), true, (DateTimeOffset?)null);
        foreach (var (number, text) in Snapshot.Lines(reader))
        {
            if (!inHeader)
            {
                values.AddRange(ReadEntry(text, number));
            }
            else if (text.Split(':', 2, StringSplitOptions.TrimEntries) is [var key, var value])
            {
                time = key.Equals("Time", StringComparison.OrdinalIgnoreCase) ? times.TryRead(value, number) : time;
                if (key.Equals("Type", StringComparison.OrdinalIgnoreCase) && value.ToUpperInvariant() is not ("" or "ABSOLUTE"))
                {
                    throw new HistoryException(number, $"the snapshot's type is {value.Quoted()}, and only Absolute ones hold settings");
                }
            }
            else
            {
                inHeader = !text.Contains("End BURT header", StringComparison.OrdinalIgnoreCase);
            }
        }

        return inHeader ? throw new HistoryException(0, "the BURT header never ends") : new(time, values.DrainToImmutable());
    }

    private static Sample[] ReadEntry(string text, int line)
    {
        string[] words =
            [.. Word().Matches(text).TakeWhile(word => word.Value != "%").Select(word => word.Value == @"\0" ? "" : word.Value.Trim('"'))];
        return (words is ["RO" or "RON" or "WO", ..] ? words[1..] : words) switch
        {
            [] => [],

            // Some writers add flags after the values.
            [var pv, var size, .. var rest] when int.TryParse(size, out var count) && count >= 0 =>
                [Sample.Of(pv, default, [.. rest.Take(count)])],
            _ => throw new HistoryException(line, "expected a PV, the number of its values, and the values"),
        };
    }

    [GeneratedRegex("\"[^\"]*\"|%|[^\\s%]+")]
    private static partial Regex Word();
}
