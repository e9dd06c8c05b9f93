using System.Runtime.Intrinsics;

namespace Aia.Physics.Probing;

/// <summary>
/// Finds the edge that 1,024 turns of tracking would, at a fraction of the cost. A whole grid is tracked for a short round only.
/// The later rounds go to the few particles inside the first loss whose motion is least regular.
/// </summary>
internal static class EdgeFinder
{
    /// <summary>For the two rays of the mid-plane, this many fill the vectors of the widest processor.</summary>
    private const int FollowedOnRay = 16, FollowedOnRayInLastRound = 8;

    /// <summary>Few edges move between these 768 turns and 1,024, and each turn of so few particles costs as much as one of 26.</summary>
    private const int ObservedTurns = 512, LastRoundTurns = 256;

    /// <summary>Between them, the particles beyond the edge so far are given up.</summary>
    private const int FirstRoundParts = 4;

    /// <summary>Losing one of the outermost particles moves the edge by less than its own scatter.</summary>
    private const int BorderParticles = 2;

    /// <summary>Each shrinks the grid by more than half.</summary>
    private const int MostRefinements = 6;

    private const int MostCatchUps = 3;

    /// <summary>How far out to launch where nothing is lost.</summary>
    private const double UnboundedReachM = 0.02;

    /// <param name="probe">The ring.</param>
    /// <param name="directions">The offset of a launch point for each metre of distance.</param>
    /// <param name="guessM">The scale of the aperture.</param>
    public static ProbedRay[] Find(Probe probe, Vector256<double>[] directions, double guessM)
    {
        var boundsM = probe.Bunch.Ring.NonlinearSteps == 0 ? new double?[directions.Length] : EdgeBracket.Find(probe, directions, guessM);
        ProbedRay[] rays = [.. directions.Zip(boundsM, (direction, boundM) => new ProbedRay(probe, direction, boundM ?? UnboundedReachM, boundM is not null))];
        var open = Enumerable.Range(0, rays.Length).ToArray();
        for (var refinement = 0; open.Length > 0; refinement++)
        {
            var mayRefine = refinement < MostRefinements;
            Follow(probe, Array.ConvertAll(open, ray => rays[ray]), mayRefine);
            open = mayRefine ? Array.FindAll(open, ray => !rays[ray].IsResolved) : [];
            foreach (var ray in open)
            {
                rays[ray] = new(probe, directions[ray], rays[ray].FirstLostM, bounded: true);
            }
        }

        return rays;
    }

    private static void Follow(Probe probe, ProbedRay[] rays, bool mayRefine)
    {
        for (var part = 0; part < FirstRoundParts; part++)
        {
            probe.Advance([.. rays.SelectMany(ray => ray.Relevant)], ProbeParticle.FirstTurns / FirstRoundParts);
        }

        FollowOn(probe, Kept, particle => !particle.IsRegular);

        // Those that took the lanes may have been lost, and those inside them were passed over.
        for (var pass = 0; pass < MostCatchUps; pass++)
        {
            FollowOn(probe, Kept, particle => particle.IsChaotic);
        }

        ProbedRay[] Kept() => Array.FindAll(rays, ray => ray.IsResolved || !mayRefine);
    }

    /// <summary>Each later round runs only if a particle that is in doubt waits for it.</summary>
    private static void FollowOn(Probe probe, Func<ProbedRay[]> kept, Func<ProbeParticle, bool> inDoubt)
    {
        for (var turns = ProbeParticle.FirstTurns; turns < ObservedTurns; turns *= 2)
        {
            probe.Advance(LeastRegular(turns, FollowedOnRay), turns);
        }

        probe.Finish(LeastRegular(ObservedTurns, FollowedOnRayInLastRound), LastRoundTurns);

        ProbeParticle[] LeastRegular(int turns, int onRay)
        {
            var rays = kept();
            var needed = rays.SelectMany(ray => ray.Inside.SkipLast(BorderParticles)).Where(Waits).Any(inDoubt);
            var waiting = rays.SelectMany(ray => ray.Inside).Where(Waits).OrderByDescending(particle => particle.Unrest);
            return needed ? [.. waiting.Take(onRay * Math.Max(2, rays.Length))] : [];

            bool Waits(ProbeParticle particle) => particle.Turns == turns && !particle.Finished;
        }
    }
}
