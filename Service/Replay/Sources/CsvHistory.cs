using System.Globalization;
using System.Text.RegularExpressions;
using Aia.Epics.History;
using Aia.Service.Sites.Tables;
using PvName = Aia.Epics.ChannelAccess.PvName;

namespace Aia.Service.Replay.Sources;

/// <summary>
/// A plain table: long (time, pv, value), wide (time, then a column for each PV), or with no time, a list of settings.
/// Whatever its header says is used, or else named in the notes.
/// </summary>
internal sealed partial class CsvHistory(Table table, SitePvs pvs, TimeReader times, HistoryNotes notes)
{
    /// <summary>pandas writes a row of statistics and one for its index's name, and people add one of units.</summary>
    private const int MostRowsBelowHeader = 3;

    private readonly Dictionary<string, string> _settings = [];
    private (string Time, string Date, string Zone) _lastTime = ("", "", "");
    private DateTimeOffset _lastStamp;
    private StatedZone? _headerZone;
    private long _stepsForward;

    /// <summary>Once it has been read: whether its times mostly run backwards.</summary>
    public bool IsNewestFirst => _stepsForward < 0;

    /// <summary>Null if the file has no header of such a table.</summary>
    public static Table? TryOpen(string path, SitePvs pvs) => Table.TryOpen(path, cells =>
    {
        ColumnHeading[] headings = [.. cells.Select((cell, column) => ColumnHeading.Parse(column, cell, "", pvs))];
        var hasTime = IsUnnamed(cells[0]) || Array.Exists(headings, heading => heading.Role is ColumnRole.Time or ColumnRole.Date);
        return HistoryColumns.IsLong(headings) || (hasTime && Array.Exists(headings, heading => heading.Pv is not null));
    });

    /// <summary>In a list of settings, the samples have no time.</summary>
    public IEnumerable<Sample> Read()
    {
        List<TableRow> below = [];
        HistoryColumns? columns = null;
        foreach (var row in table.RowsWithUnits())
        {
            if (columns is null && below.Count < MostRowsBelowHeader && ContinuesHeader(row))
            {
                below.Add(row);
                continue;
            }

            columns ??= ReadHeader(below, row);
            var time = columns.Time is null ? default : TimeOf(row, columns);
            foreach (var values in columns.Values)
            {
                // In a wide table, an empty cell means no new sample.
                if (columns.Pv >= 0 || row[values.Value.Column].Length > 0 || row[values.Severity].Length > 0)
                {
                    yield return ToSample(row, values, values.Value.Pv ?? PvOf(row, columns), time);
                }
            }
        }
    }

    private static bool IsUnnamed(string cell) => cell is "" or "Unnamed: 0" or "index";

    private bool ContinuesHeader(TableRow row) => row.Cells.All(cell => !StartsAsNumber().IsMatch(cell) && pvs.Find(cell) is null)
        && !row.Cells.Any(cell => cell.Count(char.IsAsciiDigit) > 4);

    private HistoryColumns ReadHeader(List<TableRow> below, TableRow first)
    {
        ColumnHeading[] headings =
        [
            .. table.Header.Select(
                (name, column) => ColumnHeading.Parse(column, name, string.Join(' ', below.Select(row => Below(row[column]))), pvs)),
        ];
        var hasTime = Array.Exists(headings, heading => heading.Role is ColumnRole.Time or ColumnRole.Date);

        // pandas leaves its index unnamed, whether that holds times or only counts the rows.
        if (!hasTime && IsUnnamed(table.Header[0]) && !(HistoryColumns.IsLong(headings) && first[0].Length < 8))
        {
            headings[0] = headings[0].AsTime();
        }

        var columns = new HistoryColumns(headings, table.HeaderLocation.Line);
        var zone = columns.Time?.Zone
            ?? columns.Date?.Zone
            ?? table.Titles.Select(ZoneStatedBy).FirstOrDefault(stated => stated is not null);
        _headerZone = zone is null ? null : StatedZone.Parse(zone, isHeading: true);
        times.ReadsSerialDays = columns.Time?.CountsSeconds == false;
        NameWhatIsNotUsed(columns, zone);
        return columns;

        // In a row of units, 1/m^2 is one unit.
        static string Below(string cell) =>
            cell.AsSpan().ContainsAny("^/") && ColumnHeading.ZoneIn(cell) is null && cell[0] != '[' ? $"[{cell}]" : cell;
    }

    private static string? ZoneStatedBy(string title) => StatesZone().Match(title) is { Success: true } match
        ? ColumnHeading.ZoneIn(match.Groups["zone"].Value)
        : null;

    private void NameWhatIsNotUsed(HistoryColumns columns, string? zone)
    {
        foreach (var heading in columns.Ignored.Where(heading => heading.Text.Length > 0))
        {
            notes.Add("Columns that were ignored", heading.Text);
        }

        foreach (var heading in columns.Used.Where(heading => !heading.UnknownWords.IsEmpty))
        {
            notes.Add("Not understood in the header", $"{string.Join(' ', heading.UnknownWords).Quoted()} in {heading.Text.Quoted()}");
        }

        // A comment is the author's own, unless it seems to say how to read the table.
        foreach (var title in table.Titles.Where(title => zone is null || ZoneStatedBy(title) != zone))
        {
            if (!title.StartsWith('#') || ColumnHeading.ZoneIn(title) is not null || ColumnHeading.Words(title).Any(Units.HasPrefix))
            {
                notes.Add("Ignored beside the header", title.Quoted());
            }
        }

        foreach (var sheet in table.OtherSheets)
        {
            notes.Add("Sheets that were ignored", sheet);
        }
    }

    private DateTimeOffset TimeOf(TableRow row, HistoryColumns columns)
    {
        var line = row.Location.Line;
        var date = columns.Date is { } other && other.Column != columns.Time!.Column ? row[other.Column] : "";
        var written = (Time: row.Required(columns.Time!.Column), Date: date, Zone: row[columns.Zone]);
        if (written != _lastTime)
        {
            if (written.Zone != _lastTime.Zone || _lastTime.Time.Length == 0)
            {
                times.Stated = written.Zone.Length == 0 ? _headerZone : ZoneOf(written.Zone) ?? throw row.Fault(
                    $"{written.Zone.Quoted()} is not a time zone; write it as +01:00, UTC or Europe/Berlin");
            }

            var stamp = date.Length == 0
                ? times.Read(written.Time, line)
                : times.TryRead(written.Time, line) ?? times.Read($"{date} {written.Time}", line);
            _stepsForward += _lastTime.Time.Length == 0 ? 0 : stamp.CompareTo(_lastStamp);
            (_lastTime, _lastStamp) = (written, stamp);
        }

        return row.OptionalNumber(columns.Nanoseconds) switch
        {
            null => _lastStamp,

            // A time with a fraction has its nanoseconds already.
            >= 0 and < 1e9 and var nanoseconds => _lastStamp.Ticks % TimeSpan.TicksPerSecond != 0
                ? _lastStamp
                : _lastStamp.AddTicks((long)nanoseconds / TimeSpan.NanosecondsPerTick),
            _ => throw row.Fault($"{row[columns.Nanoseconds].Quoted()} is not a count of nanoseconds within a second"),
        };

        static StatedZone? ZoneOf(string text) => StatedZone.Parse(char.IsAsciiDigit(text[0]) ? $"+{text}" : text, isHeading: true);
    }

    private string PvOf(TableRow row, HistoryColumns columns)
    {
        var pv = pvs.Find(row.Required(columns.Pv)) ?? row[columns.Pv];
        if (pvs.IsArray(pv) && int.TryParse(row[columns.Element], NumberStyles.None, CultureInfo.InvariantCulture, out var index))
        {
            pv = PvName.OfElement(pv, index);
        }

        var value = row[columns.Values[0].Value.Column];
        return columns.Time is null && !_settings.TryAdd(pv, value) && _settings[pv] != value
            ? throw row.Fault($"{pv} has a second value, but no column is named time")
            : pv;
    }

    private Sample ToSample(TableRow row, ValueColumns columns, string pv, DateTimeOffset time)
    {
        var text = row[columns.Value.Column];
        var sample = pvs.IsArray(pv) && Elements(text) is { } elements ? Sample.Of(pv, time, elements)
            : row.TryNumber(columns.Value.Column) is { } number ? new(pv, time, number)
            : text.StartsWith("disconnect", StringComparison.OrdinalIgnoreCase) ? Sample.Lost(pv, time)
            : new(pv, time, double.NaN) { Text = text };
        var (severity, status) = (row[columns.Severity], row[columns.Status]);
        if ((severity.Length > 0 && !Sample.IsAlarmWord(severity)) || (status.Length > 0 && !Sample.IsAlarmWord(status)))
        {
            notes.Add("Alarms that are not understood, and count as none", $"{severity} {status}".Trim().Quoted());
        }

        return sample.WithAlarm(severity, status) with { Unit = row.Optional(columns.Unit) ?? columns.Value.Unit };
    }

    /// <summary>An array in one cell, as Python, numpy and Phoebus print it. Null if it is none, or leaves elements out.</summary>
    private static string[]? Elements(string text)
    {
        var inner = text.Trim('[', ']', '(', ')', '{', '}', ' ');
        var hasOtherSeparator = inner.Contains(';', StringComparison.Ordinal) || DecimalCommas().IsMatch(inner);
        var words = inner.Split(hasOtherSeparator ? [';', ' ', '\n', '\r'] : [',', ' ', '\n', '\r'], StringSplitOptions.RemoveEmptyEntries);
        return words.Length > 0 && Array.TrueForAll(words, word => Sample.ParseNumber(word) is not null) ? words : null;
    }

    /// <summary>But not 1/m.</summary>
    [GeneratedRegex(@"^[\[(]?[-+−]?[.,]?[0-9](?!/m)")]
    private static partial Regex StartsAsNumber();

    [GeneratedRegex(@"(?i)\b(?:time ?zone|tz|time(?:stamp)?s?(?: are)?(?: in)?)\b[\s:=,;(""]+(?<zone>[^\s,;""]+(?: ?[-+] ?[0-9:]+)?)")]
    private static partial Regex StatesZone();

    [GeneratedRegex(@"^(?=.*[0-9] )(?!.*, )")]
    private static partial Regex DecimalCommas();
}
