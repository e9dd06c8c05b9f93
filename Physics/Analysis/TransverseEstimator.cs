using System.Runtime.Intrinsics;
using Aia.Physics.Invariants;
using Aia.Physics.Optics;
using Aia.Physics.Probing;
using Aia.Physics.Series;
using Aia.Physics.Tracking;

namespace Aia.Physics.Analysis;

/// <summary>
/// Finds the x–y aperture as the mid-plane's is found, on a fan of rays, and maps how well both invariants hold inside it.
/// </summary>
internal static class TransverseEstimator
{
    /// <summary>Room for the map of fluctuations, as clients were first told it.</summary>
    public const int MaxFluctuationPoints = 520;

    private const int PointsOnRay = 20, FluctuationTurns = 32;

    /// <summary>About as dense as the tracked map, so that both mean the same by an edge.</summary>
    private const int StepsInWidth = 35;

    public static TransverseEstimate Estimate(MomentumAnalysis momentum, AnalysisOptions options, Bunch bunch)
    {
        var ring = new NormalisedRing(momentum.RingOptics.Ring, momentum.RingOptics.Modes!);
        var order = options.Order ?? MomentumAnalyzer.DefaultOrder;
        var directions = TransverseRays.Directions(ring.Modes);
        double? widthM = momentum.Aperture is { } midPlane ? Math.Max(midPlane.PlusM, midPlane.MinusM) : null;
        var probe = new Probe(bunch, ring.Modes) { IsThorough = true, StepM = widthM > 0 ? widthM / StepsInWidth : null };
        var rays = EdgeFinder.Find(probe, directions, widthM ?? EdgeBracket.FarM);
        if (!rays.Any(ray => ray.HasEdge))
        {
            return new(order, null, [], null);
        }

        var edgesM = Array.ConvertAll(rays, ray => ray.HasEdge ? ray.EdgeM : EdgeBracket.FarM);
        Vector256<double>[] boundary = [.. directions.Zip(edgesM, (direction, edgeM) => edgeM * direction)];
        var invariants = ring.BothInvariants(order);
        var radius = edgesM.Min() / ring.Scale.X;
        var resonances = invariants.Select(invariant => ResonanceCheck.Find(invariant, momentum.Optics!.Tune, radius, midPlaneOnly: false));
        return new(
            order,
            new([.. boundary.Select(point => (point[0], point[2]))]),
            Fluctuations(ring, invariants, boundary),
            resonances.FirstOrDefault(found => found is not null));
    }

    private static ImmutableArray<FluctuationPoint> Fluctuations(NormalisedRing ring, Invariant[] invariants, Vector256<double>[] boundary)
    {
        Vector256<double>[] offsets =
            [.. boundary.SelectMany(edge => Enumerable.Range(1, PointsOnRay).Select(i => edge * i / PointsOnRay))];
        var points = Array.ConvertAll(offsets, offset => ring.Modes.ToNormalised.Apply(ring.Modes.ToPhysical.Offset + offset));
        var actions = Array.ConvertAll(points, point => Vector256.Dot(point, point));
        var (x, y) = (new Change(invariants[0].Polynomial, points), new Change(invariants[1].Polynomial, points));
        var kept = Array.ConvertAll(actions, action => action > 0);
        for (var turn = 0; turn < FluctuationTurns; turn++)
        {
            kept = [.. kept.Zip(ring.Turn(points), (before, now) => before && now)];
            x.Add(points);
            y.Add(points);
        }

        return [.. Enumerable.Range(0, offsets.Length)
            .Where(i => kept[i])
            .Select(i => new FluctuationPoint(offsets[i][0], offsets[i][2], new PlanePair(x.Rms(i) / actions[i], y.Rms(i) / actions[i])))];
    }

    /// <summary>The change of an invariant from turn to turn, for each particle.</summary>
    private sealed class Change(Polynomial invariant, Vector256<double>[] launches)
    {
        private readonly double[] _squares = new double[launches.Length];
        private double[] _last = invariant.At(launches);

        public void Add(Vector256<double>[] points)
        {
            var values = invariant.At(points);
            for (var i = 0; i < _squares.Length; i++)
            {
                _squares[i] += (values[i] - _last[i]) * (values[i] - _last[i]);
            }

            _last = values;
        }

        public double Rms(int particle) => Math.Sqrt(_squares[particle] / FluctuationTurns);
    }
}
