using Aia.Physics.Analysis;
using Aia.Physics.Confirmation;
using Aia.Physics.Files;
using Aia.Physics.Lattices;
using Aia.Physics.Optics;

namespace Aia.Tests.Physics.Analysis;

public class HardCasesTests
{
    private const double K3L = 2000;

    [Theory]
    [InlineData(0.21, 0)]
    [InlineData(0.71, 0)]
    [InlineData(0.88, -1.3)]
    public void An_octupole_detunes_as_first_order_theory_says(double tune, double alpha)
    {
        const double AmplitudeM = 5e-4;
        var analysis = Analyzer.Analyze(
            ModelRings.Rotation(tune, 0.3, alpha, ModelRings.Thin(3, K3L)), new() { AmplitudesM = [AmplitudeM, -AmplitudeM] });

        var action = AmplitudeM * AmplitudeM * (1 + (alpha * alpha)) / (2 * ModelRings.BetaM);
        var shift = K3L * ModelRings.BetaM * ModelRings.BetaM * action / (16 * Math.PI);
        Assert.All(analysis.OnMomentum.Detuning, point => Assert.Equal(tune + shift, point.Tune!.Value, 0.01 * shift));
        Assert.All(Confirm(analysis).Tunes, tracked => Assert.Equal(tune + shift, tracked!.Value, 0.01 * shift));
    }

    [Theory]
    [InlineData(0.48, 1, 0.5)]
    [InlineData(0.98, 1, 1)]
    [InlineData(0.02, -1, 0)]
    public void Detuning_passes_smoothly_through_an_integer_or_a_half(double tune, int sign, double crossed)
    {
        // With eleven equal cells neither resonance is driven, and the ring's tune is eleven times the cell's.
        var cell = ModelRings.Rotation((3 + tune) / 11, 0.3, 0, ModelRings.Thin(3, sign * K3L));
        var options = new AnalysisOptions { AmplitudesM = [0.002, 0.004, 0.005] };
        var cellTunes = Confirm(Analyzer.Analyze(cell, options)).Tunes;

        var detuning = Analyzer.Analyze(
            cell with { Elements = [.. Enumerable.Repeat(cell.Elements, 11).SelectMany(elements => elements)] },
            options).OnMomentum.Detuning;

        Assert.Equal(sign, Math.Sign(detuning[^1].Tune!.Value - crossed));
        Assert.All(detuning.Zip(cellTunes), pair => Assert.Equal((11 * pair.Second!.Value) - 3, pair.First.Tune!.Value, 1e-4));
    }

    [Fact]
    public void A_ring_with_no_sextupoles_has_no_boundary_and_says_so()
    {
        var analysis = Analyzer.Analyze(ModelRings.Fodo(sextupoleK2L: 0), new());

        Assert.Equal(MotionStatus.Stable, analysis.OnMomentum.Status);
        Assert.Null(analysis.OnMomentum.Aperture);
        Assert.Null(analysis.OnMomentum.OutermostTorusAperture);
        Assert.Contains("no boundary", analysis.OnMomentum.Message);
        Assert.Null(Analyzer.EstimateTransverse(analysis)!.Aperture);
        Assert.Equal(ApertureLimit.None, Confirm(analysis).PlusLimit);
        Assert.Null(Confirm(analysis).Disagreement);
    }

    [Theory]
    [InlineData(1 / 3.0, "3νx = 1")]
    [InlineData(0.3345, "3νx = 1")]
    [InlineData(0.25, "4νx = 1")]
    [InlineData(0.7505, "4νx = 3")]
    public void A_resonance_is_named_and_every_number_stays_finite(double tune, string name)
    {
        var result = Analyzer.Analyze(ModelRings.Rotation(tune, 0.41, 0, ModelRings.Thin(2, 4)), new()).OnMomentum;

        Assert.Equal(name, result.Resonance.ToString());
        Assert.Contains(name, result.Message);
        Assert.All(result.Coefficients, coefficient => Assert.True(double.IsFinite(coefficient)));
        Assert.True(double.IsFinite(result.Aperture!.Value.PlusM));
    }

    [Fact]
    public void Near_the_third_order_resonance_the_outermost_torus_is_the_triangle()
    {
        // The separatrix has a corner on the x axis, at 16π·Δν/(K2L·β), and the opposite side at half of that.
        const double Distance = 5e-4, K2L = 4;

        var aperture = Analyzer.Analyze(ModelRings.Rotation((1 / 3.0) + Distance, 0.41, 0, ModelRings.Thin(2, K2L)), new())
            .OnMomentum.OutermostTorusAperture!.Value;

        var cornerM = 16 * Math.PI * Distance / (K2L * ModelRings.BetaM);
        Assert.Equal(1, Math.Max(aperture.PlusM, aperture.MinusM) / cornerM, 0.05);
        Assert.Equal(0.5, Math.Min(aperture.PlusM, aperture.MinusM) / cornerM, 0.02);
    }

    [Fact]
    public void A_coupling_resonance_flags_the_transverse_estimate()
    {
        var analysis = Analyzer.Analyze(ModelRings.Rotation(0.22, 0.3902, 0, ModelRings.Thin(2, 4)), new());

        Assert.Null(analysis.OnMomentum.Resonance);
        Assert.Equal("νx + 2νy = 1", Analyzer.EstimateTransverse(analysis)!.Resonance.ToString());
    }

    [Fact]
    public void A_resonance_that_only_makes_islands_does_not_collapse_the_transverse_estimate()
    {
        var analysis = Analyzer.Analyze(ModelRings.Rotation(0.22, 0.2501, 0, ModelRings.Thin(2, 4)), new());

        var (estimate, tracked) = (
            Analyzer.EstimateTransverse(analysis)!,
            Analyzer.Confirm(analysis, new() { FrequencyMap = true }, TestContext.Current.CancellationToken).FrequencyMap!);

        Assert.Equal("4νy = 1", estimate.Resonance.ToString());
        Assert.InRange(estimate.Aperture!.AreaM2 / tracked.Aperture.AreaM2, 0.5, 2);
    }

    [Fact]
    public void A_vertical_orbit_lets_a_sum_resonance_end_the_mid_plane_aperture_of_SOLEIL()
    {
        var design = RealRings.Read("soleil/soleil.m");
        var analysis = Analyzer.Analyze(
            design with { Elements = design.Elements.Insert(0, new("steer", ElementKind.Corrector) { VerticalKickRad = 1e-5 }) }, new());

        // pyAT tracks the design ring to +24 mm.
        Assert.InRange(Confirm(analysis).Aperture.PlusM, 0.01, 0.02);
        Assert.InRange(Confirm(analysis).Disagreement!.Value, -0.15, 0.15);
        Assert.DoesNotContain(
            analysis.OnMomentum.Detuning.Zip(Confirm(analysis).Tunes), pair => pair is { First.Valid: true, Second: null });
    }

    [Fact]
    public void The_coefficients_describe_the_outermost_torus_in_physical_coordinates()
    {
        const double Alpha = 1.2;
        var result = Analyzer.Analyze(ModelRings.Rotation(0.21, 0.3, Alpha, ModelRings.Thin(2, 4)), new() { Order = 5 }).OnMomentum;
        var powers = Enumerable.Range(2, 4).SelectMany(degree => Enumerable.Range(0, degree + 1).Select(n => (M: degree - n, N: n)));

        double[] levels =
        [
            .. result.OutermostTorus.Select(point =>
                powers.Zip(result.Coefficients, (power, c) => c * Math.Pow(point.XM, power.M) * Math.Pow(point.Px, power.N)).Sum()),
        ];

        Assert.Equal((1 + (Alpha * Alpha)) / ModelRings.BetaM, result.Coefficients[0], 1e-10);
        Assert.Equal(2 * Alpha, result.Coefficients[1], 1e-10);
        Assert.Equal(ModelRings.BetaM, result.Coefficients[2], 1e-10);
        Assert.All(levels, level => Assert.Equal(1, level / levels[0], 1e-8));
    }

    [Fact]
    public void Outside_the_last_torus_there_is_no_tune()
    {
        var point = Analyzer.Analyze(ModelRings.Rotation(0.21, 0.3, 0, ModelRings.Thin(2, 4)), new() { AmplitudesM = [0.2] })
            .OnMomentum.Detuning.Single();

        Assert.Null(point.Tune);
        Assert.False(point.Valid);
    }

    [Fact]
    public void Bad_options_name_their_cause()
    {
        Lattice ring = ModelRings.Fodo();

        Assert.Contains("from 3 to 15", Assert.Throws<InputException>(() => Analyzer.Analyze(ring, new() { Order = 16 })).Message);
        Assert.Contains("fraction", Assert.Throws<InputException>(() => Analyzer.Analyze(ring, new() { Momenta = [1.5] })).Message);
        Assert.Contains(
            "NOWHERE", Assert.Throws<InputException>(() => Analyzer.Analyze(ring, new() { ObservationPoint = "NOWHERE" })).Message);
    }

    private static TrackedMomentum Confirm(RingAnalysis analysis) =>
        Analyzer.Confirm(analysis, new(), TestContext.Current.CancellationToken).OnMomentum!;
}
