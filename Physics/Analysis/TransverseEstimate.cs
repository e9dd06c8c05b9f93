using Aia.Physics.Optics;

namespace Aia.Physics.Analysis;

/// <summary>What short tracking and both invariants say about the x–y plane, at δ = 0.</summary>
/// <param name="Order">The order of the invariants.</param>
/// <param name="Aperture">Null where the motion has no boundary.</param>
/// <param name="Fluctuation">Over the half-plane y ≥ 0, inside the aperture.</param>
/// <param name="Resonance">A resonance so near that it shapes the invariants.</param>
internal sealed record TransverseEstimate(
    int Order, TransverseAperture? Aperture, ImmutableArray<FluctuationPoint> Fluctuation, Resonance? Resonance);

/// <summary>The boundary in the half-plane y ≥ 0, from +x round to −x, measured from the closed orbit.</summary>
public sealed record TransverseAperture
{
    internal TransverseAperture(ImmutableArray<(double XM, double YM)> boundary) => Boundary = boundary;

    /// <summary>One point on each ray.</summary>
    public ImmutableArray<(double XM, double YM)> Boundary { get; }

    /// <summary>The area of that half.</summary>
    public double AreaM2 => Boundary.Zip(Boundary.Skip(1), (a, b) => (a.XM * b.YM) - (b.XM * a.YM)).Sum() / 2;
}

/// <summary>The rms change of each invariant in one turn, over the launch's 2Jx + 2Jy, along a short track from (x, y).</summary>
internal readonly record struct FluctuationPoint(double XM, double YM, PlanePair Fluctuation);
