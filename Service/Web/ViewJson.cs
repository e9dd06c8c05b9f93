using System.Text.Json.Nodes;
using Aia.Physics.Confirmation;
using Aia.Service.Pipeline;
using Aia.Service.Reports;
using Aia.Service.Reports.Analysis;
using Aia.Service.Reports.Trends;

namespace Aia.Service.Web;

/// <summary>The bodies of the API's GET routes. The keys are public.</summary>
internal static class ViewJson
{
    /// <summary>The daemon's state, then the keys of <c>analyze --json</c>.</summary>
    public static JsonObject Result(View view, DateTimeOffset now)
    {
        var (result, started) = (view.Result, view.Result.Sequence > 0);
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
            ["reference"] = view.Reference is { } reference ? ResultJson.Brief(reference.Result) : null,
            ["changes"] = Json.Array(view.Ranking?.Changes ?? [], ResultJson.Change),
            ["changesSeq"] = view.Ranking?.Result.Sequence,
            ["trackedSeq"] = view.Tracked?.Result.Sequence,
            ["surveySeq"] = view.Survey?.Result.Sequence,
        };
        if (StudyOf(view, result) is { } study)
        {
            // The table along the ring would be megabytes.
            var details = StudyJson.From(study with { Dispersion = view.Survey?.Dispersion is { } table ? table with { Along = [], Orbits = [] } : null });
            details["dispersion"]?.AsObject().Remove("along");
            var pairs = details.ToList();
            details.Clear();
            pairs.ForEach(pair => json.TryAdd(pair.Key, pair.Value));
        }

        return json;
    }

    /// <summary>A result with the newest of the slower parts. Tracked tunes belong to their own result's amplitudes, so older ones are left out.</summary>
    public static Study? StudyOf(View view, Result result)
    {
        if (result.Analysis is not { } analysis)
        {
            return null;
        }

        var (tracking, isOwn) = (view.Tracked?.Tracking, view.Tracked?.Result.Sequence == result.Sequence);
        return new(analysis)
        {
            Transverse = view.Survey?.Transverse,
            Tracking = tracking is null ? null : tracking with
            {
                OnMomentum = Match(tracking.OnMomentum, analysis.OnMomentum.Detuning.Length),
                Momenta = [.. tracking.Momenta.Zip(analysis.Momenta, (tracked, momentum) => Match(tracked, momentum.Detuning.Length))],
                FrequencyMap = view.Survey?.FrequencyMap,
                MomentumAperture = view.Survey?.MomentumAperture,
            },
        };

        TrackedMomentum? Match(TrackedMomentum? tracked, int count) => isOwn || tracked is null ? tracked : tracked with { Tunes = [.. new double?[count]], PoincareSections = [] };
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

    public static JsonObject Trend(Trend trend) => new()
    {
        ["time"] = Json.Array(trend.Points, point => Json.Time(point.Time)),
        ["plusMm"] = Json.Array(trend.Points, point => Json.Number(point.PlusMm)),
        ["minusMm"] = Json.Array(trend.Points, point => Json.Number(point.MinusMm)),
        ["trackedPlusMm"] = Json.Array(trend.Points, point => Json.Number(point.TrackedPlusMm)),
        ["trackedMinusMm"] = Json.Array(trend.Points, point => Json.Number(point.TrackedMinusMm)),
        ["tuneX"] = Json.Array(trend.Points, point => Json.Number(point.TuneX)),
        ["tuneY"] = Json.Array(trend.Points, point => Json.Number(point.TuneY)),
    };
}
