using Aia.Physics.Correction;
using Aia.Physics.Lattices;
using Aia.Physics.Optics;
using MathNet.Numerics.LinearAlgebra;

namespace Aia.Tests.Physics.Correction;

public sealed class CorrectionTests
{
    private static readonly Lattice Ring = ModelRings.Fodo(sextupoleK2L: 0);
    private static readonly ImmutableArray<int> Monitors = Named("BPM");

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void The_linear_response_is_the_tracked_closed_orbit(int planeNumber)
    {
        var plane = (Plane)planeNumber;
        var elements = Ring.Elements.ToBuilder();
        elements[0] = elements[0] with { ShiftXM = 1e-4, ShiftYM = -2e-4 };
        elements[Monitors[3]] = elements[Monitors[3]] with { HorizontalKickRad = 3e-5, VerticalKickRad = 1e-5 };
        elements[Monitors[8]] = elements[Monitors[8]].WithNormal(0, 2e-5).WithSkew(0, 2e-5);
        var disturbed = Ring with { Elements = elements.ToImmutable() };

        var predicted = new OrbitResponse(Ring, RingOptics.Solve(Ring).Along(), plane, Monitors).Predict(disturbed);

        var orbit = RingOptics.Solve(disturbed).Orbit();
        Assert.All(Monitors.Zip(predicted), monitor => Assert.Equal(plane.PositionM(orbit[monitor.First]), monitor.Second, 1e-11));
    }

    [Fact]
    public void Leaving_readings_out_equals_never_having_had_them()
    {
        var random = new Random(1);
        double[][] byKnob = [.. Enumerable.Range(0, 9).Select(_ => Enumerable.Range(0, 7).Select(_ => random.NextDouble() - 0.5).ToArray())];
        double[] readings = [0.3, -0.2, 0.5, 0.1, -0.4, 99, -99];

        var downdated = new KnobEstimator(byKnob, 7, 1, 0.1).Without([6, 5]).Estimate(readings);

        // The same estimate in its textbook form, (RᵀR + (noise/σ)²)⁻¹ Rᵀ y.
        var response = Matrix<double>.Build.Dense(5, 9, (reading, knob) => byKnob[knob][reading]);
        var normal = response.TransposeThisAndMultiply(response) + Matrix<double>.Build.DenseDiagonal(9, 0.01);
        var expected = normal.Solve(response.TransposeThisAndMultiply(Vector<double>.Build.Dense(readings[..5])));
        Assert.All(expected.Zip(downdated), knob => Assert.Equal(knob.First, knob.Second, 1e-10));
    }

    [Fact]
    public void A_trim_finds_the_changes_behind_tunes_that_were_measured_folded()
    {
        var trim = new TuneTrim(RingOptics.Solve(Ring), [Named("QF"), Named("QD")]);
        var tune = RingOptics.Solve(trim.Apply(Ring, [2e-3, -1e-3])).Modes!.FractionalTune;

        var found = trim.Solve(Ring, new(Math.Min(tune.X, 1 - tune.X), Math.Min(tune.Y, 1 - tune.Y)), largestShift: 0.05)!.Value;

        Assert.Equal(2e-3, found[0], 2e-6);
        Assert.Equal(-1e-3, found[1], 2e-6);
    }

    private static ImmutableArray<int> Named(string name) => [.. Ring.Elements.Index().Where(at => at.Item.Name == name).Select(at => at.Index)];
}
