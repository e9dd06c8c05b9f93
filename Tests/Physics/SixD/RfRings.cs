using System.Runtime.Intrinsics;
using Aia.Physics.Beams;
using Aia.Physics.Lattices;
using Aia.Physics.Rf;
using Aia.Physics.SixD;

namespace Aia.Tests.Physics.SixD;

/// <summary>The model rings, given an energy and a cavity.</summary>
internal static class RfRings
{
    public const double EnergyGeV = 1.5;

    public static RfSettings Rf { get; } = new() { VoltageV = 1.5e6, HarmonicNumber = 128, Cavity = "CAV" };

    public static Lattice WithCavity(this Lattice lattice) =>
        lattice with { EnergyGeV = EnergyGeV, Elements = lattice.Elements.Add(new("CAV", ElementKind.Marker)) };

    public static StoredBeam Store(this Lattice lattice, RfSettings? rf = null) => StoredBeam.Of(lattice.WithCavity(), rf ?? Rf);

    public static Point6 Point(double x = 0, double px = 0, double y = 0, double py = 0, double delta = 0, double lagM = 0) =>
        new(Vector256.Create(x, px, y, py), delta, lagM);

    public static void AssertClose(Point6 expected, Point6 actual, double transverse, double delta, double lagM)
    {
        for (var i = 0; i < 4; i++)
        {
            Assert.Equal(expected[i], actual[i], transverse);
        }

        Assert.Equal(expected.Delta, actual.Delta, delta);
        Assert.Equal(expected.LagM, actual.LagM, lagM);
    }
}
