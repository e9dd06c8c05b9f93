using Aia.Physics.Lattices;
using Aia.Physics.Optics;

namespace Aia.Physics.Advice;

/// <summary>How far a knob may turn, as a share of its own scale. Zero is where it stands now.</summary>
internal readonly record struct KnobRange(double Lower, double Upper)
{
    public bool IsFree => Lower < Upper;
}

/// <summary>A ring whose aperture is to be enlarged, and the rules for doing so.</summary>
/// <param name="Knobs">What may be turned.</param>
/// <param name="Build">The ring for one change of each knob. It must be pure and thread-safe.</param>
/// <param name="Healthy">The same elements with the strengths of a sound ring. Its normal modes define the invariants.</param>
/// <param name="Tune">Held within <see cref="TuneTolerance"/>.</param>
/// <param name="Chromaticity">Held within <see cref="ChromaticityTolerance"/>.</param>
internal sealed record SearchProblem(
    ImmutableArray<KnobRange> Knobs, Func<double[], Lattice> Build, Lattice Healthy, PlanePair Tune, PlanePair Chromaticity)
{
    /// <summary>The momentum deviations at which the aperture counts, besides δ = 0.</summary>
    public ImmutableArray<double> OffMomenta { get; init; } = [];

    /// <summary>
    /// The unchanged ring's aperture as its user is shown it, +x and −x at each of <see cref="Momenta"/>; or empty. In the exact mid-plane
    /// it can be much larger than the search's own, and must not shrink either.
    /// </summary>
    public ImmutableArray<double> ShownM { get; init; } = [];

    /// <summary>The element at whose entrance the aperture is measured.</summary>
    public int Start { get; init; }

    public int Turns { get; init; } = 1024;

    public bool PhysicalApertures { get; init; }

    public double ChromaticityTolerance { get; init; } = 0.3;

    public double TuneTolerance { get; init; } = 1e-3;

    public int Seed { get; init; } = 1;

    /// <summary>δ = 0 first.</summary>
    public ImmutableArray<double> Momenta => [0, .. OffMomenta];

    public double[] NoChange() => new double[Knobs.Length];
}
