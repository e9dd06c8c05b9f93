using System.Runtime.Intrinsics;
using Aia.Physics.Invariants;
using Aia.Physics.Optics;
using Aia.Physics.Series;

namespace Aia.Physics.Analysis;

/// <summary>From the optics at one momentum to its tori, detuning and aperture.</summary>
internal static class MomentumAnalyzer
{
    /// <summary>The series is asymptotic: a higher order is better on small tori, and opens the large ones sooner.</summary>
    public const int DefaultOrder = 6;

    public static MomentumAnalysis Analyze(RingOptics optics, AnalysisOptions options, CancellationToken cancellation)
    {
        var result = new MomentumAnalysis
        {
            Delta = optics.Delta,
            Status = optics.Status,
            Message = optics.Message,
            Optics = optics.Linear,
            RingOptics = optics,
        };
        if (optics.Modes is not { } modes)
        {
            return result;
        }

        var ring = new NormalisedRing(optics.Ring, modes);
        var order = options.Order ?? DefaultOrder;
        var invariant = Invariant.Solve(ring.HorizontalMap(order - 1), order)[0];
        var tori = ring.Tori(invariant);
        var radius = Math.Sqrt(tori.OutermostLevel);
        var outermost = tori.Bounded ? tori.At(tori.OutermostLevel) : null;
        var resonance = outermost is null ? null : ResonanceCheck.Find(invariant, result.Optics!.Tune, radius, midPlaneOnly: true);
        var edges = MidPlaneEdges.Find(new(new(optics.Ring) { Cancellation = cancellation }, modes), guessM: radius * ring.Scale.X);
        var detuning =
            new DetuningCurve(ring, ring.Tori(invariant, RayFan.Coarse), edges) { Contours = options.KeepContours ? tori : null };
        return result with
        {
            Message = Doubt(edges, resonance),
            Resonance = resonance,
            Aperture = edges.Aperture,
            ApertureRange = edges.Range,
            OffPlaneAperture = edges.OffPlaneAperture ?? edges.Aperture,
            OutermostTorusAperture = outermost is null
                ? null
                : new(outermost.PlusRadius * ring.Scale.X, outermost.MinusRadius * ring.Scale.X),
            OutermostTorus = outermost is null ? [] : [.. outermost.Points.Select(ring.ToPhysical)],
            Detuning = options.AmplitudesM.IsEmpty ? detuning.EdgeToEdge() : detuning.At(options.AmplitudesM),
            LazyAnharmonicity = new(() => Anharmonicity.Of(ring)),
            Order = order,
            Coefficients = PhysicalCoefficients(invariant.Polynomial, modes),
        };
    }

    private static string? Doubt(MidPlaneEdges edges, Resonance? resonance)
    {
        var design = edges.Aperture ?? new(double.PositiveInfinity, double.PositiveInfinity);
        var doubts = new List<string>();
        if (edges.OffPlaneAperture is { } real
            && Math.Min(real.PlusM / design.PlusM, real.MinusM / design.MinusM) < MidPlaneEdges.LeastOffPlaneShare)
        {
            doubts.Add(FormattableString.Invariant(
                $"off the exact mid-plane, vertical growth ends the aperture at +{1e3 * real.PlusM:F1}/−{1e3 * real.MinusM:F1} mm"));
        }

        if (resonance is not null)
        {
            doubts.Add($"near the resonance {resonance}, where the invariant is doubtful");
        }
        else if (edges.Aperture is null)
        {
            doubts.Add("the motion is linear, and has no boundary");
        }

        return doubts.Count == 0 ? null : string.Join("; ", doubts);
    }

    /// <summary>The invariant on the horizontal mode's plane, as a polynomial in x and px from the closed orbit.</summary>
    private static ImmutableArray<double> PhysicalCoefficients(Polynomial invariant, NormalModes modes)
    {
        var (space, toPhysical) = (SeriesSpace.Of(2, invariant.Order), modes.ToPhysical.Block(0, 0));
        var inverse = 1 / toPhysical.Determinant * toPhysical.Adjugate;

        // Fitting with both variables at their natural size keeps the fit well conditioned.
        var (xSize, pxSize) = (1 / double.Hypot(inverse.M11, inverse.M21), 1 / double.Hypot(inverse.M12, inverse.M22));
        var byDegree = invariant.AlongRays([.. space.Directions.Select(direction => Vector256.Create(
            (inverse.M11 * xSize * direction[0]) + (inverse.M12 * pxSize * direction[1]),
            (inverse.M21 * xSize * direction[0]) + (inverse.M22 * pxSize * direction[1]),
            0,
            0))]);
        var coefficients = new double[space.Monomials.All.Length];
        for (var degree = 2; degree <= invariant.Order; degree++)
        {
            space.Fit(degree, byDegree[degree], coefficients.AsSpan(space.Monomials.First(degree)));
        }

        return [.. space.Monomials.All.Zip(coefficients, (power, c) => c / (Math.Pow(xSize, power.X) * Math.Pow(pxSize, power.Px)))
            .Skip(space.Monomials.First(2))];
    }
}
