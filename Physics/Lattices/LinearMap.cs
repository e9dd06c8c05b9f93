namespace Aia.Physics.Lattices;

/// <summary>z → Matrix·z + Offset + δ·Dispersion, on z = (x, px, y, py). The matrix has 16 entries, row by row.</summary>
internal sealed record LinearMap(ImmutableArray<double> Matrix, ImmutableArray<double> Offset, ImmutableArray<double> Dispersion);
