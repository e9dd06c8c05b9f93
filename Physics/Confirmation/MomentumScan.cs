using System.Runtime.Intrinsics;
using Aia.Physics.Optics;
using Aia.Physics.Tracking;

namespace Aia.Physics.Confirmation;

/// <summary>Gives a particle on the closed orbit ever larger changes of momentum, as Touschek scattering does.</summary>
internal static class MomentumScan
{
    private const double Step = 0.001;
    private const int MaxSteps = 150;

    /// <summary>A particle exactly in the mid-plane would never feel a vertical instability.</summary>
    private const double VerticalSeedM = 1e-6;

    public static MomentumAperture Track(RingOptics optics, TrackingRun run)
    {
        var sides = new RayReach[2];
        Parallel.For(0, 2, run.Options.Parallelism(run.Cancellation), side => sides[side] = Scan(optics, side == 0 ? Step : -Step, run));
        return new(sides[0].Steps * Step, sides[1].Steps * Step, Step, sides[0].Limit, sides[1].Limit);
    }

    private static RayReach Scan(RingOptics optics, double step, TrackingRun run)
    {
        var launch = optics.ClosedOrbitPoint!.Value.Vector + Vector256.Create(0, 0, VerticalSeedM, 0);
        for (var steps = 1; steps <= MaxSteps; steps++)
        {
            var ring = new FoldedRing(optics.Lattice, steps * step, optics.Start, run.Options.PhysicalApertures);
            if (!run.BunchOf(ring).Track([launch], run.Options.Turns)[0])
            {
                return new(steps - 1, run.LimitOf(new(optics.Lattice, steps * step, optics.Start), launch));
            }
        }

        return new(MaxSteps, ApertureLimit.None);
    }
}
