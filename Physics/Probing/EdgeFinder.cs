using System.Runtime.Intrinsics;

namespace Aia.Physics.Probing;

/// <summary>
/// Finds the edge that 1,024 turns of tracking would, at a fraction of the cost. A whole grid is tracked for a short round only.
/// The later rounds go to the few particles inside the first loss whose motion is least regular.
/// </summary>
internal static class EdgeFinder
{
    /// <summary>For the two rays of the mid-plane, this many fill the vectors of the widest processor.</summary>
    private const int LanesOnRay = 8;

    /// <summary>
    /// Few edges move between these 768 turns and 1,024, and a turn of a few particles costs nearly as much as one of 32.
    /// </summary>
    private const int ObservedTurns = 4 * ProbeParticle.FirstTurns, LastRoundTurns = 256;

    /// <summary>Between them, the particles beyond the edge so far are given up.</summary>
    private const int FirstRoundParts = 4;

    /// <summary>Losing one of the outermost particles moves the edge by less than its own scatter.</summary>
    private const int BorderParticles = 2;

    /// <summary>Late losses are few, so the last round is worth its cost only for a particle a tenth inside the edge.</summary>
    private const int LastRoundBorderParticles = 5;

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
        ProbedRay[] rays = [.. directions.Zip(boundsM, (direction, boundM) =>
            new ProbedRay(probe, direction, boundM ?? UnboundedReachM, boundM is not null))];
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

        StepOverThinLayers(probe, rays);
        FollowOn(probe, Kept);
        if (StepOverThinLayers(probe, rays))
        {
            FollowOn(probe, Kept);
        }

        ProbedRay[] Kept() => Array.FindAll(rays, ray => ray.IsResolved || !mayRefine);
    }

    /// <summary>
    /// One particle lost between tori has met a thin layer. If two beside it survive, most grids would step over that layer, and
    /// so does the edge: else it would jump there and back on noise. Returns whether any ray did.
    /// </summary>
    private static bool StepOverThinLayers(Probe probe, ProbedRay[] rays)
    {
        var thin = Array.FindAll(rays, ray => !probe.IsThorough && ray.EndsBetweenTori);
        var survived = probe.Survive(thin.SelectMany(ray => ray.BesideFirstLost), ObservedTurns + LastRoundTurns);
        ProbeParticle[] substitutes = [.. thin.Where((_, i) => survived[2 * i] && survived[(2 * i) + 1])
            .Select(ray => ray.StepOverFirstLost())];
        probe.Advance(substitutes, ProbeParticle.FirstTurns);
        return substitutes.Length > 0;
    }

    /// <summary>A round runs only if a particle in doubt waits for it. All such go on, and the next least regular fill the lanes.</summary>
    private static void FollowOn(Probe probe, Func<ProbedRay[]> kept)
    {
        const int First = ProbeParticle.FirstTurns;
        Func<ProbeParticle, bool> inDoubt = particle => !particle.IsRegular;
        probe.Advance(Chosen(kept(), First, inDoubt, BorderParticles, 2 * LanesOnRay), First);
        probe.Advance(Chosen(kept(), 2 * First, inDoubt, BorderParticles, LanesOnRay), 2 * First);
        if (probe.IsThorough)
        {
            probe.Finish(Chosen(kept(), ObservedTurns, inDoubt, BorderParticles, LanesOnRay), ProbeParticle.LastTurns - ObservedTurns);
        }
        else
        {
            probe.Finish(Chosen(kept(), ObservedTurns, one => one.IsChaotic, LastRoundBorderParticles, LanesOnRay), LastRoundTurns);
        }
    }

    private static ProbeParticle[] Chosen(ProbedRay[] rays, int turns, Func<ProbeParticle, bool> inDoubt, int border, int lanesOnRay)
    {
        var inside = Array.ConvertAll(rays, ray => ray.Inside);
        if (!inside.Any(ray => ray.SkipLast(border).Any(particle => Waits(particle) && inDoubt(particle))))
        {
            return [];
        }

        ProbeParticle[] waiting = [.. inside.SelectMany(ray => ray).Where(Waits).OrderByDescending(particle => particle.Unrest)];
        return [.. waiting.Take(Math.Max(lanesOnRay * Math.Max(2, rays.Length), waiting.Count(inDoubt)))];

        bool Waits(ProbeParticle particle) => particle.Turns == turns && !particle.Finished;
    }
}
