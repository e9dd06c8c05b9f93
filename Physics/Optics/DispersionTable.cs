namespace Aia.Physics.Optics;

/// <summary>The closed orbit as a series in δ, orbit + D1 δ + D2 δ² + D3 δ³, and the true orbit of each analysed δ.</summary>
/// <param name="Along">At the ring's start, then at each element's exit.</param>
/// <param name="AtObservationPoint">One of <paramref name="Along"/>.</param>
/// <param name="Orbits">For each momentum that has a closed orbit; the points match <paramref name="Along"/>.</param>
/// <param name="Scan">The true closed orbit at the observation point, over a range of δ.</param>
internal sealed record DispersionTable(
    ImmutableArray<DispersionPoint> Along,
    DispersionPoint AtObservationPoint,
    ImmutableArray<(double Delta, ImmutableArray<PhasePoint> Orbit)> Orbits,
    ImmutableArray<(double Delta, PhasePoint Orbit)> Scan);

internal readonly record struct DispersionPoint(double SM, PhasePoint Orbit, PhasePoint D1, PhasePoint D2, PhasePoint D3);
