using Aia.Epics.History;
using Aia.Service.Sites;
using Aia.Service.Sites.Tables;

namespace Aia.Service.Replay.Sources;

/// <summary>A plain table: long (time, pv, value), wide (time, then a column for each PV), or with no time, a list of settings.</summary>
internal static class CsvHistory
{
    private static readonly string[] Time = ["time", "timestamp", "datetime", "date", "utc", "time utc", "timestamp utc", "local time", "time s", "t", "secs", "seconds", "epoch", "unix time"];
    private static readonly string[] Pv = ["pv", "pv name", "channel", "name", "setpoint pv", "readback pv"];
    private static readonly string[] Value = ["value", "val", "current A", "current", "setting"];

    /// <summary>In a list of settings, the samples have no time.</summary>
    public static IEnumerable<Sample> Read(string path, Site site, TimeReader times)
    {
        // Spreadsheets and databases change the case of a header. That is harmless unless two of the site's PVs differ by case alone.
        var names = site.Inputs.SelectMany(input => new[] { input.Pv, input.SetpointPv }).OfType<string>().Distinct().ToLookup(name => name, StringComparer.OrdinalIgnoreCase);
        using var table = Table.Open(
            path,
            "time, pv and value; or time and one for each PV. Nor is the file in any other format that replay reads",
            cells => (Has(cells, Pv) && Has(cells, Value)) || (cells.Count > 1 && Has(cells, Time) && cells.Any(cell => site.Find(PvOf(cell)) is not null)));
        var (time, date, pv, value, severity) = (table.Column(Time), table.Column("date"), table.Column(Pv), table.Column(Value), table.Column("severity", "sevr"));
        var isLong = pv >= 0 && value >= 0;
        if (isLong && time < 0 && table.Header.FirstOrDefault(name => name.Contains("time", StringComparison.OrdinalIgnoreCase) || name.Contains("date", StringComparison.OrdinalIgnoreCase)) is { } likely)
        {
            time = table.Header.IndexOf(likely);
        }

        times = time >= 0 && table.Header[time].Contains("utc", StringComparison.OrdinalIgnoreCase) ? times.InUtc() : times;
        string[] pvs = [.. table.Header.Select(PvOf)];
        var (lastText, stamp) = ("", default(DateTimeOffset));
        var settings = new Dictionary<string, string>();

        // A row of units may follow the header.
        foreach (var row in table.Rows().Where((row, i) => i > 0 || time < 0 || Enumerable.Range(0, pvs.Length).Any(column => row[column].Any(char.IsAsciiDigit))))
        {
            if (time >= 0 && (date >= 0 && date != time ? $"{row[date]} {row.Required(time)}" : row.Required(time)) is var text && text != lastText)
            {
                (lastText, stamp) = (text, times.Read(text, row.Location.Line));
            }

            if (isLong)
            {
                if (time < 0 && !settings.TryAdd(row[pv], row[value]) && settings[row[pv]] != row[value])
                {
                    throw row.Fault($"{row[pv]} has a second value, but no column is named time");
                }

                yield return ToSample(row, value, row.Required(pv), stamp).WithAlarm(row[severity], row[table.Column("status", "stat")]);
                continue;
            }

            // An empty cell means no new sample.
            for (var column = 0; column < pvs.Length; column++)
            {
                if (column != time && column != date && row[column].Length > 0)
                {
                    yield return ToSample(row, column, pvs[column], stamp);
                }
            }
        }

        // A PV's name has no spaces, so whatever follows one is a unit.
        string PvOf(string header) => header.Split(' ')[0] is var name && names[name].ToList() is [var only] ? only : name;
    }

    private static bool Has(IReadOnlyList<string> cells, string[] spellings) => cells.Any(cell => Table.IsNamed(cell, spellings));

    private static Sample ToSample(TableRow row, int column, string pv, DateTimeOffset time) =>
        row.TryNumber(column) is { } number ? new(pv, time, number)
        : row[column].StartsWith("disconnect", StringComparison.OrdinalIgnoreCase) ? Sample.Lost(pv, time)
        : new(pv, time, double.NaN) { Text = row[column] };
}
