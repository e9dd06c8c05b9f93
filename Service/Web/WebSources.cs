using Aia.Physics.Files;
using Aia.Service.Journal;
using Aia.Service.Live;
using Aia.Service.Pipeline;
using Aia.Service.Reports.Trends;
using Aia.Service.Simulation;
using Aia.Service.Sites;
using Microsoft.Data.Sqlite;

namespace Aia.Service.Web;

/// <summary>What the page shows and acts on.</summary>
internal sealed record WebSources(ViewBoard Board, StageRunner Runner)
{
    public Site Site => Runner.Catalogue.Site;

    /// <summary>Null makes the page read-only.</summary>
    public Controls? Controls { get; init; }

    /// <summary>Starts a scenario of the demo's simulator, and says what it did.</summary>
    public Func<Scenario, string>? TriggerScenario { get; init; }

    /// <summary>Without a journal, trends start when the page is opened.</summary>
    public JournalWriter? Journal { get; init; }

    public ReferenceStore? References { get; init; }

    /// <summary>The time against which results age. A replay has its own.</summary>
    public Func<DateTimeOffset> Now { get; init; } = () => DateTimeOffset.UtcNow;

    public bool IsReplay { get; init; }

    /// <summary>
    /// Reads the journal, if there is one. A broken one takes nothing else down: its writer is told, and the reason returned.
    /// </summary>
    public string? ReadJournal(Action<JournalReader> read)
    {
        try
        {
            if (File.Exists(Journal?.Path))
            {
                using var journal = new JournalReader(Journal.Path);
                read(journal);
            }

            return null;
        }
        catch (Exception failure) when (failure is SqliteException or InputException)
        {
            Journal!.Suspect();
            return $"the journal cannot be read: {failure.Message}";
        }
    }

    /// <summary>Adds what the journal holds of the last span of time. Returns why it could not, or null.</summary>
    public string? Fill(Trend trend, TimeSpan span) => ReadJournal(journal =>
    {
        var now = Now();
        foreach (var point in journal.Points([.. trend.Quantities.Select(quantity => quantity.Key)], now - span, now))
        {
            trend.Add(point);
        }
    });
}
