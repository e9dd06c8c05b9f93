using Aia.Epics.Archiver;
using Aia.Epics.History;
using Aia.Epics.SavedSettings;
using Aia.Physics.Files;
using Aia.Service.Sites;
using Aia.Service.Sites.Tables;

namespace Aia.Service.Replay.Sources;

/// <summary>Tells a file's format from its content, and adds its samples to a history.</summary>
internal sealed class HistoryFile(string path, Site site, TimeReader times, SampleHistory history, HistoryNotes notes)
{
    /// <summary>The Data Browser opens with several lines for each PV.</summary>
    private const int MostLinesSniffed = 100_000, MostDataLinesSniffed = 20;

    private List<(string Name, string Text)>? _sheets;

    public static byte[] Start(string path) => TextFile.Start(path, 16);

    /// <exception cref="InputException">The file cannot be read; the message has its line.</exception>
    public void Load(CancellationToken cancellation)
    {
        try
        {
            foreach (var sample in Samples())
            {
                cancellation.ThrowIfCancellationRequested();
                history.Add(sample);
            }
        }
        catch (HistoryException fault)
        {
            throw new InputException(new(path, fault.Line), fault.Message);
        }
    }

    private IEnumerable<Sample> Samples()
    {
        var start = Start(path);
        if (start.Length == 0 || RawReply.Recognises(start))
        {
            return InForceFirst(Reading(TextFile.OpenBytes(path), RawReply.Read));
        }

        _sheets = Workbook.Recognises(path) ? Workbook.Read(path) : null;
        if (IsJson())
        {
            // It may be one line of any length, which is never held whole.
            return InForceFirst(Reading(TextFile.Open(path, maxLineBytes: long.MaxValue), JsonReply.Read));
        }

        if (Sniff() is not { } read)
        {
            return CsvHistory.TryOpen(path, history.Pvs) is { } table ? Reading(table, FromTable) : FromCaget();
        }

        foreach (var (name, _) in _sheets?.Skip(1) ?? [])
        {
            notes.Add("Sheets that were ignored", name);
        }

        return Reading(OpenText(), read);
    }

    private static IEnumerable<Sample> Reading<T>(T source, Func<T, IEnumerable<Sample>> read)
        where T : IDisposable
    {
        using (source)
        {
            foreach (var sample in read(source))
            {
                yield return sample;
            }
        }
    }

    private TextReader OpenText() => _sheets is null ? TextFile.Open(path) : new StringReader(_sheets.FirstOrDefault(("", "")).Item2);

    private bool IsJson()
    {
        using var head = OpenText();
        while (head.Peek() is ' ' or '\t' or '\r' or '\n')
        {
            head.Read();
        }

        return _sheets is null && head.Peek() is '[' or '{';
    }

    /// <summary>The reader of a tool's own format; null for a plain table.</summary>
    private Func<TextReader, IEnumerable<Sample>>? Sniff()
    {
        using var head = OpenText();
        var dataLines = 0;
        foreach (var (_, line) in head.Lines().Take(MostLinesSniffed))
        {
            Func<TextReader, IEnumerable<Sample>>? read = BurtFile.Recognises(line) ? text => Stamped(BurtFile.Read(text, times))
                : AutosaveFile.Recognises(line) ? text => Stamped(AutosaveFile.Read(text, times))
                : SaveAndRestoreFile.Recognises(line) ? text => Stamped(SaveAndRestoreFile.Read(text, times))
                : DataBrowserExport.Recognises(line) ? text => DataBrowserExport.Read(text, times, Warn)
                : IsCamonitor(line, dataLines) ? text => InForceFirst(CamonitorLog.Read(text, times, Warn))
                : dataLines == 0 && CsvReply.Recognises(line) ? text => InForceFirst(CsvReply.Read(text, PvFromFileName()))
                : null;
            dataLines += line.TrimStart('"', ' ').StartsWith('#') ? 0 : 1;
            if (read is not null || dataLines == MostDataLinesSniffed)
            {
                return read;
            }
        }

        return null;
    }

    /// <summary>A row of a table with the columns pv, time, value looks like camonitor -F, but has a header above it.</summary>
    private static bool IsCamonitor(string line, int linesAbove) =>
        CamonitorLog.Recognises(line) && (linesAbove == 0 || !line.AsSpan().ContainsAny(",;|\t"));

    private IEnumerable<Sample> FromTable(Table table)
    {
        var (settings, reader, first) =
            (ImmutableArray.CreateBuilder<Sample>(), new CsvHistory(table, history.Pvs, times, notes), history.Count);
        foreach (var sample in reader.Read())
        {
            if (sample.Time != default)
            {
                yield return sample;
                continue;
            }

            settings.Add(settings.Count < Snapshot.MaxValues
                ? sample
                : throw new HistoryException(0, $"a table with no times may have at most {Snapshot.MaxValues:N0} rows"));
        }

        if (reader.IsNewestFirst)
        {
            history.ReverseTiesSince(first);
        }

        foreach (var sample in settings.Count > 0 ? Stamped(new(null, settings.ToImmutable())) : [])
        {
            yield return sample;
        }
    }

    /// <summary>It has no header, so only a PV of the site tells it.</summary>
    private IEnumerable<Sample> FromCaget()
    {
        using var head = OpenText();
        var names = head.Lines().Take(MostLinesSniffed).Select(line => CagetOutput.PvOf(line.Text)).OfType<string>();
        return names.Any(name => history.Pvs.Find(name) is not null)
            ? Reading(OpenText(), text => Stamped(CagetOutput.Read(text, Warn)))
            : throw Table.NoHeader(
                path, "time, pv and value; or time and one for each PV. Nor is the file in any other format that replay reads");
    }

    /// <summary>A setpoint with no readback beside it counts as the readback, whatever earlier snapshots held.</summary>
    private IEnumerable<Sample> Stamped(Snapshot snapshot)
    {
        var time = snapshot.Time ?? new(File.GetLastWriteTimeUtc(path));
        if (snapshot.Time is null)
        {
            notes.Add(HistoryNotes.NoTime, path);
        }

        var values = snapshot.Values.SelectMany(history.Pvs.ByElement).ToList();
        var read = values.Where(sample => sample.State != SampleState.Disconnected).Select(sample => sample.Pv).ToHashSet();
        return values.SelectMany(sample => site.Find(sample.Pv) switch
        {
            { SetpointPv: { } setpoint } input when !read.Contains(input.Pv) && read.Contains(setpoint) =>
                sample.Pv == setpoint ? [sample, sample with { Pv = input.Pv }] : [],
            { } input when !read.Contains(input.Pv) => [sample, sample with { Pv = input.Pv }],
            _ => new[] { sample },
        }).Select(sample => sample with { Time = time });
    }

    /// <summary>These records open each PV with the value then in force, under a stamp that may be months old.</summary>
    private IEnumerable<Sample> InForceFirst(IEnumerable<Sample> samples)
    {
        var seen = new HashSet<int>();
        foreach (var sample in samples.SelectMany(history.Pvs.ByElement))
        {
            if (site.Find(sample.Pv) is { } input && seen.Add(input.Index))
            {
                history.StartNoEarlierThan(sample.Time);
            }

            yield return sample;
        }
    }

    private string PvFromFileName() =>
        history.Pvs.Find(Uri.UnescapeDataString(Path.GetFileNameWithoutExtension(TextFile.UnpackedName(path))))
            ?? throw new HistoryException(
            0, "an archiver's CSV does not name its PV, so the file must: name it after a PV of the site, with %3A for a colon if need be");

    private void Warn(string remark) => notes.Add(path, remark);
}
