using Aia.Physics.Files;
using Aia.Service.Journal;
using Aia.Service.Machine;
using Aia.Service.Sites;
using Microsoft.Data.Sqlite;

namespace Aia.Service.Replay.Sources;

/// <summary>The daemon's journal as a history: its states are already whole.</summary>
internal sealed class JournalHistory : IHistory
{
    private readonly Site _site;
    private readonly string _path;
    private readonly HistoryRequest _request;
    private readonly HistoryNotes _notes;
    private readonly DateTimeOffset _first;

    /// <summary>When the daemon was last known to run, with room for its next sign of life.</summary>
    private readonly DateTimeOffset _end;

    public JournalHistory(Site site, string path, HistoryRequest request, HistoryNotes notes)
    {
        (_site, _path, _request, _notes) = (site, path, request, notes);
        try
        {
            using var journal = new JournalReader(path);
            (_first, var last, var lastSeen) = journal.Span() ?? throw new InputException(new(path), "the journal holds no results yet");
            (From, _end) = (
                request.From ?? new[] { _first, request.To }.Min()!.Value,
                new[] { last, lastSeen }.Max() + (2 * JournalWriter.AlivePeriod));
            To = request.To ?? new[] { From, last, request.Every is null ? last : lastSeen }.Max();
            request.CheckSteps(From, To);
            if (!journal.IsAllOf(site))
            {
                notes.Add(
                    "The site has changed",
                    $"{path} was written with another lattice, other tables or other model keys, so results may differ from the live ones");
            }
        }
        catch (SqliteException failure)
        {
            throw new InputException(new(path), failure.Message);
        }
    }

    public DateTimeOffset From { get; }

    public DateTimeOffset To { get; }

    public string Identity => $"{Path.GetFullPath(_path)} {(_first > From ? _first : From):O}";

    public DateTimeOffset? LastStamp(int input) => null;

    public IEnumerable<MachineState> States(TimeSpan? every) =>
        (every is { } step ? Steps(step) : Changes()).Select(state => _request.Filled(state, missingIsUnrecorded: false));

    public void Dispose()
    {
    }

    /// <summary>What the daemon did not watch is not known.</summary>
    private static MachineState InForce(JournalEntry entry, DateTimeOffset time) => time > entry.StoppedAt
        ? new(time, [.. entry.State.Readings.Select(reading => reading with { Quality = Quality.Disconnected })])
        : entry.State with { Time = time };

    private IEnumerable<MachineState> Changes() => Entries().Select((entry, i) => i == 0 ? InForce(entry, From) : entry.State);

    private IEnumerable<MachineState> Steps(TimeSpan step)
    {
        using var entries = Entries().GetEnumerator();
        entries.MoveNext();
        var (current, more) = (entries.Current, entries.MoveNext());
        for (var time = From; time <= To; time += step)
        {
            for (; more && entries.Current.State.Time <= time; more = entries.MoveNext())
            {
                current = entries.Current;
            }

            yield return InForce(current, time);
        }
    }

    /// <summary>The first is the one in force at the start.</summary>
    private IEnumerable<JournalEntry> Entries()
    {
        if (From < _first)
        {
            yield return new(MachineState.Empty(_site), null);
        }

        using var journal = new JournalReader(_path);
        foreach (var entry in journal.Entries(_site, From, To, row => _notes.Add("Damaged in the journal, and so marked as a gap", row)))
        {
            yield return entry with { StoppedAt = entry.StoppedAt ?? _end };
        }
    }
}
