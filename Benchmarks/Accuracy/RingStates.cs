using Aia.Physics.Lattices;
using MathNet.Numerics.Distributions;

namespace Aia.Benchmarks.Accuracy;

/// <summary>Seeded states of any ring, as a control room meets them. The tests compile this file too.</summary>
internal static class RingStates
{
    private const double GradientError = 3e-4, TotalSteeringRad = 3e-5, FamilyError = 0.04;

    /// <summary>The design lattices under <c>shared/machines</c>, each with a reference file beside it.</summary>
    public static ImmutableArray<(string Name, string File)> SharedRings { get; } =
    [
        ("NSLS-II", "nsls2/20170905_bare.lte"),
        ("NSLS-II upgrade", "nsls2-upgrade/nsls2cb65pm.lte"),
        ("Diamond", "diamond/I04.mat"),
        ("SOLEIL", "soleil/soleil.m"),
        ("ESRF", "esrf/esrf.m"),
        ("ESRF-EBS", "esrf-ebs/hmba.mat"),
        ("SLS 2.0", "sls2/sls.madx"),
    ];

    /// <summary>
    /// Every state has gradient errors, and steering in both planes at each quadrupole. Of three seeds in a row, one also has
    /// every sextupole family off its strength, and one has a sextupole switched off.
    /// </summary>
    public static Lattice Draw(Lattice design, int seed)
    {
        var random = new Random(seed);
        var steered = WithQuadrupoleErrors(design, random);
        return (seed % 3) switch
        {
            1 => WithFamilyErrors(steered, random),
            2 => WithOneSextupoleOff(steered, random),
            _ => steered,
        };
    }

    private static Lattice WithQuadrupoleErrors(Lattice lattice, Random random)
    {
        var kickRad = TotalSteeringRad / Math.Sqrt(lattice.Elements.Count(element => element.Kind == ElementKind.Quadrupole));
        return lattice.Map(element => element.Kind != ElementKind.Quadrupole ? element : Scaled(element, 1, GradientError, random) with
        {
            HorizontalKickRad = element.HorizontalKickRad + Normal.Sample(random, 0, kickRad),
            VerticalKickRad = element.VerticalKickRad + Normal.Sample(random, 0, kickRad),
        });
    }

    /// <summary>A family is the magnets of one strength.</summary>
    private static Lattice WithFamilyErrors(Lattice lattice, Random random)
    {
        var strengths = lattice.Elements.Select(element => element.Normal(2)).Where(strength => strength != 0).Distinct();
        var changed = strengths.ToDictionary(strength => strength, strength => strength * Normal.Sample(random, 1, FamilyError));
        return lattice.Map(element => changed.TryGetValue(element.Normal(2), out var strength) ? element.WithNormal(2, strength) : element);
    }

    private static Lattice WithOneSextupoleOff(Lattice lattice, Random random)
    {
        int[] sextupoles = [.. Enumerable.Range(0, lattice.Elements.Length).Where(i => lattice.Elements[i].Normal(2) != 0)];
        if (sextupoles.Length == 0)
        {
            return lattice;
        }

        var off = sextupoles[random.Next(sextupoles.Length)];
        return lattice with { Elements = lattice.Elements.SetItem(off, lattice.Elements[off].WithNormal(2, 0)) };
    }

    private static Element Scaled(Element element, int order, double relativeError, Random random) =>
        element.WithNormal(order, element.Normal(order) * Normal.Sample(random, 1, relativeError));
}
