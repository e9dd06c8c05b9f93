using System.Globalization;
using System.Text.Json.Nodes;
using Aia.Physics.Files;
using Aia.Service.Journal;
using Aia.Service.Machine;
using Aia.Service.Pipeline;
using Aia.Service.Reports;
using Aia.Service.Stages;
using Microsoft.AspNetCore.Http;

namespace Aia.Service.Web;

/// <summary>What the routes that look back give: the events, and one moment beside its reference. The keys are public.</summary>
internal static class HistoryApi
{
    private const int MostEvents = 500;

    /// <summary>The newest first.</summary>
    public static JsonObject Events(WebSources sources, TimeSpan span)
    {
        var (now, episodes) = (sources.Now(), new List<Episode>());
        var fault = sources.ReadJournal(journal =>
            episodes.AddRange(Episode.Among(journal.VerdictsSince(now - span), now).Where(episode => (episode.End ?? now) >= now - span)));
        return new()
        {
            ["events"] = Json.Array(episodes.TakeLast(MostEvents).Reverse(), episode => new JsonObject
            {
                ["start"] = Json.Time(episode.Start),
                ["end"] = episode.End is { } end ? Json.Time(end) : null,
                ["seconds"] = Math.Round(Math.Max(0, ((episode.End ?? now) - episode.Start).TotalSeconds), 1),
                ["cutOff"] = episode.IsCutOff,
                ["status"] = episode.Status.Label(),
                ["colour"] = episode.Status.Colour(),
                ["message"] = episode.Worst.Verdict.Message,
                ["lossPercent"] = Json.Number(episode.Worst.LossPercent),
                ["cause"] = episode.Cause,
                ["worstTime"] = Json.Time(episode.Worst.StateTime),
            }),
            ["note"] = sources.Journal is null ? "events come from the journal, and there is none here"
                : fault ?? (episodes.Count > MostEvents ? $"these are the last {MostEvents} of {episodes.Count}" : null),
        };
    }

    /// <summary>The time in a request, if it names one.</summary>
    public static DateTimeOffset? TimeIn(HttpRequest request) => request.Query["time"].FirstOrDefault() is not { } text ? null
        : DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var time) ? time
        : throw new InputException("time must be as in 2026-03-01T02:30:00Z");

    /// <exception cref="InputException">The journal holds nothing of that time.</exception>
    public static MachineState StateAt(WebSources sources, DateTimeOffset time)
    {
        var (entry, damage) = (default(JournalEntry), default(string));
        var fault = sources.ReadJournal(journal =>
            entry = journal.Entries(sources.Site, time, time, row => damage = $"the journal's {row} is damaged").LastOrDefault());
        return (fault ?? damage) is { } reason ? throw new InputException(reason)
            : entry is null || time > sources.Now() ? throw new InputException($"the journal has no result for {Json.Time(time)}")
            : entry.StoppedAt < time ? throw new InputException($"aia was not running at {Json.Time(time)}")
            : entry.State;
    }

    /// <summary>
    /// The verdict and the numbers as they were recorded, against the reference of that time. The changes are ranked afresh.
    /// </summary>
    public static JsonObject Moment(WebSources sources, DateTimeOffset time, CancellationToken cancellation)
    {
        var (runner, state) = (sources.Runner, StateAt(sources, time));
        var reference = ReferenceAt(sources, time);
        var then = runner.Begin(state, reference);
        var ranking = reference is null || then.Status.IsBlind()
            ? null
            : runner.Calculator.Rank(reference.Result.State, state, ChangeRanking.MostTriedAtOnce, cancellation);
        Verdict? verdict = null;
        sources.ReadJournal(journal => verdict = journal.VerdictAt(time));
        var status = Enum.GetValues<Status>().FirstOrDefault(each => each.Label() == verdict?.Status, then.Status);
        return new()
        {
            ["time"] = Json.Time(state.Time),
            ["status"] = status.Label(),
            ["colour"] = status.Colour(),
            ["message"] = verdict?.Message ?? then.Message,
            ["quantities"] = Numbers(sources, then),
            ["reference"] = reference is null ? null : new JsonObject
            {
                ["time"] = Json.Time(reference.Result.State.Time),
                ["marked"] = reference.IsMarked,
                ["quantities"] = Numbers(sources, reference.View),
            },
            ["changes"] = Json.Array(ranking?.Changes ?? [], ResultJson.Change),
            ["jointChange"] = ResultJson.Effect(ranking?.Joint),
            ["unexplainedChange"] = ResultJson.Effect(ranking?.Unexplained),
            ["changesInWords"] = ranking is null ? null : Shown.Changes(ranking),
        };
    }

    private static Reference? ReferenceAt(WebSources sources, DateTimeOffset time)
    {
        var present = sources.Board.View.Reference;
        var saved = sources.References?.Timeline().LastOrDefault(each => each.Since <= time);
        return saved is null || saved.State.Time == present?.Result.State.Time ? present : saved.ToReference(sources.Runner);
    }

    /// <summary>What the view has, and else what the journal recorded for that very state. A slow stage may have passed it over.</summary>
    private static JsonObject Numbers(WebSources sources, View view)
    {
        var (numbers, time) = (view.Catalogue.Numbers, view.Result.State.Time);
        double?[]? stored = null;
        string[] keys = [.. numbers.Select(quantity => quantity.Key)];
        sources.ReadJournal(journal => stored = journal.Points(keys, time, time).FirstOrDefault(point => point.Time == time).Values);
        return new(numbers.Select((quantity, i) => KeyValuePair.Create(quantity.Key, Json.Number(quantity.ValidIn(view) ?? stored?[i]))));
    }
}
