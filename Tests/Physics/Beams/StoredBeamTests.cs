using Aia.Physics.Beams;
using Aia.Physics.Confirmation;
using Aia.Physics.Files;
using Aia.Physics.Lattices;
using Aia.Physics.Optics;
using Aia.Physics.Radiation;
using Aia.Physics.SixD;
using Aia.Tests.Physics.SixD;
using static Aia.Tests.Physics.SixD.RfRings;

namespace Aia.Tests.Physics.Beams;

public class StoredBeamTests
{
    private static readonly TrackingOptions Quick = new() { Turns = 256, Threads = 1 };

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    /// <summary>The figures are pyAT 0.7.1's, from its radiation integrals and from Piwinski's formula at 1,009 points.</summary>
    [Fact]
    public void A_FODO_ring_has_the_equilibrium_and_lifetime_that_pyAT_gives()
    {
        var beam = ModelRings.Fodo().Store();
        var (equilibrium, bucket) = (beam.Equilibrium!, beam.Bucket!);
        double[] ratios =
        [
            equilibrium.EnergyLossEv / 78163.28, equilibrium.MomentumCompaction / 0.07487813, equilibrium.EmittanceM.X / 1.546644e-7,
            equilibrium.DampingTimeS.X / 0.01050527, equilibrium.DampingTimeS.Y / 0.01013965,
            equilibrium.LongitudinalDampingTimeS / 0.00498311,
            equilibrium.EnergySpread / 5.321792e-4, bucket.BunchLengthM / 0.01286947, bucket.SynchrotronTune / 0.03902986,
            beam.TouschekLifetimeHours(new(2e-3, 1e-10), [new(0, 0.02, 0.012)])!.Value / 36.19326,
        ];
        Assert.All(ratios, ratio => Assert.Equal(1, ratio, 2e-4));
    }

    /// <summary>
    /// From pyAT's envelope. Its tracking leaves the pole faces out of the damping, so the rates of excitation are compared.
    /// </summary>
    [Fact]
    public void A_skew_quadrupole_excites_both_modes_as_in_pyAT()
    {
        var fodo = ModelRings.Fodo();
        Element skew = new("SKEW", ElementKind.Multipole) { LengthM = 0.1, SkewKnL = [0, 0.04] };
        var equilibrium = (fodo with { Elements = fodo.Elements.Insert(1, skew) }).Store().Equilibrium!;
        Assert.Equal(1, equilibrium.EmittanceM.X / equilibrium.DampingTimeS.X / (1.76484924e-7 / 0.01212281), 1e-3);
        Assert.Equal(1, equilibrium.EmittanceM.Y / equilibrium.DampingTimeS.Y / (2.82068308e-9 / 0.01017141), 1e-3);
    }

    /// <summary>Diamond's lattice gives its trim correctors 1e-14 m, and others use a micron or a millimetre.</summary>
    [Theory]
    [InlineData(1e-14)]
    [InlineData(1e-6)]
    [InlineData(1e-3)]
    public void A_corrector_with_a_token_length_radiates_no_more_than_a_thin_one(double lengthM)
    {
        var fodo = ModelRings.Fodo();
        var (thin, token) = (With(0), With(lengthM));
        Assert.Equal(1, token.EnergyLossEv / thin.EnergyLossEv, 1e-5);
        Assert.Equal(1, token.EnergySpread / thin.EnergySpread, 1e-4);

        BeamEquilibrium With(double ownM)
        {
            Element corrector = new("C", ElementKind.Multipole) { LengthM = ownM, HorizontalKickRad = 3e-4, NormalKnL = [0, 1e-3] };
            return (fodo with { Elements = fodo.Elements.Insert(1, corrector) }).Store().Equilibrium!;
        }
    }

    [Fact]
    public void A_millimetre_slice_of_a_bend_radiates_its_share() => Assert.Equal(
        0.2 * 0.2,
        new MagnetField(new("B", ElementKind.Bend) { LengthM = 1e-3, BendAngleRad = 2e-4 }).CurvatureSquared(default),
        1e-15);

    [Fact]
    public void A_ring_on_its_side_swaps_its_planes()
    {
        var upright = ModelRings.Fodo().Store().Equilibrium!;
        var rolled = ModelRings.Fodo().Map(element => element with { RollRad = Math.PI / 2 }).Store().Equilibrium!;
        Assert.Equal(1, rolled.EmittanceM.Y / upright.EmittanceM.X, 1e-5);
        Assert.Equal(1, rolled.DampingTimeS.Y / upright.DampingTimeS.X, 1e-5);
        Assert.Equal(1, rolled.MomentumCompaction / upright.MomentumCompaction, 1e-5);
        Assert.Equal(0, rolled.EmittanceM.X, 1e-20);
    }

    [Fact]
    public void A_higher_frequency_lowers_the_momentum_by_its_ratio_over_the_compaction()
    {
        var designHz = 128 * 299_792_458.0 / 79.2;
        var beam = ModelRings.Fodo().Store(Rf with { FrequencyOffsetHz = 1e-5 * designHz });
        Assert.Equal(1, beam.Delta / (-1e-5 / 0.07487813), 1e-3);

        // The orbit starts just after the cavity, half a turn's loss above the mean.
        var halfLoss = beam.Equilibrium!.EnergyLossEv / (2e9 * EnergyGeV);
        Assert.Equal(beam.Delta + halfLoss, ClosedOrbit6.Find(beam.Setup!, new PlainTracker(beam.Setup!).Turn)!.Value.Delta, 3e-6);
    }

    [Fact]
    public void Where_only_the_RF_limits_it_the_acceptance_is_the_bucket_all_round()
    {
        var beam = ModelRings.Fodo().Store(Rf with { VoltageV = 0.6e6 });
        var acceptance = beam.TrackLocalAcceptance(Quick, Cancellation)!.Value;
        Assert.Equal(acceptance.Select(point => point.SM).Order(), acceptance.Select(point => point.SM));
        Assert.Equal((0, 79.2), (acceptance[0].SM, Math.Round(acceptance[^1].SM, 6)));
        Assert.All(acceptance, point => Assert.Equal(beam.Bucket!.Acceptance, point.Plus, 5e-4));
        Assert.All(acceptance, point => Assert.Equal(beam.Bucket!.Acceptance, point.Minus, 5e-4));
        Assert.Equal(LossReason.Rf, beam.TrackAcceptance(Quick, "QD", Cancellation)!.PlusLoss?.Reason);
    }

    [Fact]
    public void A_ring_of_negative_compaction_holds_its_beam_on_the_other_slope()
    {
        // Just below an integer tune, a bend that stands out from the others drives a dispersion of the other sign.
        var linear = ModelRings.Rotation(0.98, 0.3).Elements;
        Element bend = new("B", ElementKind.Bend) { LengthM = 0.1, BendAngleRad = 0.01 };
        var beam =
            new Lattice("negative", [bend, .. linear, new("D", ElementKind.Drift) { LengthM = 0.1 }]).Store(Rf with { HarmonicNumber = 1 });
        Assert.True(beam.Equilibrium?.MomentumCompaction < 0, beam.Message);
        var edges = beam.TrackAcceptance(Quick with { Turns = 2048 }, null, Cancellation)!;
        Assert.Equal(1, (edges.Plus + edges.Minus) / 2 / beam.Bucket!.Acceptance, 0.25);
    }

    /// <summary>A wall at a phase-averaged amplitude cuts a centred beam where exp(−A²/2σ²) of it lies outside.</summary>
    [Fact]
    public void A_wall_takes_the_tail_of_a_Gaussian_and_says_where()
    {
        const double WallM = 2e-3, EmittanceM = 5e-7;
        var lattice = ModelRings.Fodo(0);
        lattice = lattice with
        {
            Elements = lattice.Elements.Insert(
            40, new("JAW", ElementKind.Marker) { Aperture = new(-1, 1, -WallM, WallM) })
        };
        var betaM = RingOptics.Solve(lattice).Along()[40].BetaM.Y;
        var injected = new InjectedBeam(default, new(0, EmittanceM), 0, 0) { Point = "sd", Particles = 3000 };
        var result = lattice.Store().Inject(injected, Quick with { PhysicalApertures = true, Turns = 64 }, Cancellation)!;

        var expected = 1 - Math.Exp(-WallM * WallM / (2 * betaM * EmittanceM));
        Assert.Equal(expected, result.Efficiency, 3 * result.Error);
        Assert.Equal(Math.Sqrt(expected * (1 - expected) / 3000), result.Error, 5e-4);
        Assert.All(result.Losses, loss => Assert.Equal((40, LossReason.Wall), (loss.Element, loss.Reason)));
    }

    [Fact]
    public void The_margin_runs_from_three_widths_outside_the_centre_to_the_wall()
    {
        var lattice = ModelRings.Fodo(0);
        lattice =
            lattice with { Elements = lattice.Elements.Insert(0, new("SEPTUM", ElementKind.Marker) { Aperture = new(-0.012, 1, -1, 1) }) };
        var injected = new InjectedBeam(new(-0.005, 0, 0, 0), new(1e-8, 0), 0, 0) { BetaM = new(9, 1), Particles = 50 };
        var options = Quick with { PhysicalApertures = true, StepM = 5e-5 };
        var optics = RingOptics.Solve(lattice).Linear!;

        // A launch with no slope swings out to √(1 + α²) times its offset.
        var apertureM = 0.012 / double.Hypot(1, optics.Alpha.X);
        Assert.Equal(apertureM - 0.005 - (3 * 3e-4), lattice.Store().Inject(injected, options, Cancellation)!.MarginM, 2e-4);
    }

    [Fact]
    public void A_wall_across_the_orbit_leaves_no_aperture_and_no_lifetime()
    {
        var lattice = ModelRings.Fodo();
        var beam = (lattice with
        {
            Elements = lattice.Elements.Insert(
            9, new("VALVE", ElementKind.Marker) { Aperture = new(0.05, 0.06, -1, 1) })
        }).Store();
        var options = Quick with { PhysicalApertures = true };
        var aperture = beam.TrackAperture(options, cancellation: Cancellation)!;
        Assert.Equal((0, 0, LossReason.Wall), (aperture.PlusM, aperture.MinusM, aperture.PlusLoss?.Reason));
        Assert.InRange(
            beam.TouschekLifetimeHours(new(1e-3, 1e-10), beam.TrackLocalAcceptance(options, Cancellation)!.Value)!.Value, 0, 1e-3);
    }

    [Fact]
    public void What_cannot_be_stored_says_why()
    {
        var fodo = ModelRings.Fodo();
        var low = fodo.Store(Rf with { VoltageV = 5e4 });
        Assert.Equal((BeamStatus.VoltageTooLow, "an RF voltage of 0.05 MV cannot hold a beam that radiates 0.07816 MeV in a turn"),
            (low.Status, low.Message));
        Assert.NotNull(low.Equilibrium);
        Assert.Null(low.TrackAperture(Quick, cancellation: Cancellation));
        Assert.Null(low.TouschekLifetimeHours(new(1e-3, 1e-11), [new(0, 0.02, 0.02)]));

        Assert.Equal("the harmonic number is not known", fodo.Store(Rf with { HarmonicNumber = null }).Message);
        Assert.Equal(BeamStatus.NoEnergy, StoredBeam.Of(fodo, new()).Status);
        Assert.Contains("unstable", fodo.Map(element => element.WithNormal(1, 3 * element.Normal(1))).Store().Message);
        Assert.Contains("no closed orbit fits", fodo.Store(Rf with { FrequencyOffsetHz = 1e8 }).Message);
        Assert.Contains("does not damp the horizontal", AlternatingGradient().Store().Message);
        Assert.Contains("'RF9' is not an element", Assert.Throws<InputException>(() => fodo.Store(Rf with { Cavity = "RF9" })).Message);
        Assert.Throws<InputException>(() => fodo.Store(Rf with { VoltageV = double.NaN }));
        Assert.Throws<InputException>(() => fodo.Store().TouschekLifetimeHours(new(0, 1e-11), [new(0, 0.02, 0.02)]));
        Assert.Throws<InputException>(() => fodo.Store().TouschekLifetimeHours(new(1e-3, 1e-11), [new(0, 3, 3)]));
    }

    /// <summary>A ring of combined-function magnets alone, whose horizontal partition number is near −1.</summary>
    private static Lattice AlternatingGradient()
    {
        Element bend = new("B", ElementKind.Bend) { LengthM = 2, BendAngleRad = Math.Tau / 40 };
        return new("synchrotron", [.. Enumerable.Range(0, 40).Select(i => bend.WithNormal(1, i % 2 == 0 ? 0.7 : -0.7))]);
    }
}
