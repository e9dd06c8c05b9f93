using Aia.Physics.Analysis;
using Aia.Physics.Confirmation;
using Aia.Physics.Optics;
using Aia.Service.Reports.Charts;

namespace Aia.Service.Reports.Analysis;

/// <summary>Charts of the tori and their rotation numbers. Phase space needs <see cref="AnalysisOptions.KeepContours"/>.</summary>
internal static class TorusCharts
{
    private const string Amplitude = "x from the closed orbit (mm)";

    private const int ToriShown = 8;

    public static Chart Tori(string title, MomentumAnalysis momentum, TrackedMomentum? tracked)
    {
        var all = Contours(momentum);
        var shown = all.Where((_, i) => (i + 1) % Math.Max(1, all.Count / ToriShown) == 0).ToList();
        var sections = tracked?.PoincareSections ?? [];
        var (kept, lost) = (Cloud(survived: true), Cloud(survived: false));

        // Lost particles fly far off, so they do not set the range.
        List<(double X, double Y)> extent = [.. kept, .. momentum.OutermostTorus.Select(InPlane), .. shown.SelectMany(Outline)];
        return new(title, "x (mm)", "px (mrad)",
        [
            Trace.Of("Tracked", Mark.Dots, Ink.Tracked, kept),
            Trace.Of("Lost", Mark.Markers, Ink.Fourth, lost),
            Trace.OfCurves("Tori", Mark.ThinLine, Ink.Model, shown.Where(IsSound).Select(Outline)),
            Trace.OfCurves("Not valid", Mark.ThinLine, Ink.Faint, shown.Where(torus => !IsSound(torus)).Select(Outline)),
            Trace.Of("Outermost", Mark.Dashed, Ink.Plain, Closed(momentum.OutermostTorus)),
            Trace.Of(
                "Estimate",
                Mark.Crosses,
                Ink.Plain,
                Edges(momentum.Aperture).Select(
                    xMm => (xMm + (momentum.Optics!.ClosedOrbit.XM * 1e3), momentum.Optics.ClosedOrbit.Px * 1e3))),
        ])
        {
            XRange = Interval.Around(extent.Select(point => point.X), 0.08),
            YRange = Interval.Around(extent.Select(point => point.Y), 0.08),
            Note = WhyEmpty(momentum),
        };

        List<(double X, double Y)> Cloud(bool survived) =>
            [.. sections.Where(section => section.Survived == survived).SelectMany(section => section.Points).Select(InPlane)];
    }

    /// <summary>The sector that one turn sweeps, from two launch points of one torus.</summary>
    public static Chart PartialAction(MomentumAnalysis momentum)
    {
        if (LargeTorus(momentum) is not { Contour: var contour } torus)
        {
            return new("Partial action", "x (mm)", "px (mrad)", []) { Note = WhyEmpty(momentum) ?? "No torus is closed." };
        }

        // One turn goes clockwise, which is towards falling launch angles.
        TorusSample[] clockwise = [.. contour.OrderByDescending(sample => sample.LaunchAngleRad)];
        var size = new PlanePair(
            contour.Max(sample => sample.Point.XM) - contour.Min(sample => sample.Point.XM),
            contour.Max(sample => sample.Point.Px) - contour.Min(sample => sample.Point.Px));
        int[] launches = [clockwise.Length * 5 / 16, clockwise.Length * 7 / 8];
        return new($"What one turn sweeps on the torus through {torus.AmplitudeM * 1e3:F1} mm", "x (mm)", "px (mrad)",
        [
            Sector(launches[0], Ink.Model),
            Sector(launches[1], Ink.Tracked),
            Trace.Of("Torus", Mark.Line, Ink.Plain, Outline(torus)),
            Trace.Of("Launch", Mark.Markers, Ink.Plain, launches.Select(i => InPlane(clockwise[i].Point))),
            Trace.Of("After a turn", Mark.Crosses, Ink.Fourth, launches.Select(i => InPlane(clockwise[i].Image))),
        ]);

        Trace Sector(int start, Ink ink)
        {
            var launch = clockwise[start];
            var arc = clockwise.Skip(start).Concat(clockwise.Take(start)).Select(sample => sample.Point).ToList();
            var end = arc.Index().MinBy(
                pair => double.Hypot((pair.Item.XM - launch.Image.XM) / size.X, (pair.Item.Px - launch.Image.Px) / size.Y)).Index;
            return Trace.Of(
                $"ν = {launch.RotationNumber:F4}",
                Mark.Area,
                ink,
                arc.Take(end).Append(launch.Image).Append(momentum.Optics!.ClosedOrbit).Select(InPlane));
        }
    }

    /// <summary>On a small torus and on a large one.</summary>
    public static IEnumerable<Chart> RotationNumbers(MomentumAnalysis momentum)
    {
        var all = Contours(momentum);
        foreach (var torus in new[] { all.ElementAtOrDefault(all.Count / 12), all.ElementAtOrDefault(all.Count * 5 / 6) })
        {
            var samples = (torus?.Contour ?? []).OrderBy(sample => sample.LaunchAngleRad).ToList();
            yield return new(
                torus is null ? "Rotation number" : $"Torus through {torus.AmplitudeM * 1e3:F1} mm: spread {torus.Spread:0.0e+0}",
                "Launch angle θ (rad)", "Rotation number (turns)",
            [
                Trace.Of("Instantaneous", Mark.Line, Ink.Model, samples.Select(sample => (sample.LaunchAngleRad, sample.RotationNumber))),
                Trace.Of("Weighted mean: the tune", Mark.Dashed, Ink.Plain, [(-Math.PI, torus?.Tune), (Math.PI, torus?.Tune)]),
            ])
            {
                YRange = Interval.Around(samples.Select(sample => sample.RotationNumber)),
                Note = torus is null ? WhyEmpty(momentum) ?? "No torus is closed." : null,
            };
        }
    }

    public static Chart Detuning(string title, MomentumAnalysis momentum, TrackedMomentum? tracked, bool withSpread)
    {
        var points = momentum.Detuning;
        var trackedTunes = points.Select((point, i) => (X: point.AmplitudeM * 1e3, Y: tracked?.Tunes[i])).ToList();

        // Beyond the aperture tunes are wild, and would flatten the rest.
        var inside = points.Where(point => !(point.AmplitudeM > momentum.Aperture?.PlusM || -point.AmplitudeM > momentum.Aperture?.MinusM));
        var tunes = inside.Select(point => point.Tune).Concat(trackedTunes.Select(point => point.Y));
        var range = Interval.Around([.. tunes.OfType<double>()], 0.15, leastSpan: 1e-3);
        return new(title, Amplitude, "Fractional tune νx",
        [
            Trace.Of("Tracked", Mark.Markers, Ink.Tracked, trackedTunes),
            Tunes("Not valid", Mark.Dashed, Ink.Faint, i => points.Take(i + 2).Skip(i - 1).Any(point => !point.Valid)),
            Tunes("Short track", Mark.Crosses, Ink.Third, i => points[i] is { Valid: true, Source: TuneSource.Tracking }),
            Tunes(withSpread ? "Invariant ± spread" : "Invariant", Mark.LineAndMarkers, Ink.Model, IsFromInvariant) with
            {
                Error = withSpread ? [.. points.Select(point => point.Spread ?? 0)] : null,
            },
        ])
        {
            XRange = AmplitudeRange(momentum, tracked),
            YRange = range,
            Note = WhyEmpty(momentum),
        };

        Trace Tunes(string label, Mark mark, Ink ink, Func<int, bool> shown) =>
            Trace.Of(label, mark, ink, points.Select((point, i) => (point.AmplitudeM * 1e3, shown(i) ? point.Tune : null)));

        bool IsFromInvariant(int i) => points[i] is { Valid: true, Source: TuneSource.Invariant };
    }

    public static Chart Spread(MomentumAnalysis momentum, TrackedMomentum? tracked)
    {
        var top = momentum.Detuning.Max(point => point.Spread) ?? 0;
        return new("Spread of the rotation number", Amplitude, "rms spread (turns)",
        [
            Trace.Of("Spread", Mark.LineAndMarkers, Ink.Model, momentum.Detuning.Select(point => (point.AmplitudeM * 1e3, point.Spread))),
            Walls("Estimated aperture", Ink.Plain, momentum.Aperture),
            Walls("Its bounds", Ink.Faint, momentum.ApertureRange?.Low),
            Walls(null, Ink.Faint, momentum.ApertureRange?.High),
            Walls("Tracked aperture", Ink.Tracked, tracked?.Aperture),
        ])
        {
            XRange = AmplitudeRange(momentum, tracked),
            Note = WhyEmpty(momentum),
        };

        Trace Walls(string? label, Ink ink, MidPlaneAperture? aperture) =>
            Trace.OfCurves(label, Mark.Dashed, ink, Edges(aperture).Select(xMm => new[] { (xMm, 0), (xMm, top) }));
    }

    private static Interval? AmplitudeRange(MomentumAnalysis momentum, TrackedMomentum? tracked) => Interval.Around(
        [.. momentum.Detuning.Select(point => point.AmplitudeM * 1e3), .. Edges(momentum.Aperture),
            .. Edges(momentum.Aperture is null ? null : tracked?.Aperture)],
        margin: 0.03);

    private static string? WhyEmpty(MomentumAnalysis momentum) => momentum.Optics is null ? momentum.Message : null;

    /// <summary>Each torus crosses the x axis on both sides, so one side lists them all.</summary>
    private static List<DetuningPoint> Contours(MomentumAnalysis momentum) =>
        [.. momentum.Detuning.Where(point => point.AmplitudeM > 0 && !point.Contour.IsEmpty)];

    private static DetuningPoint? LargeTorus(MomentumAnalysis momentum) =>
        Contours(momentum).LastOrDefault(IsSound) ?? Contours(momentum).FirstOrDefault();

    private static bool IsSound(DetuningPoint torus) => torus is { Valid: true, Source: TuneSource.Invariant };

    private static double[] Edges(MidPlaneAperture? aperture) => aperture is { } edge ? [-edge.MinusM * 1e3, edge.PlusM * 1e3] : [];

    private static IEnumerable<(double X, double Y)> Outline(DetuningPoint torus) =>
        Closed([.. torus.Contour.Select(sample => sample.Point)]);

    private static IEnumerable<(double X, double Y)> Closed(ImmutableArray<PhasePoint> points) =>
        points.Concat(points.Take(1)).Select(InPlane);

    private static (double X, double Y) InPlane(PhasePoint point) => (point.XM * 1e3, point.Px * 1e3);
}
