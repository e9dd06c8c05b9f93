using Aia.Physics.Invariants;

namespace Aia.Physics.Analysis;

/// <summary>
/// The best estimate of the mid-plane aperture from single turns: the geometric mean of two edges whose errors are largely
/// independent. The constants were fitted to tracking on four rings; docs/method.md has the method and its accuracy.
/// </summary>
internal static class ApertureEstimator
{
    /// <summary>A low order with softened divisors is crude, but no resonance makes it collapse.</summary>
    public const int CoarseOrder = 4;

    private const int CoarseTori = 16;
    private const double MaxSpread = 0.01;

    /// <summary>Errors that break the ring's symmetry show in the drives of the resonances up to fourth order.</summary>
    private const int LowHarmonics = 4;

    private const double MaxLowDrive = 0.1;

    /// <summary>Particles survive a little beyond both edges.</summary>
    private const double Margin = 1.1;

    public static MidPlaneAperture Estimate(NormalisedRing ring, OneTurnMap map, Torus[] tori)
    {
        var driven = Edge(tori, motion => Math.Sqrt(motion.Drives.Take(LowHarmonics).Sum(drive => drive * drive)) / MaxLowDrive);
        var coarse = ring.Tori(Invariant.Solve(map, CoarseOrder, softened: true)[0]);
        var chaotic = coarse.Bounded ? Edge(coarse.Outwards(CoarseTori, coarse.OutermostLevel), motion => motion.Spread / MaxSpread) : driven;
        var (plus, minus) = (Margin * Math.Sqrt(driven.Plus * chaotic.Plus), Margin * Math.Sqrt(driven.Minus * chaotic.Minus));

        // With no vertical orbit or coupling nothing seeds the growth, and tracking stays in the mid-plane too.
        if (!ring.Ring.KeepsMidPlane && VerticalStopBands.First(ring, tori.TakeWhile(torus => torus.PlusRadius < plus)) is { } pumped)
        {
            (plus, minus) = (pumped.PlusRadius, Math.Min(minus, pumped.MinusRadius));
        }

        return new(ring.Scale.X * plus, ring.Scale.X * minus);
    }

    /// <summary>The radii at which an indicator first passes 1, interpolated between tori; else those of the last torus.</summary>
    private static (double Plus, double Minus) Edge(IEnumerable<Torus> tori, Func<TorusMotion, double> indicator)
    {
        (double Plus, double Minus, double Value) inner = default;
        foreach (var torus in tori)
        {
            var value = torus.Motion is null ? double.PositiveInfinity : indicator(torus.Motion);
            if (value >= 1)
            {
                var part = (1 - inner.Value) / (value - inner.Value);
                return (double.Lerp(inner.Plus, torus.PlusRadius, part), double.Lerp(inner.Minus, torus.MinusRadius, part));
            }

            inner = (torus.PlusRadius, torus.MinusRadius, value);
        }

        return (inner.Plus, inner.Minus);
    }
}
