using Aia.Epics.Archiver;
using Aia.Epics.History;
using Aia.Physics.Files;
using Aia.Service.Journal;
using Aia.Service.Pipeline;
using Aia.Service.Sites;

namespace Aia.Service.Replay.Sources;

/// <summary>Reads all of a request's inputs, so that any fault shows before the first calculation.</summary>
internal static class HistoryLoader
{
    public static bool IsUrl(string input) => input.Contains("://", StringComparison.Ordinal) && !Path.Exists(input);

    /// <exception cref="InputException">An input is faulty, or holds none of the site's PVs.</exception>
    /// <exception cref="IOException">An archiver does not answer.</exception>
    public static async Task<IHistory> LoadAsync(
        Calculator calculator, HistoryRequest request, HistoryNotes notes, Action<double> progress, CancellationToken cancellation)
    {
        var site = calculator.Site;
        NoteWarningsOf(site, notes);
        request.CheckSteps(request.From, request.To);
        string[] sources = [.. request.Inputs.SelectMany(Expand)];
        if (sources.FirstOrDefault(source => !IsUrl(source) && JournalDatabase.Recognises(HistoryFile.Start(source))) is { } journal)
        {
            return sources.Length > 1 ? throw new InputException(new(journal), "a journal must be the only input")
                : TextFile.UnpackedName(journal) != journal ? throw new InputException(new(journal), "a journal must be unpacked first")
                : new JournalHistory(site, journal, request, notes);
        }

        var history = new SampleHistory(site, calculator.Model, request, notes);
        try
        {
            foreach (var (i, source) in sources.Index())
            {
                if (IsUrl(source))
                {
                    await FetchAsync(source, site, request, history, notes, share => progress((i + share) / sources.Length), cancellation);
                }
                else
                {
                    LoadFile(source, site, request, history, notes, cancellation);
                    progress((i + 1.0) / sources.Length);
                }
            }

            if (!history.HasMatched)
            {
                var names = string.Join(", ", request.Inputs.Select(ArchiverAddress.WithoutCredentials));
                throw new InputException($"{names}: there is no value for any PV of {site.Name}, such as {site.Inputs[0].Pv}");
            }

            request.CheckSteps(history.From, history.To);
            history.NoteIfPast(Array.Exists(sources, IsUrl) ? DateTimeOffset.UtcNow : history.LastRecorded);
            return history;
        }
        catch
        {
            history.Dispose();
            throw;
        }
    }

    /// <summary>Those of its tables, which decide how a history is read. The lattice's own are for <c>aia check</c>.</summary>
    private static void NoteWarningsOf(Site site, HistoryNotes notes)
    {
        string?[] tables = [site.Options.Channels, site.Options.Excitation, site.Options.Reference];
        foreach (var warning in site.Warnings)
        {
            if (Array.Exists(tables, table => !string.IsNullOrEmpty(table) && warning.StartsWith(table, StringComparison.Ordinal)))
            {
                notes.Add("In the site's tables", warning);
            }
        }
    }

    private static void LoadFile(
        string path, Site site, HistoryRequest request, SampleHistory history, HistoryNotes notes, CancellationToken cancellation)
    {
        var times = new TimeReader(request.Zone, request.DateOrder);
        new HistoryFile(path, site, times, history, notes).Load(cancellation);
        if (times.UsedZone)
        {
            notes.Add(HistoryNotes.NoZone, request.Zone.Id);
        }

        foreach (var assumption in times.Assumptions)
        {
            notes.Add(path, assumption);
        }
    }

    private static async Task FetchAsync(
        string url,
        Site site,
        HistoryRequest request,
        SampleHistory history,
        HistoryNotes notes,
        Action<double> progress,
        CancellationToken cancellation)
    {
        var address = ArchiverAddress.Parse(url)
            ?? throw new InputException($"'{ArchiverAddress.WithoutCredentials(url)}' is not a URL of http://, https:// or pbraw://");
        if (request.From is null || request.To is null)
        {
            throw new InputException("an archiver needs both --from and --to");
        }

        try
        {
            using var fetch = new ArchiverFetch(address, site, request, history, notes);
            await fetch.LoadAsync(progress, cancellation);
        }
        catch (HistoryException fault)
        {
            throw new InputException($"{address}: {fault.Message}");
        }
    }

    /// <summary>A folder with a journal stands for it; any other for all the files below it that are not hidden.</summary>
    private static IEnumerable<string> Expand(string input) =>
        IsUrl(input) || !Directory.Exists(input) ? [input]
        : Path.Combine(input, JournalDatabase.FileName) is var journal && File.Exists(journal) ? [journal]
        : Directory.EnumerateFiles(input, "*", new EnumerationOptions { RecurseSubdirectories = true, MaxRecursionDepth = 8 })
            .Order(StringComparer.Ordinal);
}
