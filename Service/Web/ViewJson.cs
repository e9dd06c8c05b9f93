using System.Text.Json.Nodes;
using Aia.Physics.Confirmation;
using Aia.Service.Live;
using Aia.Service.Pipeline;
using Aia.Service.Reports;
using Aia.Service.Reports.Analysis;
using Aia.Service.Reports.Trends;
using Aia.Service.Stages;

namespace Aia.Service.Web;

/// <summary>The bodies of the API's GET routes. The keys are public.</summary>
internal static class ViewJson
{
    /// <summary>The daemon's state, then the keys of <c>analyze --json</c>.</summary>
    public static JsonObject Result(View view, DateTimeOffset now)
    {
        var (result, started, ranking) = (view.Result, view.Result.Sequence > 0, RankingStage.Stage.In(view));
        var json = new JsonObject
        {
            ["site"] = view.Site.Name,
            ["seq"] = result.Sequence,
            ["time"] = started ? Json.Time(result.State.Time) : null,
            ["ageS"] = started ? (now - result.State.Time).TotalSeconds : null,
            ["status"] = view.Status.Label(),
            ["severity"] = Json.Name(view.Status.Severity()),
            ["message"] = view.Message,
            ["apertureMm"] = StudyJson.Aperture(result.Aperture),
            ["quantities"] = ResultJson.Numbers(view),
            ["concerns"] = Json.Array(view.Concerns.Told(), concern => new JsonObject
            {
                ["status"] = concern.Status.Label(),
                ["about"] = concern.Topic.Name,
                ["message"] = concern.Message,
            }),
            ["reference"] = view.Reference is { } reference ? ResultJson.Brief(reference.View) : null,
            ["changes"] = Json.Array(ranking?.Changes ?? [], ResultJson.Change),
            ["jointChange"] = ResultJson.Effect(ranking?.Joint),
            ["unexplainedChange"] = ResultJson.Effect(ranking?.Unexplained),
            ["changesSeq"] = RankingStage.Stage.SequenceIn(view),
            ["trackedSeq"] = TrackingStage.Stage.SequenceIn(view),
            ["footprint"] = FootprintJson.From(FootprintStage.Stage.In(view)),
            ["surveySeq"] = AcceptanceStage.Stage.SequenceIn(view),
            ["stages"] = new JsonObject(view.Catalogue.Groups.OfType<Stage>()
                .Select(stage => KeyValuePair.Create(stage.Name, (JsonNode?)StageState(stage, view)))),
        };
        BeamJson.AddTo(json, BeamStudies.Of(view));
        if (StudyOf(view, result) is { } study)
        {
            // The table along the ring would be megabytes.
            var dispersion = AcceptanceStage.Stage.In(view)?.Dispersion is { } table ? table with { Along = [], Orbits = [] } : null;
            var details = StudyJson.From(study with { Dispersion = dispersion });
            details["dispersion"]?.AsObject().Remove("along");
            var pairs = details.ToList();
            details.Clear();
            pairs.ForEach(pair => json.TryAdd(pair.Key, pair.Value));
        }

        return json;
    }

    /// <summary>
    /// A result with the newest of the slower parts. Tracked tunes belong to their own result's amplitudes, so older ones are left out.
    /// </summary>
    public static Study? StudyOf(View view, Result result)
    {
        if (result.Analysis is not { } analysis)
        {
            return null;
        }

        var (tracking, acceptance) = (TrackingStage.Stage.In(view), AcceptanceStage.Stage.In(view));
        var isOwn = ReferenceEquals(TrackingStage.Stage.ResultIn(view), result);
        return new(analysis)
        {
            Transverse = acceptance?.Transverse,
            Footprint = FootprintStage.Stage.In(view),
            ResonantTerms = ResonantTermsStage.Stage.In(view),
            Tracking = tracking is null ? null : tracking with
            {
                OnMomentum = Match(tracking.OnMomentum, analysis.OnMomentum.Detuning.Length),
                Momenta = [.. tracking.Momenta.Zip(analysis.Momenta, (tracked, momentum) => Match(tracked, momentum.Detuning.Length))],
                FrequencyMap = acceptance?.FrequencyMap,
                MomentumAperture = acceptance?.MomentumAperture,
            },
        };

        TrackedMomentum? Match(TrackedMomentum? tracked, int count) =>
            isOwn || tracked is null ? tracked : tracked with { Tunes = [.. new double?[count]], PoincareSections = [] };
    }

    public static JsonArray Inputs(View view)
    {
        var (state, problems) = (view.Result.State, (view.Result.Ring?.Problems ?? []).ToLookup(problem => problem.Input?.Index));
        return Json.Array(view.Site.Inputs, input => new JsonObject
        {
            ["pv"] = input.Pv,
            ["setpointPv"] = input.SetpointPv,
            ["label"] = input.Label,
            ["kind"] = Json.Name(input.Kind),
            ["unit"] = input.Unit,
            ["value"] = Json.Number(state[input.Index].Value),
            ["quality"] = Json.Name(state[input.Index].Quality),
            ["problem"] = problems[input.Index].FirstOrDefault()?.Message,
        });
    }

    public static JsonArray Quantities(Catalogue catalogue) => Json.Array(catalogue.Numbers, quantity => new JsonObject
    {
        ["key"] = quantity.Key,
        ["pv"] = quantity.IsServed ? catalogue.Site.Options.Prefix + quantity.Name : null,
        ["label"] = quantity.Label,
        ["unit"] = quantity.Units,
        ["precision"] = quantity.Precision,
        ["stage"] = quantity.Group.Name,
        ["limits"] = Json.Array(quantity.Rules, rule =>
            new JsonObject { ["kind"] = Json.Name(rule.Kind), ["minor"] = rule.Minor, ["major"] = rule.Major }),
    });

    public static JsonArray References(IEnumerable<SavedReference> earlier) => Json.Array(earlier.Index(), each => new JsonObject
    {
        ["number"] = each.Index + 1,
        ["time"] = Json.Time(each.Item.State.Time),
        ["marked"] = each.Item.IsMarked,
        ["note"] = each.Item.Note,
    });

    public static JsonObject Trend(Trend trend, string? note)
    {
        var values = trend.Quantities.ToDictionary(quantity => quantity.Key, trend.ValuesOf);
        return new()
        {
            ["time"] = Json.Array(trend.Points, point => Json.Time(point.Time)),
            ["plusMm"] = Column("da_x_plus_mm"),
            ["minusMm"] = Column("da_x_minus_mm"),
            ["trackedPlusMm"] = Column("da_tracked_x_plus_mm"),
            ["trackedMinusMm"] = Column("da_tracked_x_minus_mm"),
            ["tuneX"] = Column("tune_x"),
            ["tuneY"] = Column("tune_y"),
            ["quantities"] = new JsonObject(values.Keys.Select(key => KeyValuePair.Create(key, Column(key)))),
            ["note"] = note,
        };

        JsonNode? Column(string key) => Json.Array(values[key], Json.Number);
    }

    private static JsonObject StageState(Stage stage, View view) => new()
    {
        ["seq"] = stage.SequenceIn(view),
        ["ageS"] = view.Health.Stages.TryGetValue(stage, out var health) ? health.Age.TotalSeconds : null,
        ["progress"] = health.Progress,
        ["message"] = stage.Lacks(view.Site) ?? stage.ConcernsIn(view).Gravest()?.Message,
    };
}
