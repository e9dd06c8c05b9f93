namespace Aia.Physics.Lattices;

internal enum Hamiltonian
{
    /// <summary>Expanded in the angles, as in AT's default passes.</summary>
    SmallAngle,

    /// <summary>With the square root kept, as in AT's Exact passes.</summary>
    Exact,
}
