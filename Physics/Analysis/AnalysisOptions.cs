namespace Aia.Physics.Analysis;

/// <summary>What to compute from the invariant.</summary>
internal sealed record AnalysisOptions
{
    /// <summary>The highest order of invariant that can be asked for.</summary>
    public const int MaxOrder = 15;

    /// <summary>Relative momentum deviations δ. δ = 0 is analysed whether it is listed or not.</summary>
    public ImmutableArray<double> Momenta { get; init; } = [0];

    /// <summary>The order of the invariant. Null takes the orders that measured best for tunes and for aperture.</summary>
    public int? Order { get; init; }

    /// <summary>Signed distances along x from the closed orbit at which to take the tune. Empty spreads tori over both sides.</summary>
    public ImmutableArray<double> AmplitudesM { get; init; } = [];

    /// <summary>The element at whose entrance everything is observed. Null is the ring's start.</summary>
    public string? ObservationPoint { get; init; }

    /// <summary>Keep each torus's points and rotation numbers, for plots.</summary>
    internal bool KeepContours { get; init; }
}
