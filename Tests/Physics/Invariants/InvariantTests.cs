using System.Runtime.Intrinsics;
using Aia.Physics.Invariants;
using Aia.Physics.Lattices;
using Aia.Physics.Optics;
using Aia.Physics.Series;

namespace Aia.Tests.Physics.Invariants;

public class InvariantTests
{
    [Theory]
    [InlineData(3, false, 2e-5)]
    [InlineData(5, true, 1e-4)]
    [InlineData(7, true, 2e-4)]
    [InlineData(11, true, 6e-4)]
    public void Both_invariants_are_conserved_and_commute_to_their_order(int order, bool coupled, double radius)
    {
        var ring = Normalised(coupled ? ModelRings.Fodo(4).WithCoupling() : ModelRings.Fodo(4));
        var both = Array.ConvertAll(ring.BothInvariants(order), invariant => invariant.Polynomial);

        // What is left over begins at degree order + 1, so halving the radius divides it by at least 2 to that power.
        Assert.All(both, k => Assert.InRange(Math.Log2(Change(k, radius) / Change(k, radius / 2)), order + 0.7, order + 2));
        Assert.InRange(Math.Log2(Bracket(radius) / Bracket(radius / 2)), order + 0.7, order + 2);

        double Change(Polynomial k, double size)
        {
            var points = Sphere(size);
            var before = k.At(points);
            ring.Turn(points);
            return before.Zip(k.At(points), (a, b) => Math.Abs(a - b)).Sum();
        }

        double Bracket(double size) => Sphere(size).Sum(z => Math.Abs(
            (Slope(both[0], 0, z) * Slope(both[1], 1, z)) - (Slope(both[0], 1, z) * Slope(both[1], 0, z))
            + (Slope(both[0], 2, z) * Slope(both[1], 3, z)) - (Slope(both[0], 3, z) * Slope(both[1], 2, z))));
    }

    [Fact]
    public void Two_variables_give_the_mid_plane_of_four()
    {
        var ring = Normalised(ModelRings.Fodo(4));

        var (two, four) = (Invariant.Solve(ring.HorizontalMap(10), 11)[0].Polynomial, ring.BothInvariants(11)[0].Polynomial);

        Assert.Equal(2, two.Monomials.Variables);
        Assert.All(Enumerable.Range(2, 10), degree =>
        {
            var terms = Array.FindAll(two.Monomials.All, term => term.Degree == degree);
            var largest = terms.Max(term => Math.Abs(two[term]));
            Assert.All(terms, term => Assert.Equal(two[term], four[term], 1e-7 * largest));
        });
    }

    /// <summary>The figures are an independent prototype's, to its two digits.</summary>
    [Theory]
    [InlineData(2, 2.5e-2)]
    [InlineData(3, 6.9e-3)]
    [InlineData(5, 8.9e-4)]
    [InlineData(7, 1.1e-4)]
    public void On_NSLS_II_the_fluctuation_falls_with_order(int order, double expected)
    {
        var ring = Normalised(RealRings.Read("nsls2/20170905_bare.lte"));
        var invariant = ring.BothInvariants(order)[0].Polynomial;
        Vector256<double>[] point = [ring.Modes.ToNormalised.Apply(Vector256.Create(0.01, 0, 0.002, 0))];

        double[] values = [.. Enumerable.Range(0, 512).Select(_ => ring.Turn(point)[0] ? invariant.At(point)[0] : double.NaN)];

        var mean = values.Average();
        Assert.Equal(1, Math.Sqrt(values.Average(value => Math.Pow((value / mean) - 1, 2))) / expected, 0.1);
    }

    private static NormalisedRing Normalised(Lattice lattice)
    {
        var optics = RingOptics.Solve(lattice);
        return new(optics.Ring, optics.Modes!);
    }

    private static Vector256<double>[] Sphere(double radius) =>
        [.. Enumerable.Range(1, 16).Select(i => radius * SeriesSpace.OnSphere(i, (i - 0.5) / 16))];

    private static double Slope(Polynomial k, int variable, Vector256<double> z) => k.Monomials.All.Zip(k.Coefficients)
        .Where(term => term.First[variable] > 0)
        .Sum(term =>
            term.Second * term.First[variable] * Enumerable.Range(0, 4)
                .Aggregate(1.0, (product, i) => product * Math.Pow(z[i], term.First.Without(variable)[i])));
}
