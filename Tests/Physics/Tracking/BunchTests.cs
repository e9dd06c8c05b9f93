using System.Runtime.Intrinsics;
using Aia.Physics.Lattices;
using Aia.Physics.Optics;
using Aia.Physics.Tracking;

namespace Aia.Tests.Physics.Tracking;

public class BunchTests
{
    [Theory]
    [InlineData(2, 1, false)]
    [InlineData(4, 2, false)]
    [InlineData(8, 3, false)]
    [InlineData(2, 2, true)]
    [InlineData(8, 1, true)]
    public void Lanes_and_threads_give_the_bits_of_scalar_tracking(int lanes, int threads, bool exact)
    {
        var lattice = ModelRings.Fodo(4).WithCoupling().WithQuadrupoleFringes();
        var ring = new FoldedRing(exact ? lattice.WithExactHamiltonian() : lattice, 0.01);
        Vector256<double>[] scalar = [.. Enumerable.Range(0, 301).Select(i => Vector256.Create(i * 3e-4, 0, i * 1e-4, 0))];
        var wide = scalar.ToArray();

        var expected = new Bunch(ring) { Lanes = LaneWidth.One }.Track(scalar, turns: 8);
        var survived = new Bunch(ring) { Lanes = (LaneWidth)lanes, Threads = threads }.Track(wide, turns: 8);

        Assert.Contains(true, expected);
        Assert.Contains(false, expected);
        Assert.Equal(expected, survived);
        Assert.Equal(scalar, wide);
    }

    [Fact]
    public void The_mid_plane_shortcut_agrees_with_tracking_both_planes()
    {
        var optics = RingOptics.Solve(ModelRings.Fodo().WithQuadrupoleFringes(), 0.01);
        var launch = new PhasePoint(0.01, 0.001, 0, 0);
        Vector256<double>[] points = [launch.Vector];

        new Bunch(optics.Ring).Track(points, turns: 1);

        Assert.True(optics.Ring.KeepsMidPlane);
        Assert.Equal(optics.Track(launch).XM, points[0][0], 1e-15);
        Assert.Equal(optics.Track(launch).Px, points[0][1], 1e-15);
    }

    [Theory]
    [InlineData(false, 0.019, 0.009, true)]
    [InlineData(false, -0.011, 0, false)]
    [InlineData(false, 0, -0.011, false)]
    [InlineData(true, 0.019, 0, true)]
    [InlineData(true, 0.019, 0.009, false)]
    public void An_aperture_stops_only_what_is_outside_it(bool elliptical, double xM, double yM, bool passes)
    {
        var collimator = new Element("slit", ElementKind.Drift) { Aperture = new(-0.01, 0.02, -0.01, 0.01, elliptical) };

        var survived = new Bunch(new(new("line", [collimator]), 0, apertures: true)).Track([Vector256.Create(xM, 0, yM, 0)], turns: 1);

        Assert.Equal([passes], survived);
    }

    [Fact]
    public void Cancelling_stops_tracking()
    {
        var bunch = new Bunch(new(ModelRings.Fodo(), 0)) { Cancellation = new(canceled: true) };

        Assert.Throws<OperationCanceledException>(() => bunch.Track([default], turns: 1000));
    }
}
