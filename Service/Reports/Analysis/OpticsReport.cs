using System.Text.Json.Nodes;
using Aia.Physics.Optics;
using Aia.Service.Pipeline;
using Aia.Service.Reports.Charts;
using Aia.Service.Stages;

namespace Aia.Service.Reports.Analysis;

/// <summary>The optics along the ring, as JSON and as charts. The keys are public.</summary>
internal static class OpticsReport
{
    /// <summary>A β-beat under this many per cent is drawn flat.</summary>
    private const double LeastBeatSpan = 2;

    /// <summary>Every element's exit, and the verdict on the result that they belong to.</summary>
    public static JsonObject ToJson(View view)
    {
        var (stage, result) = (OpticsStage.Stage, OpticsStage.Stage.ResultIn(view));
        var points = result is { IsValid: true } ? stage.In(view)?.Points : null;
        var beat = points is null ? null : OpticsStage.Beat(view);
        return new()
        {
            ["seq"] = result?.Sequence,
            ["time"] = result is null ? null : Json.Time(result.State.Time),
            ["status"] = view.Status.Label(),
            ["message"] = view.Message,
            ["name"] = points is { } named ? Json.Array(named, point => point.Name) : null,
            ["s"] = Column(points, point => point.SM),
            ["betaX"] = Column(points, point => point.BetaM.X),
            ["betaY"] = Column(points, point => point.BetaM.Y),
            ["alphaX"] = Column(points, point => point.Alpha.X),
            ["alphaY"] = Column(points, point => point.Alpha.Y),
            ["phaseX"] = Column(points, point => point.PhaseRad.X),
            ["phaseY"] = Column(points, point => point.PhaseRad.Y),
            ["dispersionX"] = Column(points, point => point.DispersionM.X),
            ["dispersionY"] = Column(points, point => point.DispersionM.Y),
            ["betaBeatX"] = Column(beat, pair => pair.X),
            ["betaBeatY"] = Column(beat, pair => pair.Y),
        };

        static JsonArray? Column<T>(ImmutableArray<T>? items, Func<T, double> read) =>
            items is { } known ? Json.Array(known, item => Json.Number(read(item))) : null;
    }

    public static Chart Beta(View view) => Draw(view, "β functions", "β (m)", (table, i) => table.Points[i].BetaM);

    public static Chart Dispersion(View view) => Draw(view, "Dispersion", "Dispersion (m)", (table, i) => table.Points[i].DispersionM);

    public static Chart Beat(View view)
    {
        var beat = OpticsStage.Beat(view);
        var chart = Draw(view, "β-beat against the reference", "Δβ/β (%)", (_, i) =>
            beat?[i] is { } pair ? new(100 * pair.X, 100 * pair.Y) : null);
        return chart with { YRange = Interval.Around(chart.Traces.SelectMany(trace => trace.Y), leastSpan: LeastBeatSpan) };
    }

    /// <summary>The phase itself is a straight line to the eye, so its change is drawn.</summary>
    public static Chart PhaseChange(View view)
    {
        var before = view.Reference is { } reference ? OpticsStage.Stage.In(reference.View) : null;
        var chart = Draw(view, "Phase against the reference", "Δφ (rad)", (table, i) => before?.Points[i].PhaseRad is { } then
            ? new(table.Points[i].PhaseRad.X - then.X, table.Points[i].PhaseRad.Y - then.Y)
            : null);

        // A phase wave has half the size of the β-beat that goes with it.
        return chart with { YRange = Interval.Around(chart.Traces.SelectMany(trace => trace.Y), leastSpan: LeastBeatSpan / 200) };
    }

    private static Chart Draw(View view, string title, string label, Func<OpticsTable, int, PlanePair?> read)
    {
        var places = OpticsStage.Places(view.Site);
        return new(title, "s (m)", label, OpticsStage.Stage.In(view) is { } table
            ? [Curve(table, "x", Ink.Model, pair => pair?.X), Curve(table, "y", Ink.Tracked, pair => pair?.Y)]
            : []);

        Trace Curve(OpticsTable table, string name, Ink ink, Func<PlanePair?, double?> plane) =>
            Trace.Of(name, Mark.ThinLine, ink, places.Select(i => (table.Points[i].SM, plane(read(table, i)))));
    }
}
