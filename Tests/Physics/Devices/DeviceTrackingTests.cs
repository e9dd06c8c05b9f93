using System.Runtime.Intrinsics;
using Aia.Physics.Analysis;
using Aia.Physics.Arithmetic;
using Aia.Physics.Confirmation;
using Aia.Physics.Correction;
using Aia.Physics.Invariants;
using Aia.Physics.Lattices;
using Aia.Physics.Maps;
using Aia.Physics.Optics;
using Aia.Physics.Tracking;
using Aia.Tests.Physics.Formats;
using static Aia.Tests.Physics.Devices.ModelMaps;

namespace Aia.Tests.Physics.Devices;

public class DeviceTrackingTests
{
    private const string Wiggler = "atwiggler('W',1.2,0.06,2.5,3e9", Rolling = "1; 1; 0.4; 1.0770329614269007; 1; 0";
    private const string Across = "1.0770329614269007; 0.4; 1";

    private static readonly Element Planar = new("U", ElementKind.InsertionDevice) { LengthM = LengthM, Device = Device(Halbach()) };

    private static readonly Element Skewed =
        Planar with { Device = Device(Table((x, y) => Kick((0.96 * x) + (0.28 * y), y - 0.001), shiftM: 0.002)) };

    /// <summary>pyAT's, with 100 steps in a period or 2,000 slices. The wigglers' tolerance is the next order of the averaging.</summary>
    [Theory]
    [InlineData(Wiggler + ")", 0.0043528138647, 0.0003, -0.0017224155694, 0.00027033811971, 1e-8)]
    [InlineData(
        Wiggler + ",'By',[1 2; 1 0.15; 0.4 0; 1.0770329614269007 3; 1 3; 0 0])",
        0.0043670819684, 0.00032487237868, -0.0017155169352, 0.00028160117663, 2e-8)]
    [InlineData(
        Wiggler + ",'By',[" + Rolling + "],'Bx',[1; 0.6; " + Across + "; 1.5707963267948966])",
        0.0043246567692, 0.00025200209316, -0.0017205179839, 0.00027496150043, 2e-7)]
    [InlineData(
        Wiggler + ",'By',[" + Rolling + "],'Bx',[1; 0.6; " + Across + "; 0])",
        0.0043347474672, 0.00026790779025, -0.0017374684521, 0.0002436001741, 2e-8)]
    [InlineData(Wiggler + ",'By',zeros(6,0),'Bx',[1;1;1;0;1;0])", 0.0042532952868, 0.00012801447406, -0.0017644416843, 0.0002, 2e-8)]
    [InlineData("atsolenoid('S',1.2,0.7)", 0.0030316344206, -7.6056756029e-05, -0.0030744478744, 0.00053892795279, 1e-13)]
    [InlineData(
        "atbaselem('W','WiggLinearPass','Length',1.2,'InvRho',0.3,'KxKz',0.2)",
        0.0043311608767, 0.00026247666138, -0.001714068494, 0.00028393717936, 1e-12)]
    [InlineData(
        "atinsertiondevicekickmap('U','IdTablePass','u.txt',3,2000,1.2,[-25e-5 -5e-5 15e-5; -2e-4 0 2e-4; -15e-5 5e-5 25e-5],"
        + "[3e-4 4e-4 5e-4; -1e-4 0 1e-4; -5e-4 -4e-4 -3e-4],[5e-5 1e-5 -3e-5; 5e-5 1e-5 -3e-5; 5e-5 1e-5 -3e-5],"
        + "[-4e-5 -4e-5 -4e-5; -2e-5 -2e-5 -2e-5; 0 0 0],[-0.02 0 0.02],[-0.01 0 0.01])",
        0.0043722199108, 0.00033348457527, -0.0017226777196, 0.00027003075242, 1e-11)]
    public void A_particle_leaves_as_in_pyAT(string element, double xM, double px, double yM, double py, double tolerance)
    {
        var lattice = Scratch.Read("a.m", $"ring={{{element}}};", new() { EnergyGeV = 3 }).Lattice;
        Vector256<double>[] points = [Vector256.Create(4e-3, 3e-4, -2e-3, 2e-4)];

        new Bunch(new(lattice, 0.02)).Track(points, turns: 1);

        Assert.All(new[] { xM, px, yM, py }.Index(), expected => Assert.Equal(expected.Item, points[0][expected.Index], tolerance));
    }

    [Fact]
    public void A_kick_map_acts_as_its_kicks_do_in_many_thin_slices()
    {
        const int Slices = 2000;
        const double Momentum = 0.98, Share = 1 / (Slices * RigidityTm * RigidityTm * Momentum), HalfM = LengthM / (2 * Slices * Momentum);
        var z = Vector256.Create(0.012, -0.002, -0.003, 0.003);
        Vector256<double>[] points = [z];
        for (var slice = 0; slice < Slices; slice++)
        {
            z += HalfM * Vector256.Create(z[1], 0, z[3], 0);
            var (x, y) = Kick(z[0], z[2]);
            z += Share * Vector256.Create(0, x, 0, y);
            z += HalfM * Vector256.Create(z[1], 0, z[3], 0);
        }

        new Bunch(new(new("", [Planar]), Momentum - 1)).Track(points, turns: 1);

        // The kicks reach 70 µrad.
        Assert.InRange(Vector256.Sum(Vector256.Abs(points[0] - z)), 0, 5e-8);
    }

    [Fact]
    public void Every_device_is_symplectic()
    {
        var read = Scratch.Read("a.m", $"ring={{{Wiggler},'By',[{Rolling}],'Bx',[1; 0.6; {Across}; 0]); atsolenoid('S',1,0.2)}};").Lattice;
        var particle = (AffineMap.Identity with { Offset = Vector256.Create(5e-3, 3e-4, -2e-3, 2e-4) }).ToDuals();

        new FoldedRing(read with { Elements = [Skewed, .. read.Elements] }, -0.03).Turn(new Span<Particle<Dual>>(ref particle));

        var matrix = AffineMap.Jacobian(particle);
        var identity = matrix.Then(matrix.Inverse());
        Assert.All(Enumerable.Range(0, 16), i => Assert.Equal(i % 5 == 0 ? 1 : 0, identity[i / 4, i % 4], 1e-13));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Lanes_give_the_bits_of_scalar_tracking(bool inMidPlane)
    {
        var ring = new FoldedRing(Ring(inMidPlane ? Planar : Skewed), 0.01);
        Vector256<double>[] scalar = [.. Enumerable.Range(0, 70).Select(i => Vector256.Create(i * 4e-4, 0, inMidPlane ? 0 : i * 5e-5, 0))];
        var (wide, optics) = (scalar.ToArray(), RingOptics.Solve(Ring(Planar), 0.01));

        var expected = new Bunch(ring) { Lanes = LaneWidth.One }.Track(scalar, turns: 8);
        var survived = new Bunch(ring).Track(wide, turns: 8);

        Assert.Equal((true, false, inMidPlane), (expected[0], expected[^1], ring.KeepsMidPlane));
        Assert.Equal(expected, survived);
        Assert.Equal(scalar, wide);
        Vector256<double>[] flat = [Vector256.CreateScalar(0.01)];
        new Bunch(optics.Ring).Track(flat, turns: 1);
        Assert.Equal(optics.Track(new(0.01, 0, 0, 0)).Px, flat[0][1], 1e-15);
    }

    [Fact]
    public void The_series_departs_from_tracking_only_beyond_its_order()
    {
        var optics = RingOptics.Solve(Ring(Skewed));
        var map = OneTurnMap.Of(optics.Ring, optics.Modes!, variables: 4, order: 4);

        Assert.Equal(5, Math.Log2(Error(4e-5) / Error(2e-5)), 0.2);

        double Error(double radius)
        {
            Vector256<double>[] points = [radius * Vector256.Create(1, -0.6, 0.8, 0.5)];
            var predicted = Vector256.Create([.. map.Coordinates.Select(coordinate => coordinate.At(points)[0])]);
            optics.Modes!.ToPhysical.ApplyToAll(points);
            new Bunch(optics.Ring).Track(points, turns: 1);
            return Vector256.Sum(Vector256.Abs(optics.Modes.ToNormalised.Apply(points[0]) - predicted));
        }
    }

    [Fact]
    public void Devices_seen_at_another_momentum_act_on_slopes_as_at_that_momentum()
    {
        var lattice = new Lattice("", [Skewed, new("S", ElementKind.Solenoid) { LengthM = 0.5, SolenoidKsL = 0.1 }]);
        var toMomenta = Vector256.Create(1, 1.02, 1, 1.02);
        Vector256<double>[] slopes = [Vector256.Create(5e-3, 3e-4, -2e-3, 2e-4)], momenta = [toMomenta * slopes[0]];

        new Bunch(new(lattice.SeenAt(0.02), 0)).Track(slopes, turns: 1);
        new Bunch(new(lattice, 0.02)).Track(momenta, turns: 1);

        Assert.InRange(Vector256.Sum(Vector256.Abs((toMomenta * slopes[0]) - momenta[0])), 0, 1e-15);
    }

    [Fact]
    public void The_edge_of_the_table_is_a_wall_and_is_reported_as_one()
    {
        var thin = Planar with { LengthM = 0, Device = Planar.Device!.WithFieldScaled(0.1) };
        var analysis = Analyzer.Analyze(ModelRings.Rotation(0.2137, 0.3719, 0, thin), new() { Momenta = [0] });

        var options = new TrackingOptions { StepM = 3e-4, Turns = 256, Threads = 1 };
        var tracked = Analyzer.Confirm(analysis, options, TestContext.Current.CancellationToken).OnMomentum!;
        var effect = DeviceEffect.Of(analysis.OnMomentum.RingOptics).Single();

        Assert.Equal((ApertureLimit.Physical, ApertureLimit.Physical), (tracked.PlusLimit, tracked.MinusLimit));
        Assert.Equal(0.0198, tracked.Aperture.PlusM, 1e-9);
        Assert.Equal(0.005, effect.WallAtStartM!.Value.Y, 1e-9);
        Assert.Equal(ModelRings.BetaM * FocusY(0.15) / (4 * Math.PI), effect.TuneShift!.Value.Y, 1e-6);
    }

    private static Lattice Ring(Element device) =>
        ModelRings.Rotation(0.21, 0.31, 0, device, new("back", ElementKind.Drift) { LengthM = -device.LengthM });
}
