using Aia.Physics.Invariants;
using Aia.Physics.Optics;

namespace Aia.Physics.Analysis;

/// <summary>Decides whether a small divisor matters. A resonance that nothing drives is harmless.</summary>
internal static class ResonanceCheck
{
    /// <summary>The share of the invariant, at the edge of the aperture, from which a resonant term shapes the result.</summary>
    private const double SignificantShare = 0.05;

    /// <summary>The resonance whose term is largest at that normalised radius, if it is significant.</summary>
    public static Resonance? Find(Invariant invariant, PlanePair tune, double radius, bool midPlaneOnly)
    {
        var (term, share) = invariant.NearResonances
            .Where(near => !midPlaneOnly || near.Y == 0)
            .Select(near => (Term: near, Share: Share(near)))
            .DefaultIfEmpty()
            .MaxBy(candidate => candidate.Share);
        return share > SignificantShare ? Resonance.Of(tune, term.X, term.Y) : null;

        // A term that was left out has no known size, so it always counts.
        double Share(NearResonantTerm near) =>
            near.Divisor < Invariant.ZeroDivisor ? 1 + (1.0 / near.Degree) : near.Drive * Math.Pow(radius, near.Degree - 2) / near.Divisor;
    }
}
