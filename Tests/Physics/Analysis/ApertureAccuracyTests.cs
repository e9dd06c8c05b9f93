using System.Text.Json.Nodes;
using Aia.Benchmarks.Accuracy;
using Aia.Physics.Analysis;
using Aia.Physics.Lattices;
using Aia.Physics.Optics;

namespace Aia.Tests.Physics.Analysis;

/// <summary>
/// The first stage against pyAT on the design lattices, and against long tracking on a few states of the accuracy benchmark.
/// </summary>
public class ApertureAccuracyTests
{
    public static TheoryData<string> Designs { get; } =
        [.. RingStates.SharedRings.Select(ring => ring.File), "nsls2/errors.lte", "nsls2/sextupole-trip.lte"];

    [Theory]
    [MemberData(nameof(Designs))]
    public void The_aperture_the_valid_tunes_and_one_turn_are_those_of_pyAT(string file)
    {
        var lattice = RealRings.Read(file);
        var reference = JsonNode.Parse(File.ReadAllText(Repository.Shared($"machines/{Path.ChangeExtension(file, ".reference.json")}")))!;
        foreach (var expected in reference["momenta"]!.AsArray().Select(node => node!))
        {
            var amplitudesM = Numbers(expected["detuning"]!["xMm"]).Select(mm => mm / 1e3);
            var actual =
                Analyzer.Analyze(lattice, new() { Momenta = [(double)expected["delta"]!], AmplitudesM = [.. amplitudesM] }).Momenta[0];

            foreach (var (side, edgeM) in new[] { ("plus", actual.Aperture!.Value.PlusM), ("minus", actual.Aperture.Value.MinusM) })
            {
                var (trackedMm, stepMm) = ((double)expected["trackedApertureMm"]![side]!, (double)expected["trackedApertureMm"]!["step"]!);
                Assert.Equal(trackedMm, 1e3 * edgeM, Math.Max(0.1 * trackedMm, 2 * stepMm));
            }

            Assert.True(actual.Detuning[0].Valid);
            Assert.All(
                actual.Detuning.Zip(Numbers(expected["detuning"]!["tuneX"])).Where(pair => pair.First.Valid),
                pair => Assert.Equal(0, Math.IEEERemainder(pair.First.Tune!.Value - pair.Second, 1), 1e-3));

            var (from, to) = (Numbers(expected["oneTurn"]!["from"]), Numbers(expected["oneTurn"]!["to"]));
            var image = actual.RingOptics.Track(new(from[0], from[1], from[2], from[3]));
            Assert.All(to.Index(), coordinate => Assert.Equal(coordinate.Item, image.Vector[coordinate.Index], 1e-5));
        }

        static double[] Numbers(JsonNode? array) => [.. array!.AsArray().Select(item => (double?)item ?? double.NaN)];
    }

    [Theory]
    [InlineData("nsls2/20170905_bare.lte")]
    [InlineData("nsls2-upgrade/nsls2cb65pm.lte")]
    [InlineData("diamond/I04.mat")]
    [InlineData("soleil/soleil.m")]
    [InlineData("esrf/esrf.m")]
    public void Perturbed_states_of_a_real_ring_are_as_tracking_finds_them(string file) => AssertAccurate(RealRings.Read(file), states: 6);

    [Fact]
    public void Perturbed_states_of_a_small_ring_are_as_tracking_finds_them() => AssertAccurate(ModelRings.Fodo(4), states: 12);

    [Fact]
    public void Detuning_goes_on_past_the_last_torus_and_the_half_integer_to_the_edge()
    {
        var ring = Analyzer.Analyze(RealRings.Read("nsls2-upgrade/nsls2cb65pm.lte"), new()).OnMomentum;

        Assert.Equal(
            (-ring.Aperture!.Value.MinusM, ring.Aperture.Value.PlusM), (ring.Detuning[0].AmplitudeM, ring.Detuning[^1].AmplitudeM));
        Assert.Equal(TuneSource.Invariant, ring.Detuning.MinBy(point => Math.Abs(point.AmplitudeM))!.Source);
        Assert.All(
            ring.Detuning.Where(point => point.AmplitudeM > ring.OutermostTorusAperture!.Value.PlusM),
            point => Assert.Equal(TuneSource.Tracking, point.Source));
        Assert.Contains(ring.Detuning, point => point is { Valid: true, Tune: > 0.52 });

        // The islands of 3νx = 229, near 1 mm, are shut in by tori.
        Assert.InRange(ring.ApertureRange!.Value.Low.PlusM, 0.004, 0.007 + 0.0002);
    }

    [Fact]
    public void A_flat_ring_names_the_vertical_growth_that_would_lose_a_real_beam()
    {
        var ring = Analyzer.Analyze(RealRings.Read("soleil/soleil.m"), new()).OnMomentum;

        // pyAT, launched 1 µm above the mid-plane in steps of 0.5 mm. In the mid-plane it finds +24 and −20 mm.
        Assert.Equal(16.5e-3, ring.OffPlaneAperture!.Value.PlusM, 1.6e-3);
        Assert.Equal(15e-3, ring.OffPlaneAperture.Value.MinusM, 1.5e-3);
        Assert.Contains("vertical growth", ring.Message);
        Assert.DoesNotContain(ring.Detuning, point => point.Valid && point.AmplitudeM > ring.OffPlaneAperture.Value.PlusM);
    }

    [Fact]
    public void On_a_sum_resonance_the_transverse_estimate_is_as_small_as_tracking_finds_it()
    {
        var analysis = Analyzer.Analyze(ModelRings.Rotation(0.22, 0.3902, 0, ModelRings.Thin(2, 4)), new());

        var estimate = Analyzer.EstimateTransverse(analysis, new(), TestContext.Current.CancellationToken)!.Aperture!;
        var tracked = Analyzer.Confirm(analysis, new() { FrequencyMap = true }, TestContext.Current.CancellationToken).FrequencyMap!;

        Assert.All(estimate.Boundary.Zip(tracked.Aperture.Boundary), ray => Assert.Equal(ray.Second.YM, ray.First.YM, 2 * tracked.StepM.Y));
    }

    /// <summary>A sextupole's map scales exactly: 1,024 times the strength leaves that share of the aperture.</summary>
    [Theory]
    [InlineData(1e-3)]
    [InlineData(30)]
    public void A_poor_guess_or_another_scale_finds_the_same_edge(double guessShare)
    {
        var (weak, strong) = (Edge(4, 1), Edge(4096, guessShare));

        Assert.Equal(1, 1024 * strong.PlusM / weak.PlusM, 1e-9);
        Assert.Equal(1, 1024 * strong.MinusM / weak.MinusM, 1e-9);

        static MidPlaneAperture Edge(double k2L, double guessShare)
        {
            var optics = RingOptics.Solve(ModelRings.Rotation(0.31, 0.13, 0, ModelRings.Thin(2, k2L)));
            return MidPlaneEdges.Find(new(new(optics.Ring), optics.Modes!), guessShare * 0.1 / k2L).Aperture!.Value;
        }
    }

    [Fact]
    public void Very_weak_sextupoles_still_have_an_edge()
    {
        var (weak, usual) = (Ring(0.25), Ring(4));

        Assert.DoesNotContain("no boundary", weak.Message ?? "");
        Assert.InRange(weak.Aperture!.Value.PlusM, 0.25, 1);
        Assert.Equal(16, weak.Aperture.Value.PlusM / usual.Aperture!.Value.PlusM, 1e-9);

        static MomentumAnalysis Ring(double k2L) =>
            Analyzer.Analyze(ModelRings.Rotation(0.31, 0.13, 0, ModelRings.Thin(2, k2L)), new()).OnMomentum;
    }

    [Fact]
    public void The_same_state_gives_the_same_numbers_inside_their_range()
    {
        var state = RingStates.Draw(ModelRings.Fodo(4), seed: 2);

        var (once, again) = (Analyzer.Analyze(state, new()).OnMomentum, Analyzer.Analyze(state, new() { KeepContours = true }).OnMomentum);

        Assert.Equal((once.Aperture, once.ApertureRange), (again.Aperture, again.ApertureRange));
        Assert.Equal(once.Detuning.Select(point => (point.Tune, point.Valid)), again.Detuning.Select(point => (point.Tune, point.Valid)));
        Assert.InRange(once.Aperture!.Value.PlusM, once.ApertureRange!.Value.Low.PlusM, once.ApertureRange.Value.High.PlusM);
    }

    private static void AssertAccurate(Lattice design, int states)
    {
        var score = new Score(
            [.. Enumerable.Range(1, states).Select(seed => Trial.Of(RingStates.Draw(design, seed), [-0.015, 0, 0.015], area: false))]);

        Assert.Equal(0, score.WithoutEstimate);
        Assert.InRange(score.Estimate.Median, 0, score.Scatter.Median + 0.03);
        Assert.InRange(score.Estimate.ShareFarOff, 0, score.Scatter.ShareFarOff + 0.1);
        Assert.InRange(score.WrongTunes, 0, Math.Ceiling(0.002 * score.ValidTunes));
        Assert.InRange(score.Coverage(0.5), 0.6, 1);
    }
}
