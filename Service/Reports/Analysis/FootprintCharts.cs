using Aia.Physics.Footprints;
using Aia.Physics.Optics;
using Aia.Service.Reports.Charts;

namespace Aia.Service.Reports.Analysis;

/// <summary>Charts of a footprint on the default grid. Tunes that are not valid are never drawn.</summary>
internal static class FootprintCharts
{
    private const string Invariants = "Invariants", Tracked = "Tracked";

    /// <summary>A change of tune under this is drawn flat.</summary>
    private const double LeastTuneSpan = 0.002;

    public static Figure Figure(Footprint? footprint) => new(
        "10-both-tunes",
        "Both tunes from the two invariants, beside tracking: in the tune plane, and along each axis. Gaps are where they are not valid.",
        2,
        [TuneDiagram(footprint), VerticalDetuning(footprint), CrossDetuningInX(footprint), CrossDetuningInY(footprint)]);

    /// <summary>The valid tunes with their integer part, for any chart of the tune plane.</summary>
    public static Trace InTunePlane(Footprint? footprint) =>
        Trace.Of(Invariants, Mark.Markers, Ink.Model, footprint is null ? [] : Whole(footprint, point => point.ValidTune));

    public static Chart TuneDiagram(Footprint? footprint)
    {
        const string Title = "Footprint from the invariants", X = "Tune νx", Y = "Tune νy";
        if (footprint is not { LinearTune: var tune })
        {
            return new(Title, X, Y, []);
        }

        var valid = InTunePlane(footprint);
        var others = Whole(footprint, point => point.Valid ? null : point.TrackedTune);
        var tracked = Trace.Of("Tracked only", Mark.Markers, Ink.Tracked, others);
        var xRange = Interval.Around([tune.X, .. valid.X, .. tracked.X], 0.15, leastSpan: 0.04)!.Value;
        var yRange = Interval.Around([tune.Y, .. valid.Y, .. tracked.Y], 0.15, leastSpan: 0.04)!.Value;
        return new(Title, X, Y,
        [
            Trace.OfCurves("Order 4, 5", Mark.ThinLine, Ink.Faint, ApertureCharts.ResonanceLines(4, 5, xRange, yRange)),
            Trace.OfCurves("Order 1–3", Mark.ThinLine, Ink.Plain, ApertureCharts.ResonanceLines(1, 3, xRange, yRange)),
            tracked,
            valid,
            Trace.Of("Working point", Mark.Crosses, Ink.Plain, [(tune.X, tune.Y)]),
        ])
        {
            XRange = xRange,
            YRange = yRange,
        };
    }

    public static Chart VerticalDetuning(Footprint? footprint) =>
        Curve(new("Vertical detuning", "y (mm)", "Tune νy", []), AlongY(footprint), tune => tune.Y);

    public static Chart CrossDetuningInX(Footprint? footprint) =>
        Curve(new("Cross detuning: νy against x", "x from the closed orbit (mm)", "Tune νy", []), AlongX(footprint), tune => tune.Y);

    public static Chart CrossDetuningInY(Footprint? footprint) =>
        Curve(new("Cross detuning: νx against y", "y (mm)", "Tune νx", []), AlongY(footprint), tune => tune.X);

    private static IEnumerable<(double Mm, FootprintPoint Point)> AlongX(Footprint? footprint) =>
        (footprint?.AlongX ?? []).Select(point => (point.Launch.XM * 1e3, point));

    private static IEnumerable<(double Mm, FootprintPoint Point)> AlongY(Footprint? footprint) =>
        (footprint?.AlongY ?? []).Select(point => (point.Launch.YM * 1e3, point));

    private static Chart Curve(Chart empty, IEnumerable<(double Mm, FootprintPoint Point)> along, Func<PlanePair, double> plane)
    {
        var points = along.ToList();
        var valid = Of(Invariants, Mark.LineAndMarkers, Ink.Model, point => point.ValidTune);
        var tracked = Of(Tracked, Mark.Crosses, Ink.Tracked, point => point.TrackedTune);
        return empty with { Traces = [tracked, valid], YRange = Interval.Around([.. valid.Y, .. tracked.Y], 0.1, LeastTuneSpan) };

        Trace Of(string label, Mark mark, Ink ink, Func<FootprintPoint, PlanePair?> tune) =>
            Trace.Of(label, mark, ink, points.Select(item => (item.Mm, tune(item.Point) is { } pair ? plane(pair) : (double?)null)));
    }

    private static IEnumerable<(double X, double Y)> Whole(Footprint footprint, Func<FootprintPoint, PlanePair?> tune) =>
        footprint.Points.Select(tune).OfType<PlanePair>().Select(footprint.WithIntegerPart).Select(pair => (pair.X, pair.Y));
}
