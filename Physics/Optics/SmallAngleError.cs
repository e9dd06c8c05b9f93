using Aia.Physics.Lattices;

namespace Aia.Physics.Optics;

/// <summary>What the small-angle Hamiltonian leaves out of a ring's chromaticity. Short or strong bends make it large.</summary>
internal static class SmallAngleError
{
    private const double NotableChromaticity = 0.1;

    /// <summary>Null where the exact Hamiltonian would make little difference, or the ring is not stable.</summary>
    /// <param name="lattice">The ring as it is tracked.</param>
    /// <param name="option">How the user asks for the exact Hamiltonian.</param>
    public static string? Note(Lattice lattice, string option)
    {
        if (lattice.Elements.All(element => element.Hamiltonian == Hamiltonian.Exact)
            || Chromaticity(lattice) is not { } used
            || Chromaticity(lattice.WithExactHamiltonian()) is not { } exact
            || Math.Max(Math.Abs(exact.X - used.X), Math.Abs(exact.Y - used.Y)) <= NotableChromaticity)
        {
            return null;
        }

        var change = FormattableString.Invariant($"from {used.X:F2}, {used.Y:F2} to {exact.X:F2}, {exact.Y:F2}");
        return $"{lattice.Name}: the exact Hamiltonian, which MAD-X and elegant use, would move the chromaticity {change}; see {option}";
    }

    private static PlanePair? Chromaticity(Lattice lattice) =>
        RingOptics.Solve(lattice) is { Status: MotionStatus.Stable } optics ? Dispersion.FirstOrder(optics)?.Chromaticity : null;
}
