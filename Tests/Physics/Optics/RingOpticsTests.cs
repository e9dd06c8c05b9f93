using Aia.Physics.Analysis;
using Aia.Physics.Lattices;
using Aia.Physics.Optics;

namespace Aia.Tests.Physics.Optics;

public class RingOpticsTests
{
    private const double RadiusM = 5, FieldIndex = 0.3;

    /// <summary>A weak-focusing ring: νx = √(1−n), νy = √n, D = ρ/(1−n).</summary>
    private static readonly Lattice Betatron = new("betatron", [.. Enumerable.Repeat(
        new Element("B", ElementKind.Bend)
        {
            LengthM = Math.Tau * RadiusM / 4,
            BendAngleRad = Math.Tau / 4,
            NormalKnL = [0, -FieldIndex * Math.Tau / 4 / RadiusM],
        }, 4)]);

    [Fact]
    public void A_weak_focusing_ring_has_its_textbook_optics()
    {
        var analysis = Analyzer.Analyze(Betatron, new());

        var optics = analysis.OnMomentum.Optics!;
        Assert.Equal(Math.Sqrt(1 - FieldIndex), optics.Tune.X, 1e-12);
        Assert.Equal(Math.Sqrt(FieldIndex), optics.Tune.Y, 1e-12);
        Assert.Equal(RadiusM / Math.Sqrt(FieldIndex), optics.BetaM.Y, 1e-10);
        Assert.Equal(-optics.Tune.X / 2, analysis.Chromaticity!.Value.X, 1e-7);
        Assert.Equal(RadiusM / (1 - FieldIndex), Analyzer.Dispersion(analysis)!.AtObservationPoint.D1.XM, 1e-8);
        Assert.Equal(1 / (1 - FieldIndex), RingOptics.Solve(Betatron).MomentumCompaction()!.Value, 1e-8);
    }

    [Fact]
    public void Higher_dispersions_follow_from_the_sextupole()
    {
        // A uniform ring has the orbit (1−n)x/ρ² + K2·x²/2 = δ/ρ, whose series in δ is known.
        const double K2 = 0.02, D1 = RadiusM / (1 - FieldIndex), Ratio = K2 / 2 * RadiusM * D1;
        var lattice = Betatron.Map(bend => bend.WithNormal(2, K2 * bend.LengthM));

        var point = Analyzer.Dispersion(Analyzer.Analyze(lattice, new()))!.AtObservationPoint;

        Assert.Equal(1, point.D2.XM / (-Ratio * D1 * D1), 1e-3);
        Assert.Equal(1, point.D3.XM / (2 * Ratio * Ratio * D1 * D1 * D1), 1e-3);
    }

    [Fact]
    public void A_kick_gives_the_textbook_orbit()
    {
        const double Tune = 0.31, KickRad = 1e-4;

        var orbit = RingOptics.Solve(ModelRings.Rotation(Tune, 0.2, 0, ModelRings.Thin(0, -KickRad))).Linear!.ClosedOrbit;

        Assert.Equal(KickRad * ModelRings.BetaM / (2 * Math.Tan(Math.PI * Tune)), orbit.XM, 1e-15);
    }

    [Fact]
    public void A_skew_quadrupole_splits_equal_tunes()
    {
        const double K1SL = 1e-3;

        var tune = RingOptics.Solve(ModelRings.Rotation(0.3, 0.3, 0, new Element("skew", ElementKind.Quadrupole).WithSkew(1, K1SL)))
            .Linear!.Tune;

        Assert.Equal(K1SL * ModelRings.BetaM / Math.Tau, Math.Abs(tune.X - tune.Y), 1e-7);
    }

    [Fact]
    public void Negative_drifts_do_not_add_whole_turns()
    {
        var plain = ModelRings.Fodo();
        Element back = new("back", ElementKind.Drift) { LengthM = -2 }, forth = back with { LengthM = 2 };
        var zigzag = plain with { Elements = [.. plain.Elements.SelectMany(element => new[] { back, forth, element })] };

        // Twelve equal cells, each with less than π of phase.
        var cellTune = RingOptics.Solve(plain with { Elements = plain.Elements[..13] }).Linear!.FractionalTune;
        Assert.Equal(12 * cellTune.X, RingOptics.Solve(zigzag).Linear!.Tune.X, 1e-10);
        Assert.Equal(12 * cellTune.Y, RingOptics.Solve(zigzag).Along()[^1].PhaseRad.Y / Math.Tau, 1e-10);
    }

    [Fact]
    public void Another_observation_point_sees_the_same_ring()
    {
        var lattice = ModelRings.Fodo().WithCoupling();
        var along = RingOptics.Solve(lattice).Along();
        var beforeSd = along[lattice.Elements.ToList().FindIndex(element => element.Name == "SD") - 1];

        var atSd = Analyzer.Analyze(lattice, new() { ObservationPoint = "sd" }).OnMomentum.Optics!;

        Assert.Equal(beforeSd.Orbit.YM, atSd.ClosedOrbit.YM, 1e-14);
        Assert.Equal(beforeSd.BetaM.X, atSd.BetaM.X, 1e-9);
        Assert.Equal(beforeSd.Alpha.Y, atSd.Alpha.Y, 1e-9);
        Assert.Equal(along[^1].PhaseRad.X / Math.Tau, atSd.Tune.X, 1e-10);
    }

    [Fact]
    public void Chromaticity_matches_the_tunes_off_momentum()
    {
        var analysis = Analyzer.Analyze(ModelRings.Fodo().WithCoupling(), new() { Momenta = [-1e-4, 1e-4] });

        Assert.Equal(
            (analysis.Momenta[1].Optics!.Tune.Y - analysis.Momenta[0].Optics!.Tune.Y) / 2e-4, analysis.Chromaticity!.Value.Y, 1e-4);
    }

    [Theory]
    [InlineData(0.49, 0.2, 0.05, 0, "horizontal motion is unstable")]
    [InlineData(0.2, 0.01, 0.05, 0, "vertical motion is unstable")]
    [InlineData(0.3, 0.701, 0, 0.01, "sum resonance")]
    public void Unstable_motion_is_named(double tuneX, double tuneY, double k1L, double k1SL, string reason)
    {
        var optics = RingOptics.Solve(ModelRings.Rotation(tuneX, tuneY, 0, ModelRings.Thin(1, k1L).WithSkew(1, k1SL)));

        Assert.Equal(MotionStatus.Unstable, optics.Status);
        Assert.Contains(reason, optics.Message);
        Assert.Null(optics.Linear);
    }

    [Fact]
    public void With_no_closed_orbit_every_stage_stops_and_says_so()
    {
        // The fixed point solves a quadratic, which has no real root at so large a kick.
        var analysis = Analyzer.Analyze(
            ModelRings.Rotation(0.2, 0.3, 0, ModelRings.Thin(2, 100).WithNormal(0, 0.01)), new() { Momenta = [0, 0.01] });
        var tracked = Analyzer.Confirm(
            analysis, new() { FrequencyMap = true, MomentumAperture = true }, TestContext.Current.CancellationToken);

        Assert.All(analysis.Momenta, momentum => Assert.Equal(MotionStatus.NoClosedOrbit, momentum.Status));
        Assert.Equal("no closed orbit was found", analysis.OnMomentum.Message);
        Assert.Null(tracked.OnMomentum);
        Assert.Null(tracked.FrequencyMap);
        Assert.Null(Analyzer.EstimateTransverse(analysis));
        Assert.Null(Analyzer.Dispersion(analysis));
    }
}
