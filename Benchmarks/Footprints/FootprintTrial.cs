using System.Runtime.Intrinsics;
using Aia.Physics.Analysis;
using Aia.Physics.Confirmation;
using Aia.Physics.Footprints;
using Aia.Physics.Optics;

namespace Aia.Benchmarks.Footprints;

/// <summary>One state: random launch points in its tracked x–y aperture, with their tunes found both ways.</summary>
internal sealed class FootprintTrial
{
    public const int Turns = 1024;

    private const int Rays = 9, StepsOnRay = 20, InnerPoints = 100, OuterPoints = 60;

    /// <summary>Points beyond the aperture show whether a lost particle is ever called valid.</summary>
    private const double Third = 1.0 / 3, Beyond = 1.1;

    public FootprintTrial(MomentumAnalysis momentum, Random random)
    {
        Momentum = momentum;
        var toPhysical = momentum.RingOptics.Modes!.ToPhysical;
        var stepXM = Math.Min(momentum.Aperture!.Value.PlusM, momentum.Aperture.Value.MinusM) / StepsOnRay;
        var stepYM = stepXM * toPhysical[2, 2] / toPhysical[0, 0];
        Vector256<double>[] steps = [.. Enumerable.Range(0, Rays)
            .Select(ray => Step(Math.Clamp(ray / (Rays - 1.0), 0.01, 0.99)))
            .Select(step => Vector256.Create(step.XM, 0, step.YM, 0))];
        var reaches = new TrackingRun(new() { Turns = Turns, Threads = 1 }, default).Scan(momentum.RingOptics, steps, StepsOnRay + 4);

        // The inner points are even in area.
        Inner = Analyze([.. Enumerable.Range(0, InnerPoints).Select(_ => Draw(Third * Math.Sqrt(random.NextDouble())))]);
        Outer = Analyze([.. Enumerable.Range(0, OuterPoints).Select(_ => Draw(double.Lerp(Third, Beyond, random.NextDouble())))]);

        LaunchPoint Step(double halfTurns) => new(stepXM * double.CosPi(halfTurns), stepYM * double.SinPi(halfTurns));

        LaunchPoint Draw(double share)
        {
            var halfTurns = random.NextDouble();
            var ray = halfTurns * (Rays - 1);
            var count = share * double.Lerp(reaches[(int)ray].Steps, reaches[(int)ray + 1].Steps, ray % 1);
            return new(count * Step(halfTurns).XM, count * Step(halfTurns).YM);
        }
    }

    public MomentumAnalysis Momentum { get; }

    /// <summary>Within a third of the aperture.</summary>
    public ImmutableArray<FootprintPoint> Inner { get; }

    public ImmutableArray<FootprintPoint> Outer { get; }

    /// <summary>In the worse plane. A particle that is lost, or has no steady tracked tunes, counts as wholly wrong.</summary>
    public static double Error(PlanePair? tune, PlanePair? truth) => (tune, truth) is ({ } found, { } tracked)
        ? Math.Max(Math.Abs(Math.IEEERemainder(found.X - tracked.X, 1)), Math.Abs(Math.IEEERemainder(found.Y - tracked.Y, 1)))
        : 1;

    /// <summary>With no points, on the default grid.</summary>
    public ImmutableArray<FootprintPoint> Analyze(ImmutableArray<LaunchPoint> points) =>
        FootprintAnalyzer.Analyze(Momentum, new() { Points = points, TrackedTurns = Turns }, new() { MaxDegreeOfParallelism = 1 })!.Points;
}
