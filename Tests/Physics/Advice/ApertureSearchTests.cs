using System.Runtime.Intrinsics;
using Aia.Physics.Advice;
using Aia.Physics.Lattices;
using Aia.Physics.Optics;
using MathNet.Numerics.LinearAlgebra;

namespace Aia.Tests.Physics.Advice;

public class ApertureSearchTests
{
    private static ParallelOptions Threads(int count = 1) =>
        new() { MaxDegreeOfParallelism = count, CancellationToken = TestContext.Current.CancellationToken };

    [Fact]
    public void Sextupoles_half_a_wave_apart_are_made_equal_so_that_they_cancel()
    {
        var search = Search(Pair(0.3), rounds: 4, threads: 1);

        var best = search.Finalists.First();
        Assert.Equal(0.25, best.Settings.Changes[0], 0.01);
        Assert.InRange(best.Reaches.SmallerSideM(0) / search.Referee.Before.SmallerSideM(0), 10, double.MaxValue);
    }

    [Fact]
    public void A_knob_stops_at_the_end_of_its_range_and_the_aperture_grows_as_the_net_strength_falls()
    {
        var search = Search(Pair(0.125), rounds: 3, threads: 1);

        // Half of the net kick is left, and the aperture of Hénon's map goes as one over it.
        var best = search.Finalists.First();
        var before = search.Referee.Confirm(search.Unchanged.Lattice, search.Referee.Before, Threads());
        var after = search.Referee.Confirm(best.Settings.Lattice, best.Reaches, Threads());
        Assert.Equal(0.125, best.Settings.Changes[0], 1e-3);
        Assert.Equal(2, after.Nominal.SmallerSideM(0) / before.Nominal.SmallerSideM(0), 0.1);
        Assert.True(after.IsBetterThan(before));
        Assert.False(before.IsBetterThan(after));
        Assert.False(after.IsBetterThan(after));
    }

    [Fact]
    public void The_course_is_the_same_on_any_number_of_threads_and_holds_the_chromaticity()
    {
        var problem = TrippedFodo();

        var (one, three) = (Search(problem, rounds: 3, threads: 1), Search(problem, rounds: 3, threads: 3));

        Assert.NotEmpty(one.Finalists);
        Assert.Equal(one.Finalists.SelectMany(each => each.Settings.Changes), three.Finalists.SelectMany(each => each.Settings.Changes));
        Assert.InRange(Math.Abs(ChromaticityOf(one.Unchanged.Lattice).X - problem.Chromaticity.X), 0.4, 10);
        Assert.All(one.Finalists.Select(each => ChromaticityOf(each.Settings.Lattice)), chromaticity =>
        {
            Assert.Equal(problem.Chromaticity.X, chromaticity.X, 0.3);
            Assert.Equal(problem.Chromaticity.Y, chromaticity.Y, 0.3);
        });
    }

    [Theory]
    [InlineData(1, 1, false, 0)]
    [InlineData(3, 1, true, 0)]
    [InlineData(1, 5, false, 20)]
    public void The_fluctuations_gradient_is_that_of_finite_differences(int turns, int stations, bool followsHealthy, int start)
    {
        var plain = TrippedFodo();
        var problem =
            plain with { Build = changes => plain.Build(changes).WithCoupling(), Healthy = plain.Healthy.WithCoupling(), Start = start };
        var effects = new KnobEffects(problem, Threads());
        var healthy =
            new HealthyRing(0.01, new(problem.Healthy, 0.01, start, effects), RingOptics.Solve(problem.Healthy, 0.01, start).Modes!);
        Vector256<double>[] points = [Vector256.Create(3e-3, 1e-3, 1e-3, -5e-4), Vector256.Create(-2e-3, 2e-3, 2e-4, 1e-3)];
        var fluctuation = new InvariantFluctuation(problem, effects, new(turns, stations, 0.3, followsHealthy), [new(healthy, points, 1)]);
        int[] all = [.. Enumerable.Range(0, problem.Knobs.Length)];

        var gradient = fluctuation.Measure(problem.Build(problem.NoChange()), all).Model.Gradient;

        // A thick magnet's kick is put at its centre, which is right to about a per cent.
        var expected = Vector<double>.Build.Dense(all.Length, knob => (Cost(knob, 1e-4) - Cost(knob, -1e-4)) / 2e-4);
        Assert.InRange((gradient - expected).L2Norm() / expected.L2Norm(), 0, 0.02);

        double Cost(int knob, double change) =>
            fluctuation.Measure(problem.Build([.. all.Select(each => each == knob ? change : 0)]), all).Cost;
    }

    [Fact]
    public void A_step_meets_a_bound_and_a_constraint_as_Lagrange_would()
    {
        // The nearest point to (1, 1, 1) with a sum of at most 0.95, and the first at most 0.15.
        var model = new Quadratic(Matrix<double>.Build.DenseIdentity(3), Vector<double>.Build.Dense(3, -1));
        var sum = Matrix<double>.Build.Dense(1, 3, 1);

        var step = ConstrainedStep.Take(model, new double[3], [new(-1, 0.15), new(-1, 1), new(-1, 1)], sum, Vector<double>.Build.Dense(1));

        Assert.Equal([0.15, 0.4, 0.4], step, (a, b) => Math.Abs(a - b) < 1e-6);
    }

    private static PlanePair ChromaticityOf(Lattice lattice) => Dispersion.FirstOrder(RingOptics.Solve(lattice))!.Value.Chromaticity;

    private static ApertureSearch Search(SearchProblem problem, int rounds, int threads)
    {
        var search = ApertureSearch.Begin(problem, Threads(threads))!;
        for (var round = 0; round < rounds; round++)
        {
            search.Round(Threads(threads));
        }

        return search;
    }

    /// <summary>A sextupole of 100, the map −I, and a knob's sextupole of 80.</summary>
    private static SearchProblem Pair(double largestChange)
    {
        return new([new(-largestChange, largestChange)], changes => Ring(80 * (1 + changes[0])), Ring(100), new(0.22, 0.31), default);

        static Lattice Ring(double second) => new("pair",
        [
            .. ModelRings.Rotation(0.5, 0.5, 0, ModelRings.Thin(2, 100)).Elements,
            .. ModelRings.Rotation(0.72, 0.81, 0, ModelRings.Thin(2, second)).Elements,
        ]);
    }

    /// <summary>The first sextupole is off, and each of the others is a knob.</summary>
    private static SearchProblem TrippedFodo()
    {
        var healthy = ModelRings.Fodo(3);
        int[] sextupoles = [.. healthy.Elements.Index().Where(each => each.Item.Kind == ElementKind.Sextupole).Select(each => each.Index)];
        var tune = RingOptics.Solve(healthy).Modes!.FractionalTune;
        return new([.. sextupoles.Skip(1).Select(_ => new KnobRange(-0.3, 0.3))], Build, healthy, tune, ChromaticityOf(healthy))
        {
            OffMomenta = [0.005],
            Turns = 256,
        };

        Lattice Build(double[] changes)
        {
            var elements = healthy.Elements.ToBuilder();
            foreach (var (at, change) in sextupoles.Zip([-1, .. changes]))
            {
                elements[at] = elements[at].WithNormal(2, elements[at].Normal(2) * (1 + change));
            }

            return healthy with { Elements = elements.ToImmutable() };
        }
    }
}
