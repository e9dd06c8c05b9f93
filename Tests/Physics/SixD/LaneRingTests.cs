using Aia.Physics.Devices;
using Aia.Physics.Lattices;
using Aia.Physics.Optics;
using Aia.Physics.SixD;
using Aia.Physics.Tracking;
using MathNet.Numerics.LinearAlgebra;
using static Aia.Tests.Physics.SixD.RfRings;

namespace Aia.Tests.Physics.SixD;

public class LaneRingTests
{
    private static readonly HalbachField Wiggler = new(0.1, 0.4, [new(1, 0.3, Math.Sqrt(1.09), 1, 0)], []) { StartsAbruptly = true };

    private static readonly Dictionary<string, Lattice> Rings = new()
    {
        ["plain"] = ModelRings.Fodo(),
        ["coupled"] = ModelRings.Fodo().WithCoupling(),
        ["fringes"] = ModelRings.Fodo().WithQuadrupoleFringes(),
        ["exact"] = ModelRings.Fodo().WithExactHamiltonian(),
        ["misaligned"] = ModelRings.Fodo().Map(element => element.Kind is ElementKind.Drift or ElementKind.Monitor
            ? element
            : element with { ShiftXM = 1e-4, ShiftYM = -5e-5, RollRad = element.Kind == ElementKind.Bend ? 0 : 1e-3 }),
        ["combined"] =
            ModelRings.Fodo().Map(element => element.Kind == ElementKind.Bend ? element.WithNormal(1, -0.02).WithNormal(2, 0.3) : element),
        ["wiggler"] = With(new("W", ElementKind.Drift) { LengthM = 0.4, Device = Wiggler.ToDevice(0.4) }),
        ["solenoid"] = With(new("SOL", ElementKind.Drift) { LengthM = 0.4, SolenoidKsL = 0.05 }),
    };

    public static TheoryData<string> Names => [.. Rings.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void With_the_RF_and_radiation_off_it_is_the_4D_tracker(string name)
    {
        var ring = new LaneRing(new(Rings[name].Store().Setup!.Optics, 0.04));
        foreach (var delta in new[] { -0.037, -0.011, 0, 0.004, 0.029 })
        {
            var start = Point(4e-3, -2e-4, 2e-3, 1e-4, delta);
            var expected = RingOptics.Solve(Rings[name], delta).Track(PhasePoint.From(start.Transverse));
            var actual = ring.Turn(start);
            AssertClose(actual with { Transverse = expected.Vector, Delta = delta }, actual, 2e-8, 1e-15, 0);
        }
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void It_follows_its_plain_twin(string name)
    {
        var setup = Rings[name].Store().Setup!;
        var (ring, twin) = (new LaneRing(setup), new PlainTracker(setup));
        var (dark, darkTwin) = (new LaneRing(setup with { LossFactorM = 0 }), new PlainTracker(setup with { LossFactorM = 0 }));
        foreach (var start in new[] { Point(), Point(3e-3, 1e-4, 1e-3, -1e-4, 0.008, 0.03), Point(-1e-3, 0, 0, 0, -0.012, -0.1) })
        {
            // The path is kept to second order in the coordinates, which leaves a ten-thousandth of the 50 mm that these lag.
            AssertClose(darkTwin.Turn(start), dark.Turn(start), 2e-8, 5e-8, 5e-6);

            // Between lumps δ is off by up to 3e-6, a sixteenth of a turn's loss. The dispersion is about 1 m, and the lag 6 m a turn.
            AssertClose(twin.Turn(start), ring.Turn(start), 3e-6, 3e-7, 1e-5);
        }
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void Without_radiation_a_turn_is_symplectic_in_six_dimensions(string name)
    {
        var ring = new LaneRing(Rings[name].Store().Setup! with { LossFactorM = 0 });
        var matrix = ClosedOrbit6.Jacobian(ring.Turn, Point(2e-4, 0, 1e-4, 0, 0.003, 0.01));

        // The lag is minus the position conjugate to δ, which makes δ the position and the lag its momentum.
        var form = Matrix<double>.Build.Dense(6, 6, (row, column) => row / 2 != column / 2 ? 0 : column - row);
        var error = (matrix.Transpose() * form * matrix) - form;
        Assert.InRange(error.Enumerate().Max(Math.Abs), 0, 2e-3);
        Assert.Equal(1, matrix.Determinant(), 1e-5);
    }

    [Theory]
    [InlineData("plain")]
    [InlineData("coupled")]
    [InlineData("combined")]
    [InlineData("wiggler")]
    public void Both_trackers_damp_and_oscillate_as_the_integrals_say(string name)
    {
        // A low synchrotron tune, since the integrals take δ as constant over a turn.
        var beam = Rings[name].Store(Rf with { VoltageV = 0.15e6 });
        var (setup, equilibrium) = (beam.Setup!, beam.Equilibrium!);
        var turnS = setup.Optics.CircumferenceM / 299_792_458;
        foreach (var turn in new Func<Point6, Point6>[] { new LaneRing(setup).Turn, new PlainTracker(setup).Turn })
        {
            var modes = ClosedOrbit6.Jacobian(turn, ClosedOrbit6.Find(setup, turn)!.Value).Evd().EigenValues
                .Where(value => value.Imaginary > 0).OrderBy(value => value.Phase).ToList();
            double[] timesS = [.. modes.Select(value => -turnS / Math.Log(value.Magnitude))];
            Assert.Equal(1, modes[0].Phase / Math.Tau / beam.Bucket!.SynchrotronTune, 0.005);
            Assert.Equal(1, timesS[0] / equilibrium.LongitudinalDampingTimeS, 0.02);
            Assert.Equal(1, timesS[1..].Min() / Math.Min(equilibrium.DampingTimeS.X, equilibrium.DampingTimeS.Y), 0.02);
            Assert.Equal(1, timesS[1..].Max() / Math.Max(equilibrium.DampingTimeS.X, equilibrium.DampingTimeS.Y), 0.02);
        }
    }

    [Fact]
    public void Lanes_and_threads_do_not_change_a_bit()
    {
        var ring = new LaneRing(Rings["coupled"].Store().Setup!);
        var results = new[] { (LaneWidth.One, 1), (LaneWidth.Two, 3), (LaneWidth.Four, 2), (LaneWidth.Eight, 1) }.Select(run =>
        {
            Point6[] points = [.. Enumerable.Range(0, 101).Select(i => Point(x: i * 2e-4, y: 1e-3, delta: (i % 7) * 3e-3))];
            var losses = new ParticleLoss?[points.Length];
            new LaneBunch(ring, new() { MaxDegreeOfParallelism = run.Item2 }) { Lanes = run.Item1 }.Track(points, losses, 60);
            return points.Zip(losses).ToList();
        }).ToList();
        Assert.InRange(results[0].Count(particle => particle.Second is null), 10, 90);
        Assert.All(results, result => Assert.Equal(results[0], result));
    }

    [Fact]
    public void A_loss_at_a_wall_has_the_turn_and_place_that_the_twin_finds()
    {
        var lattice =
            ModelRings.Fodo().Map(element => element.Name == "QD" ? element with { Aperture = new(-1, 1, -6e-3, 6e-3) } : element);
        var setup = lattice.Store().Setup! with { Apertures = true };
        Point6[] points = [.. Enumerable.Range(0, 12).Select(i => Point(x: 1e-3, y: 0.5e-3 + (i * 1.5e-4)))];
        var expected = Array.ConvertAll(points, point => FirstLoss(new(setup), point));
        var losses = new ParticleLoss?[points.Length];
        new LaneBunch(new(setup), new()).Track(points, losses, 20);

        Assert.Equal(expected, losses);
        Assert.Contains(null, losses);
        Assert.True(losses.Distinct().Count() > 2);
        Assert.All(losses.OfType<ParticleLoss>(), loss =>
            Assert.Equal((LossReason.Wall, "QD"), (loss.Reason, lattice.Elements[loss.Element].Name)));

        static ParticleLoss? FirstLoss(PlainTracker twin, Point6 point)
        {
            ParticleLoss? loss = null;
            for (var turn = 0; turn < 20 && loss is null; turn++)
            {
                (point, loss) = twin.Turn(point, turn);
            }

            return loss;
        }
    }

    [Fact]
    public void Tracking_stops_when_it_is_cancelled()
    {
        var bunch = new LaneBunch(new(Rings["plain"].Store().Setup!), new() { CancellationToken = new(canceled: true) });
        Assert.ThrowsAny<OperationCanceledException>(() => bunch.Track([Point()], [null], int.MaxValue));
    }

    /// <summary>The FODO ring, with an element in place of its first drift.</summary>
    private static Lattice With(Element element) => ModelRings.Fodo() with { Elements = ModelRings.Fodo().Elements.SetItem(1, element) };
}
