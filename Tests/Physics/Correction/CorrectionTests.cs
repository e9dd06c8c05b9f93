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
    public void The_estimate_is_the_textbook_one_of_the_readings_that_are_left()
    {
        // The monitors are out of order, and one shares its element with a knob.
        var random = new Random(1);
        ImmutableArray<int> monitors = [.. Monitors.Add(Named("QD")[2]).OrderBy(_ => random.Next())];
        ImmutableArray<int> knobs = [.. Named("QD"), .. Named("QF")];
        var response = new OrbitResponse(Ring, RingOptics.Solve(Ring).Along(), Plane.X, monitors);
        double[] readings = [.. monitors.Select(_ => random.NextDouble() - 0.5)];

        var estimate = new KnobEstimator(response.To(knobs, shifts: false), 1, 0.1).Without([1, 0]).Estimate(readings);

        // (RᵀR + (noise/σ)²)⁻¹ Rᵀ y, with dense matrices.
        var dense = Matrix<double>.Build.DenseOfColumnArrays(knobs.Select(knob => response.ToKick(knob)[2..]));
        var normal = dense.TransposeThisAndMultiply(dense) + Matrix<double>.Build.DenseDiagonal(knobs.Length, 0.01);
        var expected = normal.Solve(dense.TransposeThisAndMultiply(Vector<double>.Build.Dense(readings[2..])));
        Assert.All(expected.Zip(estimate), knob => Assert.Equal(knob.First, knob.Second, 1e-9));
    }

    [Fact]
    public void Thousands_of_monitors_are_fitted_in_little_memory_and_a_wild_one_is_found()
    {
        var copies = (5400 / Monitors.Length) + 1;
        var ring = Ring with { Elements = [.. Enumerable.Repeat(Ring.Elements, copies).SelectMany(elements => elements)] };
        ImmutableArray<int> monitors = [.. ring.Elements.Index().Where(at => at.Item.Name == "BPM").Select(at => at.Index)];
        var (knobs, random) = (OrbitKnobs.QuadrupoleShifts(ring, 1e-5), new Random(2));
        double[] Shifts() => [.. knobs.X.Select(_ => 2e-5 * (random.NextDouble() - 0.5))];
        var orbit = RingOptics.Solve(knobs.Apply(ring, Shifts(), Shifts())).Orbit();
        double[] xM = [.. monitors.Select(at => orbit[at].XM)], yM = [.. monitors.Select(at => orbit[at].YM)];
        xM[4000] += 3e-3;
        var (optics, before) = (RingOptics.Solve(ring), GC.GetAllocatedBytesForCurrentThread());

        var fitted = new OrbitFit(optics, monitors, knobs, 1e-6).Fit(ring, xM, yM, outlierSigmas: 6);

        // One dense matrix would take 233 MB.
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 100e6);
        Assert.Equal([4000], fitted.X.Outliers);
        Assert.InRange(fitted.ResidualRmsM!.Value, 0, 1e-6);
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

    private static ImmutableArray<int> Named(string name) =>
        [.. Ring.Elements.Index().Where(at => at.Item.Name == name).Select(at => at.Index)];
}
