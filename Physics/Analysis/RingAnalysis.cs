using Aia.Physics.Lattices;
using Aia.Physics.Optics;

namespace Aia.Physics.Analysis;

/// <summary>What the invariants and short tracking say about one lattice.</summary>
public sealed record RingAnalysis
{
    internal RingAnalysis()
    {
    }

    /// <summary>The analysis at δ = 0. Its status is that of the ring.</summary>
    public MomentumAnalysis OnMomentum { get; internal init; } = null!;

    /// <summary>One for each of <see cref="AnalysisOptions.Momenta"/>, in that order.</summary>
    public ImmutableArray<MomentumAnalysis> Momenta { get; internal init; }

    /// <summary>dν/dδ, or null where the ring is not stable.</summary>
    public PlanePair? Chromaticity { get; internal init; }

    /// <summary>The closed orbit at each monitor, for δ = 0; empty where there is none.</summary>
    internal ImmutableArray<MonitorOrbit> Orbit { get; init; } = [];

    internal Lattice Lattice { get; init; } = null!;

    internal AnalysisOptions Options { get; init; } = null!;
}

internal readonly record struct MonitorOrbit(int ElementIndex, string Name, double SM, double XM, double YM);
