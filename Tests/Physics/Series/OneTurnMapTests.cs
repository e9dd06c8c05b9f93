using System.Runtime.Intrinsics;
using Aia.Physics.Invariants;
using Aia.Physics.Optics;

namespace Aia.Tests.Physics.Series;

public class OneTurnMapTests
{
    [Fact]
    public void Henon_map_has_its_known_coefficients()
    {
        const double Tune = 0.21, K2L = 4;
        var optics = RingOptics.Solve(ModelRings.Rotation(Tune, 0.37, 0, ModelRings.Thin(2, K2L)));

        var x = OneTurnMap.Of(optics.Ring, optics.Modes!, variables: 4, order: 4).Coordinates[0];

        var kick = K2L / 2 * Math.Pow(ModelRings.BetaM, 1.5) * Math.Sin(Math.Tau * Tune);
        Assert.Equal(Math.Cos(Math.Tau * Tune), x[new(1, 0, 0, 0)], 1e-13);
        Assert.Equal(-kick, x[new(2, 0, 0, 0)], 1e-11);
        Assert.Equal(kick, x[new(0, 0, 2, 0)], 1e-11);
        Assert.Equal(0, x[new(2, 1, 0, 0)], 1e-11);
    }

    [Theory]
    [InlineData(3, false)]
    [InlineData(6, false)]
    [InlineData(4, true)]
    public void The_map_departs_from_tracking_only_beyond_its_order(int order, bool exact)
    {
        var lattice = ModelRings.Fodo(4).WithCoupling().WithQuadrupoleFringes();
        var optics = RingOptics.Solve(exact ? lattice.WithExactHamiltonian() : lattice, 0.005);
        var map = OneTurnMap.Of(optics.Ring, optics.Modes!, variables: 4, order);

        Assert.Equal(order + 1, Math.Log2(Error(2e-4) / Error(1e-4)), 0.2);

        double Error(double radius)
        {
            Vector256<double>[] points = [radius * Vector256.Create(1, -0.6, 0.8, 0.5)];
            var predicted = Vector256.Create([.. map.Coordinates.Select(coordinate => coordinate.At(points)[0])]);
            new NormalisedRing(optics.Ring, optics.Modes!).Turn(points);
            return Vector256.Sum(Vector256.Abs(points[0] - predicted));
        }
    }
}
