using System.Text.Json.Nodes;
using Aia.Epics.ChannelAccess;
using Aia.Service.Live;
using Aia.Service.Pipeline;
using Aia.Service.Reports;
using Aia.Service.Reports.Analysis;
using Aia.Service.Simulation;
using Aia.Service.Sites;
using Aia.Service.Stages;

namespace Aia.Service.Web;

/// <summary>What the head of the page shows. Only the page reads these keys.</summary>
internal static class PageStatus
{
    private const int MostListed = 30;

    /// <summary>What does not change while a page is connected.</summary>
    public static JsonObject Setup(WebSources sources, string? refusal) => new()
    {
        ["build"] = PageFiles.Build,
        ["site"] = sources.Site.Name,
        ["replay"] = sources.IsReplay,
        ["refusal"] = refusal,
        ["scenarios"] = Json.Array(sources.TriggerScenario is null ? [] : Scenarios.All, each => new JsonObject
        {
            ["name"] = Json.Name(each.Scenario),
            ["title"] = each.Title,
            ["description"] = each.Description,
        }),
        ["supplies"] = Json.Array(sources.Site.Inputs.Where(input => input.IsSupply), input => new JsonObject
        {
            ["pv"] = input.SetpointPv ?? input.Pv,
            ["label"] = input.Label,
            ["unit"] = input.Unit,
        }),
    };

    public static JsonObject From(View view, DateTimeOffset now)
    {
        var (result, changes) = (view.Result, RankingStage.Stage.In(view)?.Changes ?? []);
        var nearest = FirstStage.NearestResonance(view);
        return new()
        {
            ["seq"] = result.Sequence > 0 ? result.Sequence : null,
            ["time"] = Json.Time(result.State.Time),
            ["ageS"] = result.Sequence > 0 ? (now - result.State.Time).TotalSeconds : null,
            ["status"] = view.Status.Label(),
            ["severity"] = Json.Name(view.Status.Severity()),
            ["message"] = view.Message,
            ["stale"] = view.IsStale,
            ["aperture"] = new JsonObject { ["plus"] = Side(view, "plus"), ["minus"] = Side(view, "minus") },
            ["trackingIsCurrent"] = ReferenceEquals(TrackingStage.Stage.ResultIn(view), result),
            ["tune"] = StudyJson.Pair(result.Tune),
            ["tuneSeverity"] = Json.Name(SeverityOf(view, "resonance_distance")),
            ["referenceTune"] = StudyJson.Pair(view.Reference?.Result.Tune),
            ["chromaticity"] = StudyJson.Pair(result.Analysis?.Chromaticity),
            ["nearestResonance"] = nearest is { } line ? new JsonObject { ["line"] = line.ToString(), ["distance"] = line.Distance } : null,
            ["reference"] = view.Reference is { } reference ? new JsonObject { ["time"] = Json.Time(reference.Result.State.Time), ["marked"] = reference.IsMarked } : null,
            ["markWarning"] = ReferenceKeeper.WarningOfMarking(view),
            ["changes"] = RankingStage.Stage.In(view) is null ? null : Json.Array(changes.Take(MostListed), ResultJson.Change),
            ["changeCount"] = changes.Length,
            ["inputs"] = Inputs(view),
        };
    }

    /// <summary>A tile has the alarm of its PVs.</summary>
    private static AlarmSeverity SeverityOf(View view, params string[] keys) =>
        keys.Select(key => view.Catalogue[key].ConcernIn(view)).OfType<Concern>().Worst().Severity();

    private static JsonObject Side(View view, string side)
    {
        var (estimate, tracked) = (view.Catalogue[$"da_x_{side}_mm"], view.Catalogue[$"da_tracked_x_{side}_mm"]);
        var referenceMm = view.Reference is { } reference ? estimate.ValidIn(reference.View) : null;
        return new()
        {
            ["severity"] = Json.Name(SeverityOf(view, estimate.Key, tracked.Key, "da_disagreement_percent")),
            ["mm"] = Json.Number(estimate.Read(view)?.Number),
            ["referenceMm"] = Json.Number(referenceMm),
            ["minorMm"] = Json.Number(LimitMm(rule => rule.Minor)),
            ["majorMm"] = Json.Number(LimitMm(rule => rule.Major)),
            ["trackedMm"] = Json.Number(tracked.Read(view)?.Number),
        };

        // Whichever of the two limits is met first.
        double? LimitMm(Func<Rule, double?> level) => estimate.Rules.Where(rule => rule.Kind == RuleKind.Low).Select(level)
            .Concat(view.Catalogue["da_loss_percent"].Rules.Select(rule => referenceMm * (1 - (level(rule) / 100))))
            .Max();
    }

    private static JsonObject Inputs(View view)
    {
        var (used, problems) = (view.Site.Inputs.Where(input => input.IsUsed).ToList(), view.Result.Ring?.Problems ?? []);
        return new()
        {
            ["total"] = used.Count,
            ["usable"] = used.Count(IsUsable),
            ["severity"] = Json.Name(view.Result.Ring is null || problems.Any(problem => problem.Invalidates) ? AlarmSeverity.Invalid : problems.IsEmpty ? AlarmSeverity.None : AlarmSeverity.Minor),
            ["kinds"] = Json.Array(used.GroupBy(input => input.Kind).OrderBy(kind => kind.Key), kind => new JsonObject
            {
                ["name"] = Json.Name(kind.Key),
                ["total"] = kind.Count(),
                ["usable"] = kind.Count(IsUsable),
            }),
            ["problemCount"] = problems.Length,
            ["problems"] = Json.Array(problems.Take(MostListed), problem => new JsonObject
            {
                ["severity"] = Json.Name(problem.Invalidates ? AlarmSeverity.Invalid : AlarmSeverity.Minor),
                ["message"] = problem.Message,
            }),
        };

        bool IsUsable(Input input) => view.Result.State[input.Index].IsUsable;
    }
}
