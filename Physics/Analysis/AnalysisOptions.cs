using Aia.Physics.Files;
using Aia.Physics.Invariants;

namespace Aia.Physics.Analysis;

/// <summary>What to compute from the invariant.</summary>
public sealed record AnalysisOptions
{
    internal const int MaxMomenta = 201;

    /// <summary>The highest order of invariant that can be asked for.</summary>
    internal const int MaxOrder = ResonanceBasis.MaxDegree;

    /// <summary>Relative momentum deviations δ. δ = 0 is analysed whether it is listed or not.</summary>
    public ImmutableArray<double> Momenta { get; init; } = [0];

    /// <summary>The order of the invariant. Null is 6.</summary>
    public int? Order { get; init; }

    /// <summary>Signed distances along x from the closed orbit at which to take the tune. Empty goes from edge to edge.</summary>
    public ImmutableArray<double> AmplitudesM { get; init; } = [];

    /// <summary>The element at whose entrance everything is observed. Null is the ring's start.</summary>
    public string? ObservationPoint { get; init; }

    /// <summary>Keep each torus's points and rotation numbers, for plots.</summary>
    internal bool KeepContours { get; init; }

    internal void Validate()
    {
        Require(Order is null or >= 3 and <= MaxOrder, $"The order of the invariant must be from 3 to {MaxOrder}, not {Order}.");
        Require(Momenta.Length <= MaxMomenta, $"At most {MaxMomenta} momenta can be analysed, not {Momenta.Length}.");
        Require(
            Momenta.All(delta => Math.Abs(delta) <= 0.5),
            "Each momentum deviation must be from -0.5 to 0.5: it is a fraction, so 1.5 % is 0.015.");
        Require(AmplitudesM.Length <= 1000, $"At most 1000 amplitudes can be analysed, not {AmplitudesM.Length}.");
        Require(AmplitudesM.All(amplitude => Math.Abs(amplitude) < 1), "Each amplitude must be less than 1 m in size.");
    }

    internal static void Require(bool condition, string message)
    {
        if (!condition)
        {
            throw new InputException(message);
        }
    }
}
