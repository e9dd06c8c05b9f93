using Aia.Physics.Lattices;
using Aia.Physics.Optics;
using MathNet.Numerics.Distributions;

namespace Aia.Benchmarks.Accuracy;

/// <summary>Seeded states of any ring, of the four kinds that a control room meets.</summary>
internal static class PerturbedRings
{
    private const double GradientError = 5e-4, SteeringErrorRad = 2e-6, TuneShift = 0.05, FamilyChange = 0.1;

    public static (string Name, Func<Lattice, Random, Lattice> Draw)[] Groups { get; } =
    [
        ("0.05 % gradient errors, with orbit errors", GradientAndOrbitErrors),
        ("Tune shifts of up to 0.05", ShiftedTunes),
        ("Sextupole families changed by up to 10 %", ChangedFamilies),
        ("One or two sextupole supplies tripped", TrippedSupplies),
    ];

    private static Lattice GradientAndOrbitErrors(Lattice lattice, Random random) => lattice.Map(element => element.Kind switch
    {
        ElementKind.Quadrupole => Scaled(element, 1, Normal.Sample(random, 1, GradientError)),
        ElementKind.Corrector => element with { HorizontalKickRad = Normal.Sample(random, 0, SteeringErrorRad), VerticalKickRad = Normal.Sample(random, 0, SteeringErrorRad) },
        _ => element,
    });

    /// <summary>Scales the focusing and the defocusing quadrupoles, by their linear effect on the tunes.</summary>
    private static Lattice ShiftedTunes(Lattice lattice, Random random)
    {
        var (f, d) = (Response(1e-5, 0), Response(0, 1e-5));
        var (x, y, determinant) = (Uniform(random, TuneShift), Uniform(random, TuneShift), (f.X * d.Y) - (d.X * f.Y));
        return Changed(1e-5 * ((x * d.Y) - (y * d.X)) / determinant, 1e-5 * ((y * f.X) - (x * f.Y)) / determinant);

        Lattice Changed(double focusing, double defocusing) =>
            lattice.Map(element => element.Kind == ElementKind.Quadrupole ? Scaled(element, 1, 1 + (element.Normal(1) > 0 ? focusing : defocusing)) : element);

        PlanePair Response(double focusing, double defocusing)
        {
            var (before, after) = (RingOptics.Solve(lattice).Linear!.Tune, RingOptics.Solve(Changed(focusing, defocusing)).Linear!.Tune);
            return new(after.X - before.X, after.Y - before.Y);
        }
    }

    /// <summary>One family changes by the full amount, and each other with even odds by some part of it.</summary>
    private static Lattice ChangedFamilies(Lattice lattice, Random random)
    {
        var factors = Families(lattice).ToDictionary(family => family.Key, _ => 1 + (random.Next(2) * Uniform(random, FamilyChange)));
        factors[factors.Keys.ElementAt(random.Next(factors.Count))] = 1 + Math.CopySign(FamilyChange, Uniform(random, 1));
        return lattice.Map(element => factors.TryGetValue(element.Normal(2), out var factor) ? Scaled(element, 2, factor) : element);
    }

    /// <summary>A supply feeds two to six neighbours of one family.</summary>
    private static Lattice TrippedSupplies(Lattice lattice, Random random)
    {
        var (families, elements) = (Families(lattice), lattice.Elements.ToBuilder());
        for (var supplies = random.Next(1, 3); supplies > 0; supplies--)
        {
            var family = families[random.Next(families.Length)].ToArray();
            foreach (var i in Enumerable.Range(random.Next(family.Length), random.Next(2, 7)).Select(i => family[i % family.Length]))
            {
                elements[i] = elements[i].WithNormal(2, 0);
            }
        }

        return lattice with { Elements = elements.ToImmutable() };
    }

    private static IGrouping<double, int>[] Families(Lattice lattice) =>
        [.. Enumerable.Range(0, lattice.Elements.Length).GroupBy(i => lattice.Elements[i].Normal(2)).Where(family => family.Key != 0)];

    private static Element Scaled(Element element, int order, double factor) => element.WithNormal(order, factor * element.Normal(order));

    private static double Uniform(Random random, double limit) => ContinuousUniform.Sample(random, -limit, limit);
}
