using System.Runtime.Intrinsics;
using Aia.Physics.Invariants;
using Aia.Physics.Optics;
using Aia.Physics.Series;

namespace Aia.Physics.Analysis;

/// <summary>From the optics at one momentum to its tori, detuning and aperture.</summary>
internal static class MomentumAnalyzer
{
    /// <summary>It matches the best aperture estimate, and a higher one gains few valid tunes.</summary>
    public const int DefaultOrder = 6;

    public static MomentumAnalysis Analyze(RingOptics optics, AnalysisOptions options)
    {
        var result = new MomentumAnalysis { Delta = optics.Delta, Status = optics.Status, Message = optics.Message, Optics = optics.Linear, RingOptics = optics };
        if (optics.Modes is not { } modes)
        {
            return result;
        }

        var ring = new NormalisedRing(optics.Ring, modes);
        var order = options.Order ?? DefaultOrder;
        var map = ring.HorizontalMap(Math.Max(order, ApertureEstimator.CoarseOrder) - 1);
        var invariant = Invariant.Solve(map, order)[0];
        var scan = new TorusScan(ring, ring.Tori(invariant));
        var outermost = scan.Family.Bounded ? scan.Family.At(scan.Family.OutermostLevel) : null;
        var resonance = outermost is null ? null : ResonanceCheck.Find(invariant, result.Optics!.Tune, Math.Sqrt(scan.Family.OutermostLevel), midPlaneOnly: true);
        MidPlaneAperture? aperture = outermost is null ? null : ApertureEstimator.Estimate(ring, map, scan.Tori);
        var detuning = options.AmplitudesM.IsEmpty ? scan.Detuning(options.KeepContours) : options.AmplitudesM.Select(amplitude => scan.Through(amplitude, options.KeepContours));
        return result with
        {
            Message = resonance is not null ? $"near the resonance {resonance}, where the invariant is doubtful"
                : outermost is null ? "the invariant has no boundary: the motion is linear to its order" : null,
            Resonance = resonance,
            Aperture = aperture,
            OutermostTorusAperture = outermost is null ? null : scan.ApertureOf(outermost),
            OutermostTorus = outermost is null ? [] : [.. outermost.Points.Select(ring.ToPhysical)],
            Detuning = [.. detuning.Select(point => point.AmplitudeM >= aperture?.PlusM || -point.AmplitudeM >= aperture?.MinusM ? point with { Valid = false } : point)],
            Anharmonicity = Anharmonicity.Of(ring),
            Order = order,
            Coefficients = PhysicalCoefficients(invariant.Polynomial, modes),
        };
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

        return [.. space.Monomials.All.Zip(coefficients, (power, c) => c / (Math.Pow(xSize, power.X) * Math.Pow(pxSize, power.Px))).Skip(space.Monomials.First(2))];
    }
}
