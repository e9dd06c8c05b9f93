using System.Text.Json.Nodes;
using Aia.Physics.Analysis;
using Aia.Service.Machine;
using Aia.Service.Pipeline;
using Aia.Service.Reports;
using Aia.Service.Reports.Analysis;
using Aia.Service.Reports.Charts;
using Aia.Service.Stages;

namespace Aia.Service.Web;

/// <summary>The page's charts of one view.</summary>
internal static class PageCharts
{
    /// <summary>A browser draws each point as an element of its own.</summary>
    private const int TurnsShown = 128;

    public static JsonObject From(View view)
    {
        // Waiting a moment for a result's tracking keeps the tracked points from flickering.
        var (tracked, surveyed) = (TrackingStage.Stage.ResultIn(view), AcceptanceStage.Stage.ResultIn(view));
        var result = tracked?.Tune is not null && view.Result.Tune is not null && !view.Late.Contains(TrackingStage.Stage) ? tracked : view.Result;
        if (result.Tune is null || ViewJson.StudyOf(view, result) is not { } study)
        {
            (string Id, string Title)[] blanks = [("tori", "Tori"), ("detuning", "Detuning"), ("momentum", "Aperture against momentum"), ("xy", "x–y aperture"), ("footprint", "Tune footprint"), ("orbit", "Orbit")];
            return ToJson(blanks.Select(blank => (blank.Id, new Chart(blank.Title, "", "", []) { Note = $"No result: {view.Status.Label()}" })));
        }

        // The first stage keeps no contours, which only an open page needs.
        var tori = Analyzer.Analyze(study.Analysis.Lattice, study.Analysis.Options with { Momenta = [], KeepContours = true }).OnMomentum;
        var particles = study.Tracking?.OnMomentum is { } all
            ? all with { PoincareSections = [.. all.PoincareSections.Select(section => section with { Points = [.. section.Points.Take(TurnsShown)] })] }
            : null;
        return ToJson(
        [
            ("tori", Dated(TorusCharts.Tori("Tori and tracking", tori, particles), result)),
            ("detuning", Dated(TorusCharts.Detuning("Detuning", study.Analysis.OnMomentum, particles, withSpread: true), result)),
            ("momentum", Dated(ApertureCharts.AgainstMomentum(study), result)),
            ("xy", Dated(ApertureCharts.FrequencyMap(study) with { Note = surveyed is null ? "Not computed" : null }, surveyed)),
            ("footprint", Dated(ApertureCharts.Footprint(study), surveyed)),
            ("orbit", Orbit(view.Result)),
        ]);

        Chart Dated(Chart chart, Result? source) => source is null || source.Sequence == view.Result.Sequence ? chart : chart with { Title = $"{chart.Title} (updating)" };
    }

    /// <summary>Traces with nothing to show are left out.</summary>
    public static JsonObject ToJson(IEnumerable<(string Id, Chart Chart)> charts) => new(charts.Select(pair => KeyValuePair.Create(pair.Id, (JsonNode?)new JsonObject
    {
        ["title"] = pair.Chart.Title,
        ["xLabel"] = pair.Chart.XLabel,
        ["yLabel"] = pair.Chart.YLabel,
        ["xRange"] = Range(pair.Chart.XRange),
        ["yRange"] = Range(pair.Chart.YRange),
        ["timeAxis"] = pair.Chart.TimeAxis,
        ["note"] = pair.Chart.Note,
        ["colours"] = pair.Chart.Colours is { } scale ? new JsonObject { ["label"] = scale.Label, ["range"] = Range(scale.Range) } : null,
        ["traces"] = Json.Array(pair.Chart.Traces.Where(trace => trace.Y.Any(double.IsFinite)), trace => new JsonObject
        {
            ["label"] = trace.Label,
            ["mark"] = Json.Name(trace.Mark),
            ["ink"] = Json.Name(trace.Ink),
            ["x"] = Numbers(trace.X),
            ["y"] = Numbers(trace.Y),
            ["error"] = Numbers(trace.Error),
            ["shade"] = Numbers(trace.Shade),
        }),
    })));

    private static JsonArray? Range(Interval? range) => range is { } known ? new(known.Min, known.Max) : null;

    private static JsonArray? Numbers(double[]? values) => values is null ? null : Json.Array(values, value => Json.Number(Math.Round(value, 6)));

    private static Chart Orbit(Result result)
    {
        var fit = result.Ring?.Orbit;
        var bpms = fit?.Bpms ?? [.. result.Analysis!.Orbit.Select(monitor => new BpmReport(monitor.Name, monitor.SM, double.NaN, double.NaN, monitor.XM, monitor.YM, Dropped: false))];
        var title = fit is null ? "Model orbit (no BPMs fitted)" : $"Orbit: {(fit.Held ? "held fit, " : "")}model to BPMs {fit.ResidualRmsM * 1e6:0.0#} µm rms";
        ImmutableArray<Trace> traces =
        [
            Trace.Of("Model x", Mark.ThinLine, Ink.Model, bpms.Select(bpm => (bpm.SM, bpm.ModelXM * 1e3))),
            Trace.Of("Model y", Mark.ThinLine, Ink.Tracked, bpms.Select(bpm => (bpm.SM, bpm.ModelYM * 1e3))),
            Trace.Of("BPM x", Mark.Markers, Ink.Model, bpms.Select(bpm => (bpm.SM, bpm.MeasuredXM * 1e3))),
            Trace.Of("BPM y", Mark.Markers, Ink.Tracked, bpms.Select(bpm => (bpm.SM, bpm.MeasuredYM * 1e3))),
            Trace.Of("Left out", Mark.Crosses, Ink.Plain, bpms.Where(bpm => bpm.Dropped).Select(bpm => (bpm.SM, Worse(bpm) * 1e3))),
        ];
        return new(title, "s (m)", "Position (mm)", traces) { YRange = Interval.Around(traces.SelectMany(trace => trace.Y), leastSpan: 0.02) };

        static double Worse(BpmReport bpm) =>
            Math.Abs(bpm.MeasuredXM - bpm.ModelXM) > Math.Abs(bpm.MeasuredYM - bpm.ModelYM) ? bpm.MeasuredXM : double.IsNaN(bpm.MeasuredXM + bpm.MeasuredYM) ? 0 : bpm.MeasuredYM;
    }
}
