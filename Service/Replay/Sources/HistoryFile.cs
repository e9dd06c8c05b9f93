using Aia.Epics.Archiver;
using Aia.Epics.History;
using Aia.Epics.SavedSettings;
using Aia.Physics.Files;
using Aia.Service.Sites;

namespace Aia.Service.Replay.Sources;

/// <summary>Tells a file's format from its content, and adds its samples to a history.</summary>
internal sealed class HistoryFile(string path, Site site, TimeReader times, SampleHistory history, HistoryNotes notes)
{
    /// <summary>The Data Browser opens with several lines for each PV.</summary>
    private const int MostLinesSniffed = 100_000, MostDataLinesSniffed = 20;

    public static byte[] Start(string path)
    {
        using var file = TextFile.OpenBytes(path);
        var start = new byte[16];
        return start[..file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)];
    }

    /// <exception cref="InputException">The file cannot be read; the message has its line.</exception>
    public void Load(CancellationToken cancellation)
    {
        try
        {
            using var bytes = TextFile.OpenBytes(path);
            using var text = bytes.Length == 0 || RawReply.Recognises(Start(path)) ? null : TextFile.Open(path);
            foreach (var sample in text is null ? InForceFirst(RawReply.Read(bytes)) : Samples(text))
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

    private IEnumerable<Sample> Samples(TextReader text)
    {
        using var head = TextFile.Open(path);
        if (head.Peek() is '[' or '{')
        {
            // JSON may be one line of any length, which must not be read whole.
            return InForceFirst(JsonReply.Read(text));
        }

        var dataLines = 0;
        foreach (var (_, line) in head.Lines().Take(MostLinesSniffed))
        {
            var samples = BurtFile.Recognises(line) ? Stamped(BurtFile.Read(text, times))
                : AutosaveFile.Recognises(line) ? Stamped(AutosaveFile.Read(text, times))
                : SaveAndRestoreFile.Recognises(line) ? Stamped(SaveAndRestoreFile.Read(text, times))
                : DataBrowserExport.Recognises(line) ? DataBrowserExport.Read(text, times, Warn)
                : IsCamonitor(line, dataLines) ? InForceFirst(CamonitorLog.Read(text, times, Warn))
                : dataLines > 0 ? null
                : line.TrimStart()[0] is '[' or '{' ? InForceFirst(JsonReply.Read(text))
                : CsvReply.Recognises(line) ? InForceFirst(CsvReply.Read(text, PvFromFileName()))
                : null;
            if (samples is not null)
            {
                return samples;
            }

            if (!line.TrimStart('"', ' ').StartsWith('#') && ++dataLines == MostDataLinesSniffed)
            {
                break;
            }
        }

        return Table();
    }

    /// <summary>A row of a table with the columns pv, time, value looks like camonitor -F, but has a header above it.</summary>
    private static bool IsCamonitor(string line, int linesAbove) => CamonitorLog.Recognises(line) && (linesAbove == 0 || !line.AsSpan().ContainsAny(",;|\t"));

    private IEnumerable<Sample> Table()
    {
        var settings = ImmutableArray.CreateBuilder<Sample>();
        foreach (var sample in CsvHistory.Read(path, site, times))
        {
            if (sample.Time == default)
            {
                settings.Add(sample);
                continue;
            }

            yield return sample;
        }

        foreach (var sample in settings.Count > 0 ? Stamped(new(null, settings.ToImmutable())) : [])
        {
            yield return sample;
        }
    }

    /// <summary>A setpoint with no readback beside it counts as the readback, whatever earlier snapshots held.</summary>
    private IEnumerable<Sample> Stamped(Snapshot snapshot)
    {
        var time = snapshot.Time ?? new(File.GetLastWriteTimeUtc(path));
        if (snapshot.Time is null)
        {
            notes.Add("No time inside, so the file's own is used", path);
        }

        var read = snapshot.Values.Where(sample => sample.State != SampleState.Disconnected).Select(sample => Input.RecordName(sample.Pv)).ToHashSet();
        return snapshot.Values.SelectMany(sample => site.Find(sample.Pv) switch
        {
            { SetpointPv: { } setpoint } input when !read.Contains(input.Pv) && read.Contains(setpoint) =>
                Input.RecordName(sample.Pv) == setpoint ? [sample, sample with { Pv = input.Pv }] : [],
            { } input when !read.Contains(input.Pv) => [sample, sample with { Pv = input.Pv }],
            _ => new[] { sample },
        }).Select(sample => sample with { Time = time });
    }

    /// <summary>These records open each PV with the value then in force, under a stamp that may be months old.</summary>
    private IEnumerable<Sample> InForceFirst(IEnumerable<Sample> samples)
    {
        var seen = new HashSet<Input>(ReferenceEqualityComparer.Instance);
        foreach (var sample in samples)
        {
            if (site.Find(sample.Pv) is { } input && seen.Add(input))
            {
                history.StartNoEarlierThan(sample.Time);
            }

            yield return sample;
        }
    }

    private string PvFromFileName() => Uri.UnescapeDataString(Path.GetFileNameWithoutExtension(path)) is var pv && site.Find(pv) is not null
        ? pv
        : throw new HistoryException(0, "an archiver's CSV does not name its PV, so the file must: name it after a PV of the site, with %3A for a colon if need be");

    private void Warn(string remark) => notes.Add(path, remark);
}
