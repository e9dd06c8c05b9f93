using Aia.Epics.History;
using Aia.Physics.Files;
using Aia.Service.Journal;
using Aia.Service.Pipeline;

namespace Aia.Service.Replay.Sources;

/// <summary>Reads all of a request's inputs, so that any fault shows before the first calculation.</summary>
internal static class HistoryLoader
{
    public static bool IsUrl(string input) => input.StartsWith("http://", StringComparison.OrdinalIgnoreCase) || input.StartsWith("https://", StringComparison.OrdinalIgnoreCase);

    /// <exception cref="InputException">An input is faulty, or holds none of the site's PVs.</exception>
    /// <exception cref="IOException">An archiver does not answer.</exception>
    public static async Task<IHistory> LoadAsync(Calculator calculator, HistoryRequest request, HistoryNotes notes, Action<double> progress, CancellationToken cancellation)
    {
        var site = calculator.Site;
        string[] sources = [.. request.Inputs.SelectMany(Expand)];
        if (sources.FirstOrDefault(source => !IsUrl(source) && JournalDatabase.Recognises(HistoryFile.Start(source))) is { } journal)
        {
            return sources.Length == 1 ? new JournalHistory(site, journal, request, notes) : throw new InputException(new(journal), "a journal must be the only input");
        }

        var history = new SampleHistory(site, calculator.Model, request, notes);
        try
        {
            foreach (var (i, source) in sources.Index())
            {
                if (IsUrl(source))
                {
                    await new ArchiverFetch(ToUri(source, request), site, request, history, notes).LoadAsync(share => progress((i + share) / sources.Length), cancellation);
                    continue;
                }

                var times = new TimeReader(request.Zone, request.DateOrder);
                new HistoryFile(source, site, times, history, notes).Load(cancellation);
                progress((i + 1.0) / sources.Length);
                if (times.UsedZone)
                {
                    notes.Add("Times with no zone were read as", request.Zone.Id);
                }
            }

            return history.HasMatched
                ? history
                : throw new InputException($"{string.Join(", ", request.Inputs)}: there is no value for any PV of {site.Name}, such as {site.Inputs[0].Pv}");
        }
        catch
        {
            history.Dispose();
            throw;
        }
    }

    /// <summary>A folder with a journal stands for it; any other for all the files below it that are not hidden.</summary>
    private static IEnumerable<string> Expand(string input) =>
        IsUrl(input) || !Directory.Exists(input) ? [input]
        : Path.Combine(input, JournalDatabase.FileName) is var journal && File.Exists(journal) ? [journal]
        : Directory.EnumerateFiles(input, "*", new EnumerationOptions { RecurseSubdirectories = true, MaxRecursionDepth = 8 }).Order(StringComparer.Ordinal);

    private static Uri ToUri(string url, HistoryRequest request) =>
        !Uri.TryCreate(url, UriKind.Absolute, out var uri) ? throw new InputException($"'{url}' is not a URL")
        : request.From is null || request.To is null ? throw new InputException("an archiver needs both --from and --to")
        : uri;
}
