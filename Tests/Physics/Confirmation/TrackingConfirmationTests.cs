using Aia.Physics.Analysis;
using Aia.Physics.Confirmation;
using Aia.Physics.Lattices;

namespace Aia.Tests.Physics.Confirmation;

public class TrackingConfirmationTests
{
    [Fact]
    public void The_result_says_whether_the_wall_or_the_dynamics_set_the_limit()
    {
        var wall = new Element("wall", ElementKind.Drift) { Aperture = new(-1, 0.00505, -1, 1) };
        var lattice = ModelRings.Rotation(0.21, 0.3, 0, wall, ModelRings.Thin(2, 4));
        var far = ModelRings.Rotation(0.21, 0.3, 0, wall with { Aperture = new(-0.5, 0.5, -1, 1) }, ModelRings.Thin(2, 4));

        var (walled, open) = (Confirm(lattice, new() { PhysicalApertures = true, StepM = 1e-4 }), Confirm(lattice, new() { StepM = 1e-4 }));

        Assert.Equal(ApertureLimit.Physical, walled.OnMomentum!.PlusLimit);
        Assert.InRange(walled.OnMomentum.Aperture.PlusM, 0.004, 0.00505);
        Assert.Null(walled.OnMomentum.Disagreement);
        Assert.Equal(ApertureLimit.Dynamic, open.OnMomentum!.PlusLimit);
        Assert.Equal(ApertureLimit.Dynamic, Confirm(far, new() { PhysicalApertures = true }).OnMomentum!.PlusLimit);
    }

    [Fact]
    public void A_linear_ring_in_an_elliptical_pipe_has_the_pipes_area_and_its_own_tunes()
    {
        const double HalfWidthM = 0.02, HalfHeightM = 0.01;
        var pipe = new Element("pipe", ElementKind.Drift)
        {
            Aperture = new(-HalfWidthM, HalfWidthM, -HalfHeightM, HalfHeightM, Elliptical: true),
        };

        var map = Confirm(
            ModelRings.Rotation(0.2137, 0.6421, 0, pipe),
            new() { PhysicalApertures = true, FrequencyMap = true, StepM = 1e-4 }).FrequencyMap!;

        // Each ray ends up to a step short of the wall.
        Assert.InRange(map.Aperture.AreaM2 / (Math.PI * HalfWidthM * HalfHeightM / 2), 0.92, 1.01);
        Assert.All(map.Limits, limit => Assert.Equal(ApertureLimit.Physical, limit));
        Assert.All(map.Points, point => Assert.Equal(0.2137, point.Tune.X, 1e-10));
        Assert.All(map.Points, point => Assert.Equal(0.6421, point.Tune.Y, 1e-10));
        Assert.All(map.Points, point => Assert.InRange(point.Diffusion, -16, -10));
    }

    [Fact]
    public void The_momentum_aperture_is_where_twice_the_dispersion_meets_the_wall()
    {
        // A thin bend gives D = θ·β/(2·tan πν) with slope θ/2; a particle from the axis then swings by θ·β·δ/(2·sin πν).
        const double Tune = 0.2137, AngleRad = 0.05, WallM = 0.02;
        Element wall = new("wall", ElementKind.Drift)
        {
            Aperture = new(-WallM, WallM, -1, 1),
        }, bend = new("bend", ElementKind.Bend) { BendAngleRad = AngleRad };

        var aperture = Confirm(ModelRings.Rotation(Tune, 0.3, 0, wall, bend), new() { PhysicalApertures = true, MomentumAperture = true })
            .MomentumAperture!;

        var limit = WallM / (AngleRad * ModelRings.BetaM * (1 + Math.Cos(Math.PI * Tune)) / (2 * Math.Sin(Math.PI * Tune)));
        Assert.InRange(aperture.Plus, limit - aperture.Step, limit);
        Assert.InRange(aperture.Minus, limit - aperture.Step, limit);
        Assert.Equal(ApertureLimit.Physical, aperture.MinusLimit);
    }

    [Fact]
    public void Amplitudes_count_from_the_closed_orbit()
    {
        var centred = ModelRings.Rotation(0.21, 0.3, 0, ModelRings.Thin(2, 4));
        var displaced = centred.Map(element => element with { ShiftXM = 0.05 });

        Assert.Equal(0.05, Analyzer.Analyze(displaced, new()).OnMomentum.Optics!.ClosedOrbit.XM, 1e-9);
        Assert.Equal(Confirm(centred, new()).OnMomentum!.Aperture.MinusM, Confirm(displaced, new()).OnMomentum!.Aperture.MinusM, 1e-3);
    }

    [Fact]
    public void The_thread_count_changes_nothing()
    {
        var options = new TrackingOptions { Turns = 128, FrequencyMap = true };

        var (one, three) = (
            Confirm(ModelRings.Fodo(4), options with { Threads = 1 }), Confirm(ModelRings.Fodo(4), options with { Threads = 3 }));

        Assert.Equal(one.OnMomentum!.Aperture, three.OnMomentum!.Aperture);
        Assert.Equal(one.FrequencyMap!.Points.ToArray(), three.FrequencyMap!.Points.ToArray());
    }

    [Fact]
    public void Parallel_loops_run_on_the_callers_scheduler_and_may_skip_the_mid_plane()
    {
        var scheduler = new CountingScheduler();
        var options = new TrackingOptions { Turns = 16, Threads = 2, Scheduler = scheduler, MidPlane = false };

        var mapped = Confirm(ModelRings.Fodo(4), options with { FrequencyMap = true });
        var forTheMap = scheduler.Tasks;
        Confirm(ModelRings.Fodo(4), options with { MomentumAperture = true });

        Assert.Null(mapped.OnMomentum);
        Assert.NotEmpty(mapped.FrequencyMap!.Points);
        Assert.InRange(forTheMap, 1, scheduler.Tasks - 1);
    }

    [Fact]
    public void A_step_wider_than_the_aperture_is_called_too_coarse()
    {
        var ring = ModelRings.Rotation(0.21, 0.3, 0, ModelRings.Thin(2, 4));

        var coarse = Confirm(ring, new() { StepM = 0.1 }).OnMomentum!;

        Assert.Equal("the tracking step of 100 mm is too coarse: the edge is anywhere from 0 to 100 mm", coarse.Warning);
        Assert.Null(coarse.Disagreement);
        Assert.Null(Confirm(ring, new()).OnMomentum!.Warning);
    }

    private static TrackingConfirmation Confirm(Lattice lattice, TrackingOptions options) =>
        Analyzer.Confirm(Analyzer.Analyze(lattice, new()), options, TestContext.Current.CancellationToken);

    private sealed class CountingScheduler : TaskScheduler
    {
        private int _tasks;

        public int Tasks => _tasks;

        protected override void QueueTask(Task task)
        {
            Interlocked.Increment(ref _tasks);
            new Thread(() => TryExecuteTask(task)).Start();
        }

        protected override bool TryExecuteTaskInline(Task task, bool taskWasPreviouslyQueued) => false;

        protected override IEnumerable<Task> GetScheduledTasks() => [];
    }
}
