namespace Aia.Physics.Lattices;

/// <summary>A whole ring, with every cell written out. New settings give a new lattice.</summary>
/// <param name="Name">The line or sequence.</param>
/// <param name="Elements">In the order that the beam meets them.</param>
public sealed record Lattice(string Name, ImmutableArray<Element> Elements)
{
    /// <summary>The beam energy, where the file or the user states it. Tracking does not need it.</summary>
    public double? EnergyGeV { get; init; }

    /// <summary>The length of the design orbit.</summary>
    public double CircumferenceM => Elements.Sum(element => element.LengthM);

    /// <summary>A copy in which every gradient magnet has hard-edge fringes at both ends.</summary>
    public Lattice WithQuadrupoleFringes() => Map(element => element.Kind is ElementKind.Quadrupole || element.Normal(1) != 0
        ? element with
        {
            Entrance = element.Entrance with { QuadrupoleFringe = true },
            Exit = element.Exit with { QuadrupoleFringe = true },
        }
        : element);

    /// <summary>A copy that is tracked with the exact Hamiltonian instead of the small-angle one.</summary>
    public Lattice WithExactHamiltonian() => Map(element => element with { Hamiltonian = Hamiltonian.Exact });

    /// <summary>A copy with each element replaced by what <paramref name="change"/> makes of it.</summary>
    public Lattice Map(Func<Element, Element> change) => this with { Elements = ImmutableArray.CreateRange(Elements, change) };

    internal double[] ExitPositionsM()
    {
        var sM = 0.0;
        return [.. Elements.Select(element => sM += element.LengthM)];
    }
}
