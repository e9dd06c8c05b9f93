using System.Runtime.Intrinsics;
using Aia.Physics.Arithmetic;
using Aia.Physics.Lattices;
using Aia.Physics.Maps;
using Aia.Physics.Tracking;

namespace Aia.Physics.Optics;

/// <summary>How the optics change with momentum, from differences of true closed orbits.</summary>
internal static class Dispersion
{
    /// <summary>For first derivatives: truncation and rounding are then both below 1e-5.</summary>
    private const double SmallDelta = 1e-6;

    /// <summary>For the seven-point differences, whose third derivative magnifies rounding by its cube.</summary>
    private const double StencilDelta = 5e-4;

    private const int ScanPointsPerSide = 10;

    /// <summary>Null at the very edge of a stop band.</summary>
    public static (PlanePair Chromaticity, PhasePoint D1)? FirstOrder(RingOptics optics)
    {
        if (optics.At(optics.Delta + SmallDelta).Modes is not { } above || optics.At(optics.Delta - SmallDelta).Modes is not { } below)
        {
            return null;
        }

        return (
            new(Slope(above.FractionalTune.X, below.FractionalTune.X), Slope(above.FractionalTune.Y, below.FractionalTune.Y)),
            PhasePoint.From((above.ToPhysical.Offset - below.ToPhysical.Offset) / (2 * SmallDelta)));

        static double Slope(double above, double below) => Math.IEEERemainder(above - below, 1) / (2 * SmallDelta);
    }

    /// <summary>The series about δ = 0, beside the true orbits of <paramref name="momenta"/>. Null where an orbit is missing.</summary>
    public static DispersionTable? Table(RingOptics onMomentum, IReadOnlyList<RingOptics> momenta)
    {
        var stencil = Enumerable.Range(-3, 7).Select(i => OrbitFromStart(onMomentum.At(i * StencilDelta))).ToArray();
        if (stencil.Any(orbit => orbit.IsEmpty))
        {
            return null;
        }

        double[] positionsM = [0, .. onMomentum.Lattice.ExitPositionsM()];
        ImmutableArray<DispersionPoint> along = [.. positionsM.Select((sM, i) => new DispersionPoint(
            sM,
            stencil[3][i],
            Difference(i, [-1, 9, -45, 0, 45, -9, 1], 60 * StencilDelta),
            Difference(i, [2, -27, 270, -490, 270, -27, 2], 2 * 180 * Math.Pow(StencilDelta, 2)),
            Difference(i, [1, -8, 13, 0, -13, 8, -1], 6 * 8 * Math.Pow(StencilDelta, 3))))];
        var reach = momenta.Select(optics => Math.Abs(optics.Delta)).Append(0.02).Max();
        return new(
            along,
            along[onMomentum.Start],
            [.. momenta.Where(optics => optics.ClosedOrbitPoint is not null).Select(optics => (optics.Delta, OrbitFromStart(optics)))],
            [.. Scan(onMomentum, -reach).Reverse(), (0, onMomentum.ClosedOrbitPoint!.Value), .. Scan(onMomentum, reach)]);

        PhasePoint Difference(int i, ReadOnlySpan<double> weights, double divisor)
        {
            var sum = Vector256<double>.Zero;
            for (var k = 0; k < weights.Length; k++)
            {
                sum += weights[k] * stencil[k][i].Vector;
            }

            return PhasePoint.From(sum / divisor);
        }
    }

    public static double? MomentumCompaction(RingOptics optics) =>
        (Lengthening(optics.At(optics.Delta + SmallDelta)) - Lengthening(optics.At(optics.Delta - SmallDelta)))
        / (2 * SmallDelta * optics.Lattice.CircumferenceM);

    /// <summary>The orbit at the ring's start, then at each element's exit.</summary>
    private static ImmutableArray<PhasePoint> OrbitFromStart(RingOptics optics) =>
        optics.Orbit() is [.., var last] orbit ? orbit.Insert(0, last) : [];

    private static IEnumerable<(double Delta, PhasePoint Orbit)> Scan(RingOptics optics, double reach)
    {
        for (var i = 1; i <= ScanPointsPerSide; i++)
        {
            optics = optics.At(reach * i / ScanPointsPerSide);
            if (optics.ClosedOrbitPoint is not { } orbit)
            {
                yield break;
            }

            yield return (optics.Delta, orbit);
        }
    }

    /// <summary>∮ h·x ds, by three Gauss points in each bend.</summary>
    private static double? Lengthening(RingOptics optics)
    {
        if (OrbitFromStart(optics) is not { IsEmpty: false } orbit)
        {
            return null;
        }

        (double Fraction, double Weight)[] nodes = [(0.5 - Math.Sqrt(0.15), 5 / 18.0), (0.5, 8 / 18.0), (0.5 + Math.Sqrt(0.15), 5 / 18.0)];
        var (maps, sum) = (new Concatenator(optics.Delta), 0.0);
        foreach (var (index, bend) in optics.Lattice.Elements.Index().Where(pair => pair.Item.BendAngleRad != 0))
        {
            foreach (var (fraction, weight) in nodes)
            {
                Particle<Dual> particle = (AffineMap.Identity with { Offset = orbit[index].Vector }).ToDuals();
                maps.Add(FirstPart(bend, fraction));
                maps.Linear(AffineMap.Roll(bend.RollRad));
                maps.Drain(ref particle);
                sum += weight * bend.BendAngleRad * particle.X.Value;
            }
        }

        return sum;
    }

    private static Element FirstPart(Element element, double fraction) => element with
    {
        LengthM = fraction * element.LengthM,
        BendAngleRad = fraction * element.BendAngleRad,
        NormalKnL = [.. element.NormalKnL.Select(strength => fraction * strength)],
        SkewKnL = [.. element.SkewKnL.Select(strength => fraction * strength)],
        HorizontalKickRad = fraction * element.HorizontalKickRad,
        VerticalKickRad = fraction * element.VerticalKickRad,
        Exit = Face.Plain,
    };
}
