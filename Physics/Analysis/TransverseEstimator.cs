using System.Runtime.Intrinsics;
using Aia.Physics.Invariants;
using Aia.Physics.Optics;
using Aia.Physics.Series;

namespace Aia.Physics.Analysis;

/// <summary>
/// Estimates the x–y aperture from both invariants. For each share of the action between the modes, it samples the
/// level sets of Kx + Ky at many phases, and goes outwards until they open or one turn changes the invariants too much.
/// </summary>
internal static class TransverseEstimator
{
    /// <summary>Rays from the x axis up to the y axis, evenly spaced in normalised coordinates. Each serves both sides.</summary>
    private const int Shares = 13;

    private const int Levels = 20, Phases = 128;

    /// <summary>Fitted to the tracked area of perturbed NSLS-II.</summary>
    private const double MaxFluctuation = 0.06;

    public static TransverseEstimate Estimate(MomentumAnalysis momentum, AnalysisOptions options)
    {
        var ring = new NormalisedRing(momentum.RingOptics.Ring, momentum.RingOptics.Modes!);
        var invariants = ring.BothInvariants(options.Order ?? MomentumAnalyzer.DefaultOrder, softened: true);
        var (x, y) = (invariants[0].Polynomial, invariants[1].Polynomial);
        var rays = Enumerable.Range(0, Shares).Select(i => Explore(ring, x, y, Math.PI / 2 * i / (Shares - 1))).ToArray();
        if (rays.Any(ray => ray is null))
        {
            return new(x.Order, null, [], null);
        }

        var radius = rays.Min(ray => ray!.Radius);
        return new(
            x.Order,
            new([.. rays.Select(ray => ray!.PlusEdge), .. rays.Reverse().Skip(1).Select(ray => ray!.MinusEdge)]),
            [.. rays.SelectMany(ray => ray!.Fluctuation).Distinct()],
            invariants.Select(invariant => ResonanceCheck.Find(invariant, momentum.Optics!.Tune, radius, midPlaneOnly: false)).FirstOrDefault(found => found is not null));
    }

    /// <summary>Null where the level sets never open.</summary>
    private static Ray? Explore(NormalisedRing ring, Polynomial x, Polynomial y, double angleRad)
    {
        var (sin, cos) = angleRad == Math.PI / 2 ? (1, 0) : Math.SinCos(angleRad);
        Vector256<double>[] directions =
        [
            Vector256.Create(cos, 0, sin, 0),
            Vector256.Create(-cos, 0, sin, 0),
            .. Enumerable.Range(1, Phases - 2).Select(i => SeriesSpace.OnSphere(i, sin * sin)),
        ];
        var sum = x with { Coefficients = [.. x.Coefficients.Zip(y.Coefficients, (a, b) => a + b)] };
        var sets = new LevelSets(sum.AlongRays(directions));
        if (!sets.Bounded)
        {
            return null;
        }

        var (radii, slopes, points) = (new double[Phases], new double[Phases], new Vector256<double>[Phases]);
        var (fluctuation, inside) = (new List<FluctuationPoint>(), true);
        (double Plus, double Minus, double Fluctuation) edge = default;
        for (var i = 1; i <= Levels; i++)
        {
            var level = sets.OutermostLevel * Math.Pow((double)i / Levels, 2);
            sets.Solve(level, radii, slopes);
            for (var phase = 0; phase < Phases; phase++)
            {
                points[phase] = radii[phase] * directions[phase];
            }

            var (xBefore, yBefore) = (x.At(points), y.At(points));
            if (ring.Turn(points).Contains(false))
            {
                break;
            }

            var change = new PlanePair(Rms(xBefore, x.At(points)) / level, Rms(yBefore, y.At(points)) / level);
            fluctuation.Add(new(radii[0] * cos * ring.Scale.X, radii[0] * sin * ring.Scale.Y, change));
            fluctuation.Add(new(-radii[1] * cos * ring.Scale.X, radii[1] * sin * ring.Scale.Y, change));
            if (inside)
            {
                var total = double.Hypot(change.X, change.Y);
                inside = total < MaxFluctuation;
                var part = inside ? 1 : (MaxFluctuation - edge.Fluctuation) / (total - edge.Fluctuation);
                edge = (double.Lerp(edge.Plus, radii[0], part), double.Lerp(edge.Minus, radii[1], part), total);
            }
        }

        return new(Math.Min(edge.Plus, edge.Minus), Position(edge.Plus * cos, edge.Plus * sin), Position(-edge.Minus * cos, edge.Minus * sin), fluctuation);

        (double, double) Position(double horizontal, double vertical) => (horizontal * ring.Scale.X, vertical * ring.Scale.Y);
    }

    private static double Rms(double[] before, double[] after)
    {
        Rows.AddScaled(after, -1, before);
        return Math.Sqrt(Rows.Dot(after, after) / after.Length);
    }

    private sealed record Ray(double Radius, (double XM, double YM) PlusEdge, (double XM, double YM) MinusEdge, List<FluctuationPoint> Fluctuation);
}
