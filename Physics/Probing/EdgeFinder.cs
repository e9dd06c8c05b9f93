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

        var turns = ProbeParticle.FirstTurns;
        for (; turns < ObservedTurns; turns *= 2)
        {
            probe.Advance(LeastRegular(FollowedOnRay), turns);
        }

        probe.Finish(LeastRegular(FollowedOnRayInLastRound), LastRoundTurns);

        // None, once all that matter are on tori.
        ProbeParticle[] LeastRegular(int onRay)
        {
            var kept = Array.FindAll(rays, ray => ray.IsResolved || !mayRefine);
            var inDoubt = kept.SelectMany(ray => ray.Inside.SkipLast(BorderParticles)).Any(one => one.Turns == turns && !one.IsRegular);
            var candidates = kept.SelectMany(ray => ray.Inside).Where(particle => particle.Turns == turns);
            return inDoubt ? [.. candidates.OrderByDescending(particle => particle.Unrest).Take(onRay * Math.Max(2, kept.Length))] : [];
        }
    }
}
