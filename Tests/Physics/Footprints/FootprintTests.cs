using Aia.Physics.Analysis;
using Aia.Physics.Devices;
using Aia.Physics.Files;
using Aia.Physics.Footprints;
using Aia.Physics.Lattices;
using static Aia.Tests.Physics.ModelRings;

namespace Aia.Tests.Physics.Footprints;

public class FootprintTests
{
    private const double K3L = 50, K2L = 2;

    /// <summary>∂νx/∂Jx of a thin octupole.</summary>
    private const double OctupoleSlope = K3L * BetaM * BetaM / (16 * Math.PI);

    [Fact]
    public void An_octupole_gives_the_textbook_anharmonicities()
    {
        var slopes = At(Rotation(0.31, 0.17, alpha: 1.2, Thin(3, K3L))).Anharmonicity!.Value;

        Assert.Equal(OctupoleSlope, slopes.XXPerM, 1e-7);
        Assert.Equal(-2 * OctupoleSlope, slopes.XYPerM, 1e-7);
        Assert.Equal(OctupoleSlope, slopes.YYPerM, 1e-7);
    }

    [Theory]
    [InlineData(0.28, 0.17)]
    [InlineData(0.61, 0.61)]
    public void A_sextupole_gives_the_second_order_anharmonicities(double x, double y)
    {
        var slopes = At(Rotation(x, y, 0, Thin(2, K2L))).Anharmonicity!.Value;

        var unit = K2L * K2L * Math.Pow(BetaM, 3) / (64 * Math.PI);
        Assert.Equal(-unit * ((3 * Cot(x)) + Cot(3 * x)), slopes.XXPerM, 1e-7);
        Assert.Equal(2 * unit * ((2 * Cot(x)) - Cot(x + (2 * y)) + Cot(x - (2 * y))), slopes.XYPerM, 1e-7);
        Assert.Equal(-unit * ((4 * Cot(x)) + Cot(x + (2 * y)) + Cot(x - (2 * y))), slopes.YYPerM, 1e-7);

        static double Cot(double tune) => 1 / double.TanPi(tune);
    }

    [Fact]
    public void A_linear_ring_has_its_working_point_everywhere()
    {
        var footprint = FootprintAnalyzer.Analyze(At(Rotation(0.25, 0.8)), new() { TrackedTurns = 64 })!;

        Assert.Equal(100, footprint.Points.Length);
        Assert.Empty(footprint.Crossings);
        Assert.All(footprint.Points, point =>
        {
            Assert.True(point.Valid);
            Assert.Equal(0.25, point.Tune!.Value.X, 1e-9);
            Assert.Equal(0.8, point.Tune!.Value.Y, 1e-9);
            Assert.Equal(0.8, point.TrackedTune!.Value.Y, 1e-9);
        });
    }

    [Theory]
    [InlineData(-0.01)]
    [InlineData(0.01)]
    public void Valid_tunes_agree_with_tracking_with_coupling_and_a_vertical_orbit(double delta)
    {
        var footprint = FootprintAnalyzer.Analyze(At(Fodo().WithCoupling(), delta), new() { TrackedTurns = 1024 })!;

        AssertValidPointsAgree(footprint);
        Assert.InRange(footprint.Points.Count(point => point.Valid), 50, 100);
    }

    [Fact]
    public void Valid_tunes_agree_with_tracking_through_a_wiggler_and_a_solenoid()
    {
        var field = new HalbachField(0.1, 1, [new(1, 0.3, Math.Sqrt(1.09), 1, 0)], []);
        Element wiggler = new("W", ElementKind.Drift) { LengthM = 0.4, Device = field.ToDevice(0.4) };
        Element solenoid = new("SOL", ElementKind.Drift) { LengthM = 0.4, SolenoidKsL = 0.02 };
        var ring = Fodo() with { Elements = Fodo().Elements.SetItem(1, wiggler).SetItem(3, solenoid), EnergyGeV = 3 };

        var footprint = FootprintAnalyzer.Analyze(At(ring), new() { TrackedTurns = 1024 })!;

        AssertValidPointsAgree(footprint);
        Assert.InRange(footprint.Points.Count(point => point.Valid), 30, 100);
    }

    [Fact]
    public void On_a_driven_third_order_line_it_is_named_and_no_wrong_tune_is_valid()
    {
        // This ring's νy is 4.3332, and its vertical orbit makes a skew sextupole of the skew octupole.
        var footprint = FootprintAnalyzer.Analyze(At(Fodo().WithCoupling()), new() { TrackedTurns = 4096 })!;

        AssertValidPointsAgree(footprint);
        Assert.Contains(footprint.Points, point => point.Resonance?.ToString() == "3νy = 13");
    }

    [Fact]
    public void The_spread_grows_outwards_and_a_lost_particle_has_no_valid_tune()
    {
        var ring = At(Rotation(0.28, 0.17, 0, Thin(2, K2L)));
        ImmutableArray<LaunchPoint> diagonal = [new(0.002, 0.002), new(0.012, 0.012), new(0.3, 0.3)];

        var points = FootprintAnalyzer.Analyze(ring, new() { Points = diagonal, TrackedTurns = 256 })!.Points;

        Assert.InRange(points[1].Spread!.Value / points[0].Spread!.Value, 30, 3000);
        Assert.True(points[2] is { Lost: true, Valid: false, Tune: null, TrackedTune: null });
    }

    [Fact]
    public void A_resonance_is_named_with_the_amplitude_at_which_it_is_crossed()
    {
        // The octupole lowers νy along x, and nothing in the mid-plane drives 3νy.
        const double Distance = 0.002;
        var ring = At(Rotation(0.29, (1.0 / 3) + Distance, 0, Thin(3, K3L)));
        ImmutableArray<LaunchPoint> ray = [.. Enumerable.Range(1, 6).Select(i => new LaunchPoint(-0.003 * i, 0))];

        var crossing = Assert.Single(FootprintAnalyzer.Analyze(ring, new() { Points = ray })!.Crossings);

        Assert.Equal("3νy = 1", crossing.Resonance.ToString());
        Assert.Equal(-Math.Sqrt(2 * BetaM * Distance / (2 * OctupoleSlope)), crossing.Launch.XM, 1e-4);
        Assert.Equal(0, crossing.Launch.YM);
    }

    [Fact]
    public void A_working_point_on_the_coupling_resonance_is_named_and_nothing_is_valid()
    {
        var skew = new Element("skew", ElementKind.Multipole) { SkewKnL = [0, 0.005] };

        var footprint = FootprintAnalyzer.Analyze(At(Rotation(0.281, 0.28, 0, skew, Thin(2, K2L))), new())!;

        Assert.Contains("coupling resonance νx − νy = 0", footprint.Message, StringComparison.Ordinal);
        Assert.DoesNotContain(footprint.Points, point => point.Valid);
    }

    [Fact]
    public void Points_that_detune_on_to_the_coupling_resonance_are_named_and_not_valid()
    {
        var skew = new Element("skew", ElementKind.Multipole) { SkewKnL = [0, 0.0005] };
        ImmutableArray<LaunchPoint> line = [.. Enumerable.Range(0, 60).Select(i => new LaunchPoint(0.0006 * i, 0.005))];
        var ring = At(Rotation(0.28, 0.29, 0, skew, Thin(3, K3L)));

        var footprint = FootprintAnalyzer.Analyze(ring, new() { Points = line, TrackedTurns = 4096 })!;

        AssertValidPointsAgree(footprint);
        Assert.True(footprint.Points[0].Valid);
        Assert.Contains("near the coupling resonance νx − νy = 0", footprint.Message, StringComparison.Ordinal);
        Assert.Contains(footprint.Points, point => point is { Valid: false, Resonance: { X: 1, Y: -1 } });
    }

    [Fact]
    public void The_result_does_not_depend_on_the_threads_or_on_the_other_points()
    {
        var ring = At(Fodo().WithCoupling());
        var options = new FootprintOptions { TrackedTurns = 64 };

        var all = FootprintAnalyzer.Analyze(ring, options, new() { MaxDegreeOfParallelism = 1 })!.Points;

        Assert.Equal(all, FootprintAnalyzer.Analyze(ring, options, new() { MaxDegreeOfParallelism = 3 })!.Points.AsEnumerable());
        Assert.Equal(all[27], FootprintAnalyzer.Analyze(ring, options with { Points = [all[27].Launch] })!.Points[0]);
    }

    [Fact]
    public void An_unstable_ring_has_no_footprint_and_bad_options_are_refused()
    {
        var ring = At(Rotation(0.28, 0.17));

        Assert.Null(FootprintAnalyzer.Analyze(At(Rotation(0.28, 0.17, 0, Thin(1, 5))), new()));
        Assert.Throws<InputException>(() => FootprintAnalyzer.Analyze(ring, new() { Points = [new(double.NaN, 0)] }));
        Assert.Throws<InputException>(() => FootprintAnalyzer.Analyze(ring, new() { Points = [.. new LaunchPoint[10_001]] }));
        Assert.Throws<OperationCanceledException>(() => FootprintAnalyzer.Analyze(ring, new(), new() { CancellationToken = new(true) }));
    }

    [Fact]
    public void A_sextupole_fault_shows_in_its_lines_with_the_first_order_strength()
    {
        const double Fault = 0.01, TuneX = 0.325;

        var terms = ResonantTerms.Of(At(Rotation(TuneX, 0.17, 0, Thin(2, Fault))), At(Rotation(TuneX, 0.17)))!;

        // The kick −k·x² changes Kx by k·r³/2 in its third harmonic, and Kx + Ky is 2r².
        var (k, radius) = (Fault / 2 * Math.Pow(BetaM, 1.5), terms.AmplitudeM / Math.Sqrt(BetaM));
        var expected = k * radius / 4 / (2 * Math.Abs(double.SinPi(3 * TuneX)));
        var third = terms.Terms.Single(term => term.Resonance is { X: 3, Y: 0 });
        Assert.Equal(1, third.Strength / expected, 1e-3);
        Assert.Equal((0, third.Strength), (third.ReferenceStrength, third.Change));
        Assert.Equal(["νx − 2νy = 0", "3νx = 1"], terms.Terms.Take(2).Select(term => term.Resonance.ToString()));
    }

    private static MomentumAnalysis At(Lattice lattice, double delta = 0) =>
        Analyzer.Analyze(lattice, new() { Momenta = [delta] }).Momenta[0];

    private static void AssertValidPointsAgree(Footprint footprint) => Assert.All(footprint.Points.Where(point => point.Valid), point =>
    {
        Assert.Equal(point.TrackedTune!.Value.X, point.Tune!.Value.X, 1e-3);
        Assert.Equal(point.TrackedTune!.Value.Y, point.Tune!.Value.Y, 1e-3);
    });
}
