using System.Globalization;
using System.Text.RegularExpressions;
using Aia.Epics.History;

namespace Aia.Epics.Archiver;

/// <summary>The appliance's CSV: seconds, value, severity, status, nanoseconds. It has no header, no name and no outages.</summary>
internal static partial class CsvReply
{
    public static bool Recognises(string firstLine) => Row().IsMatch(firstLine);

    public static IEnumerable<Sample> Read(TextReader reader, string pv) => reader.Lines().Select(line =>
    {
        var row = Row().Match(line.Text) is { Success: true } match
            ? match.Groups
            : throw new HistoryException(line.Number, "expected seconds, value, severity, status and nanoseconds");
        var time = TimeReader.FromUnix(
            long.Parse(row["seconds"].Value, CultureInfo.InvariantCulture),
            long.Parse(row["nanoseconds"].Value, CultureInfo.InvariantCulture),
            line.Number);
        var value = row["value"].Value;
        var sample = value is ['[', .. var elements, ']'] ? Sample.Of(pv, time, elements.Split(',')) : Sample.Of(pv, time, value);
        return sample.WithAlarm(row["severity"].Value, row["status"].Value);
    });

    [GeneratedRegex(@"^\s*(?<seconds>[0-9]{9,10})([,;\t])(?<value>.*)"
        + @"\1(?<severity>[0-9]+)\1(?<status>[0-9]+)\1(?<nanoseconds>[0-9]{1,9})\s*$")]
    private static partial Regex Row();
}
