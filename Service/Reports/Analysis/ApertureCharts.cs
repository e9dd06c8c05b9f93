using Aia.Physics.Analysis;
using Aia.Service.Reports.Charts;
using static MathNet.Numerics.Euclid;

namespace Aia.Service.Reports.Analysis;

/// <summary>Charts of the aperture against momentum, in the x–y plane, and in the tune plane.</summary>
internal static class ApertureCharts
{
    private const int HighestResonance = 5;

    /// <summary>Chaotic particles have wild tunes, so they do not set the footprint's window.</summary>
    private const double ChaoticDiffusion = -4;

    private static readonly ColourScale Diffusion = new("log10 of tune change", new(-10, -2));

    public static Chart AgainstMomentum(Study study)
    {
        var momenta = study.Momenta.Append((Estimate: study.Analysis.OnMomentum, Tracked: study.Tracking?.OnMomentum))
            .DistinctBy(pair => pair.Estimate.Delta).OrderBy(pair => pair.Estimate.Delta).ToList();
        double[] limits = study.Tracking?.MomentumAperture is { } aperture ? [-100 * aperture.Minus, 100 * aperture.Plus] : [];
        return new("Aperture against momentum", "δ (%)", "Aperture in x (mm)",
        [
            BothSides("Outermost torus", Mark.Dashed, Ink.Faint, i => momenta[i].Estimate.OutermostTorusAperture),
            BothSides("Estimate's bounds", Mark.ThinLine, Ink.Model, i => momenta[i].Estimate.ApertureRange?.Low),
            BothSides(null, Mark.ThinLine, Ink.Model, i => momenta[i].Estimate.ApertureRange?.High),
            BothSides(
                "Estimate",
                Mark.LineAndMarkers,
                Ink.Model,
                i => momenta[i].Estimate.Optics is null ? default(MidPlaneAperture) : momenta[i].Estimate.Aperture),
            BothSides("Tracked", Mark.LineAndMarkers, Ink.Tracked, i => momenta[i].Tracked?.Aperture),
            Trace.Of("Momentum aperture", Mark.Crosses, Ink.Plain, limits.Select(delta => (delta, 0.0))),
        ]);

        Trace BothSides(string? label, Mark mark, Ink ink, Func<int, MidPlaneAperture?> at) => Trace.Of(label, mark, ink,
        [
            .. momenta.Select((pair, i) => (pair.Estimate.Delta * 100, at(i)?.PlusM * 1e3)),
            (double.NaN, null),
            .. momenta.Select((pair, i) => (pair.Estimate.Delta * 100, at(i)?.MinusM * -1e3)),
        ]);
    }

    public static Chart FrequencyMap(Study study)
    {
        var points = study.Tracking?.FrequencyMap?.Points ?? [];
        var dots = Trace.Of(null, Mark.Markers, Ink.Plain, points.Select(point => (point.XM * 1e3, point.YM * 1e3)));
        return InPlane(
            "x–y aperture and frequency map", study, dots with { Shade = [.. points.Select(point => point.Diffusion)] }, Diffusion);
    }

    public static Chart Fluctuation(Study study)
    {
        var points = study.Transverse?.Fluctuation ?? [];
        var dots = Trace.Of(null, Mark.Markers, Ink.Plain, points.Select(point => (point.XM * 1e3, point.YM * 1e3)));
        double[] shade = [.. points.Select(point => Math.Log10(Math.Max(double.Hypot(point.Fluctuation.X, point.Fluctuation.Y), 1e-16)))];
        return InPlane(
            "Fluctuation of the two invariants", study, dots with { Shade = shade }, new("log10 of change in a turn", new(-6, 0)));
    }

    /// <summary>The tunes of the frequency map, of the invariants and of each momentum, over the resonance lines.</summary>
    public static Chart Footprint(Study study)
    {
        const string Title = "Tune footprint", X = "Tune νx", Y = "Tune νy";
        if (study.Analysis.OnMomentum.Optics?.Tune is not { } tune)
        {
            return new(Title, X, Y, []) { Note = study.Analysis.OnMomentum.Message };
        }

        var points = study.Tracking?.FrequencyMap?.Points ?? [];
        List<(double X, double Y)> chromatic =
        [
            .. study.Analysis.Momenta.Where(momentum => momentum.Delta != 0 && momentum.Optics is not null)
                .Select(momentum => (momentum.Optics!.Tune.X, momentum.Optics.Tune.Y)),
        ];
        var regular = points.Where(point => point.Diffusion < ChaoticDiffusion).ToList();
        var invariants = FootprintCharts.InTunePlane(study.Footprint) with { Mark = Mark.Crosses };
        var xRange = Window(regular.Select(point => point.Tune.X), [tune.X, .. invariants.X, .. chromatic.Select(point => point.X)]);
        var yRange = Window(regular.Select(point => point.Tune.Y), [tune.Y, .. invariants.Y, .. chromatic.Select(point => point.Y)]);
        return new(Title, X, Y,
        [
            Trace.OfCurves("Order 4, 5", Mark.ThinLine, Ink.Faint, ResonanceLines(4, HighestResonance, xRange, yRange)),
            Trace.OfCurves("Order 1–3", Mark.ThinLine, Ink.Plain, ResonanceLines(1, 3, xRange, yRange)),
            Trace.Of(null, Mark.Markers, Ink.Plain, points.Select(point => (point.Tune.X, point.Tune.Y)))
                with { Shade = [.. points.Select(point => point.Diffusion)] },
            invariants,
            Trace.Of("δ ≠ 0", Mark.Markers, Ink.Tracked, chromatic),
            Trace.Of("Working point", Mark.Crosses, Ink.Plain, [(tune.X, tune.Y)]),
        ])
        {
            XRange = xRange,
            YRange = yRange,
            Colours = points.IsEmpty ? null : Diffusion,
        };
    }

    /// <summary>The parts of the lines a·νx + b·νy = n that cross a window. Each line counts at its lowest order.</summary>
    public static IEnumerable<(double X, double Y)[]> ResonanceLines(int lowestOrder, int highestOrder, Interval x, Interval y)
    {
        for (var order = lowestOrder; order <= highestOrder; order++)
        {
            for (var b = 1 - order; b <= order; b++)
            {
                var a = order - Math.Abs(b);
                var (lowest, highest) = ((a * x.Min) + Math.Min(b * y.Min, b * y.Max), (a * x.Max) + Math.Max(b * y.Min, b * y.Max));
                for (var n = (int)Math.Ceiling(lowest); n <= highest; n++)
                {
                    if (GreatestCommonDivisor(GreatestCommonDivisor(a, b), n) == 1)
                    {
                        yield return b == 0
                            ? [((double)n / a, y.Min), ((double)n / a, y.Max)]
                            : [(x.Min, (n - (a * x.Min)) / b), (x.Max, (n - (a * x.Max)) / b)];
                    }
                }
            }
        }
    }

    /// <summary>Leaves out the outer hundredths of the tunes, which are strays.</summary>
    private static Interval Window(IEnumerable<double> tunes, double[] always)
    {
        double[] sorted = [.. tunes.Where(double.IsFinite).Order()];
        return Interval.Around([.. sorted[(sorted.Length / 100)..^(sorted.Length / 100)], .. always], 0.15, leastSpan: 0.08)!.Value;
    }

    private static Chart InPlane(string title, Study study, Trace dots, ColourScale colours) =>
        new(title, "x from the closed orbit (mm)", "y (mm)",
    [
        dots,
        Boundary("Estimate", Ink.Model, study.Transverse?.Aperture),
        Boundary("Tracked", Ink.Tracked, study.Tracking?.FrequencyMap?.Aperture),
    ])
        {
            Colours = dots.X.Length > 0 ? colours : null,
        };

    private static Trace Boundary(string name, Ink ink, TransverseAperture? aperture) =>
        Trace.Of(
            $"{name}, {aperture?.AreaM2 * 1e6:0.#} mm²",
            Mark.Line,
            ink,
            (aperture?.Boundary ?? []).Select(point => (point.XM * 1e3, point.YM * 1e3)));
}
