namespace Aia.Physics.Optics;

/// <summary>The closed orbit as a series in δ: orbit + D1 δ + D2 δ² + D3 δ³.</summary>
public sealed record DispersionTable
{
    internal DispersionTable(
        ImmutableArray<DispersionPoint> along,
        DispersionPoint atObservationPoint,
        ImmutableArray<(double Delta, ImmutableArray<PhasePoint> Orbit)> orbits,
        ImmutableArray<(double Delta, PhasePoint Orbit)> scan) =>
        (Along, AtObservationPoint, Orbits, Scan) = (along, atObservationPoint, orbits, scan);

    /// <summary>At the ring's start, then at each element's exit.</summary>
    public ImmutableArray<DispersionPoint> Along { get; internal init; }

    /// <summary>One of <see cref="Along"/>.</summary>
    public DispersionPoint AtObservationPoint { get; }

    /// <summary>The true orbit of each analysed momentum that has one; the points match <see cref="Along"/>.</summary>
    internal ImmutableArray<(double Delta, ImmutableArray<PhasePoint> Orbit)> Orbits { get; init; }

    /// <summary>The true closed orbit at the observation point, over a range of δ.</summary>
    internal ImmutableArray<(double Delta, PhasePoint Orbit)> Scan { get; }
}

/// <summary>The series at one place.</summary>
/// <param name="SM">The distance from the ring's start.</param>
/// <param name="Orbit">The closed orbit at δ = 0.</param>
/// <param name="D1">The coefficient of δ: the dispersion.</param>
/// <param name="D2">The coefficient of δ².</param>
/// <param name="D3">The coefficient of δ³.</param>
public readonly record struct DispersionPoint(double SM, PhasePoint Orbit, PhasePoint D1, PhasePoint D2, PhasePoint D3);
