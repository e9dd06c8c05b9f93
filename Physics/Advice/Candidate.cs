namespace Aia.Physics.Advice;

/// <summary>Settings with what tracking made of them. A higher score is better.</summary>
internal sealed record Candidate(Settings Settings, Reaches Reaches, double Score);

/// <summary>Full tracking of one ring: as it is modelled, and the mean over small errors that no search saw.</summary>
internal sealed record ConfirmedReaches(Reaches Nominal, Reaches WithErrors)
{
    /// <summary>Less is within the scatter of a chaotic edge.</summary>
    private const double LeastGain = 0.03;

    /// <summary>Whether it is a real gain both ways, with nothing guarded lost in either.</summary>
    public bool IsBetterThan(ConfirmedReaches before) => IsBetter(Nominal, before.Nominal) && IsBetter(WithErrors, before.WithErrors);

    private static bool IsBetter(Reaches after, Reaches before) =>
        after.Shortfall(before) < 1e-9 && after.Merit - before.Merit >= LeastGain;
}
