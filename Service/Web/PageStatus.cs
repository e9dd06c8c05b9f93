using System.Text.Json.Nodes;
using Aia.Physics.Analysis;
using Aia.Service.Pipeline;
using Aia.Service.Reports;
using Aia.Service.Reports.Analysis;
using Aia.Service.Simulation;
using Aia.Service.Sites;

namespace Aia.Service.Web;

/// <summary>What the head of the page shows. Only the page reads these keys.</summary>
internal static class PageStatus
{
    private const int MostListed = 30;

    /// <summary>What does not change while a page is connected.</summary>
    public static JsonObject Setup(WebSources sources, string? refusal) => new()
    {
        ["build"] = PageFiles.Build,
        ["site"] = sources.Calculator.Site.Name,
        ["replay"] = sources.IsReplay,
        ["refusal"] = refusal,
        ["scenarios"] = Json.Array(sources.TriggerScenario is null ? [] : Scenarios.All, each => new JsonObject
        {
            ["name"] = Json.Name(each.Scenario),
            ["title"] = each.Title,
            ["description"] = each.Description,
        }),
        ["supplies"] = Json.Array(sources.Calculator.Site.Inputs.Where(input => input.IsSupply), input => new JsonObject
        {
            ["pv"] = input.SetpointPv ?? input.Pv,
            ["label"] = input.Label,
            ["unit"] = input.Unit,
        }),
    };

    public static JsonObject From(View view, DateTimeOffset now)
    {
        var (result, changes) = (view.Result, view.Ranking?.Changes ?? []);
        var nearest = result.Tune is { } tune ? Resonance.Nearest(tune, view.Site.Options.Alarms.ResonanceOrder) : (Resonance?)null;
        return new()
        {
            ["seq"] = result.Sequence > 0 ? result.Sequence : null,
            ["time"] = Json.Time(result.State.Time),
            ["ageS"] = result.Sequence > 0 ? (now - result.State.Time).TotalSeconds : null,
            ["status"] = view.Status.Label(),
            ["severity"] = Json.Name(view.Status.Severity()),
            ["message"] = view.Message,
            ["stale"] = view.Behind.HasFlag(Stages.First),
            ["aperture"] = new JsonObject { ["plus"] = Side(view, aperture => aperture?.PlusM), ["minus"] = Side(view, aperture => aperture?.MinusM) },
            ["trackingIsCurrent"] = view.Tracked?.Result.Sequence == result.Sequence,
            ["tune"] = StudyJson.Pair(result.Tune),
            ["tuneSeverity"] = Json.Name(SeverityOf(view, Topic.Resonance)),
            ["referenceTune"] = StudyJson.Pair(view.Reference?.Result.Tune),
            ["chromaticity"] = StudyJson.Pair(result.Analysis?.Chromaticity),
            ["nearestResonance"] = nearest is { } line ? new JsonObject { ["line"] = line.ToString(), ["distance"] = line.Distance } : null,
            ["reference"] = view.Reference is { } reference ? new JsonObject { ["time"] = Json.Time(reference.Result.State.Time), ["marked"] = reference.IsMarked } : null,
            ["changes"] = view.Ranking is null ? null : Json.Array(changes.Take(MostListed), ResultJson.Change),
            ["changeCount"] = changes.Length,
            ["inputs"] = Inputs(view),
        };
    }

    /// <summary>As with the PVs, a tile takes its own concerns and those about the whole model.</summary>
    private static Severity SeverityOf(View view, params Topic[] topics) =>
        view.Concerns.Where(concern => concern.Topic == Topic.Model || topics.Contains(concern.Topic)).Worst().Severity();

    private static JsonObject Side(View view, Func<MidPlaneAperture?, double?> side)
    {
        var (alarms, mm, referenceMm) = (view.Site.Options.Alarms, side(view.Result.Aperture) * 1e3, side(view.Reference?.Result.Aperture) * 1e3);
        var (minorMm, majorMm) = (LimitMm(alarms.ApertureMm.Minor, alarms.LossPercent.Minor), LimitMm(alarms.ApertureMm.Major, alarms.LossPercent.Major));

        // Each side is judged by its own gauge. The alarm for a loss, which has hysteresis, belongs to the side that has lost more.
        var loss = 1 - (mm / referenceMm) > view.Result.LossAgainst(view.Reference?.Result) - 1e-9 ? SeverityOf(view, Topic.Loss) : Severity.None;
        var gauge = mm < majorMm ? Severity.Major : mm < minorMm ? Severity.Minor : Severity.None;
        return new()
        {
            ["severity"] = Json.Name(new[] { loss, gauge, SeverityOf(view, Topic.Invariant, Topic.Disagreement) }.Max()),
            ["mm"] = Json.Number(mm),
            ["referenceMm"] = Json.Number(referenceMm),
            ["minorMm"] = Json.Number(minorMm),
            ["majorMm"] = Json.Number(majorMm),
            ["trackedMm"] = Json.Mm(side(view.Tracked?.Tracking.OnMomentum?.Aperture)),
        };

        // Whichever of the two limits is met first.
        double? LimitMm(double? leastMm, double? lossPercent) => new[] { leastMm > 0 ? leastMm : null, lossPercent > 0 ? referenceMm * (1 - (lossPercent / 100)) : null }.Max();
    }

    private static JsonObject Inputs(View view)
    {
        var (used, problems) = (view.Site.Inputs.Where(input => input.IsUsed).ToList(), view.Result.Ring?.Problems ?? []);
        return new()
        {
            ["total"] = used.Count,
            ["usable"] = used.Count(IsUsable),
            ["severity"] = Json.Name(view.Result.Ring is null || problems.Any(problem => problem.Invalidates) ? Severity.Invalid : problems.IsEmpty ? Severity.None : Severity.Minor),
            ["kinds"] = Json.Array(used.GroupBy(input => input.Kind).OrderBy(kind => kind.Key), kind => new JsonObject
            {
                ["name"] = Json.Name(kind.Key),
                ["total"] = kind.Count(),
                ["usable"] = kind.Count(IsUsable),
            }),
            ["problemCount"] = problems.Length,
            ["problems"] = Json.Array(problems.Take(MostListed), problem => new JsonObject
            {
                ["severity"] = Json.Name(problem.Invalidates ? Severity.Invalid : Severity.Minor),
                ["message"] = problem.Message,
            }),
        };

        bool IsUsable(Input input) => view.Result.State[input.Index].IsUsable;
    }
}
