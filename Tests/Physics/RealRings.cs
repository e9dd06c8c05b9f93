using Aia.Physics.Formats;
using Aia.Physics.Lattices;

namespace Aia.Tests.Physics;

internal static class RealRings
{
    /// <summary>A lattice under <c>../shared/machines</c>.</summary>
    public static Lattice Read(string file) => LatticeFile.Read(Repository.Shared($"machines/{file}"), new()).Lattice;
}
