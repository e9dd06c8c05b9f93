using System.Runtime.Intrinsics;
using Aia.Physics.Analysis;
using Aia.Physics.Optics;
using Aia.Physics.Tracking;

namespace Aia.Physics.Confirmation;

/// <summary>Tracks a fan of rays over the half-plane y ≥ 0, for its aperture and the tunes inside.</summary>
internal static class FrequencyMapping
{
    private const int StepsOnRay = 40;

    /// <summary>The rounding error of a tune.</summary>
    private const double LeastDrift = 1e-16;

    public static FrequencyMap Track(MomentumAnalysis momentum, TrackingRun run)
    {
        var optics = momentum.RingOptics;
        var (modes, linear) = (optics.Modes!, optics.Linear!);
        var stepXM = 1.1 * WidthM(momentum, run) / StepsOnRay;
        var stepM = new PlanePair(stepXM, stepXM * TransverseRays.Aspect(modes));
        var steps = Array.ConvertAll(TransverseRays.Directions(modes), direction => stepXM * direction);
        var points = new List<FrequencyPoint>();
        var reaches = run.Scan(optics, steps, StepsOnRay, TrackWithTunes);
        return new(
            new([.. steps.Zip(reaches, (step, reach) => (reach.Steps * step[0], reach.Steps * step[2]))]),
            [.. reaches.Select(reach => reach.Limit)],
            stepM,
            [.. points]);

        bool[] TrackWithTunes(Bunch bunch, Vector256<double>[] launches)
        {
            var offsets = Array.ConvertAll(launches, launch => launch - linear.ClosedOrbit.Vector);
            var observer = new TuneObserver(modes, launches.Length, run.Options.Turns, vertical: true);
            var survived = bunch.Track(launches, run.Options.Turns, observer);
            points.AddRange(Enumerable.Range(0, launches.Length).Where(i => survived[i]).Select(i => new FrequencyPoint(
                offsets[i][0],
                offsets[i][2],
                new(Math.Floor(linear.Tune.X) + observer.Tune(i).X, Math.Floor(linear.Tune.Y) + observer.Tune(i).Y),
                Math.Log10(Math.Max(observer.Drift(i), LeastDrift)))));
            return survived;
        }
    }

    /// <summary>The wider side of the mid-plane. The estimate knows no walls, so where they count it is tracked.</summary>
    private static double WidthM(MomentumAnalysis momentum, TrackingRun run)
    {
        if (momentum.Aperture is { } estimate && !run.Options.PhysicalApertures)
        {
            return Math.Max(estimate.PlusM, estimate.MinusM);
        }

        var (stepM, plus, minus) = MidPlaneTracking.Edges(momentum, run);
        return stepM * Math.Max(1, Math.Max(plus.Steps, minus.Steps));
    }
}
