using System.Runtime.Intrinsics;
using Aia.Physics.Analysis;
using Aia.Physics.Confirmation;
using Aia.Physics.Lattices;
using Aia.Physics.Optics;

namespace Aia.Benchmarks.Accuracy;

/// <summary>One side of one state at one momentum, in metres. The second tracking is on a grid 1 % wider.</summary>
internal readonly record struct EdgeTrial(double? Estimate, double Tracked, double TrackedAgain, double? Torus, bool InRange);

/// <summary>One point of a detuning curve. The error is infinite where tracking loses the particle.</summary>
internal readonly record struct TuneTrial(bool Valid, bool FromInvariant, double Error, double ShareOfAperture);

/// <summary>The first stage's results for one state, beside those of 1,024-turn tracking. The tests compile this file too.</summary>
internal sealed record Trial(int Unstable, ImmutableArray<EdgeTrial> Edges, ImmutableArray<TuneTrial> Tunes, double? AreaError)
{
    /// <summary>Tracking's grid has about this many steps on the wider side.</summary>
    private const int Steps = 50;

    public static Trial Of(Lattice state, ImmutableArray<double> momenta, bool area, int? order = null)
    {
        var analysis = Analyzer.Analyze(state, new() { Momenta = momenta, Order = order });
        var (edges, tunes) = (new List<EdgeTrial>(), new List<TuneTrial>());
        foreach (var momentum in analysis.Momenta.Where(momentum => momentum.Status == MotionStatus.Stable))
        {
            var options = new TrackingOptions { Threads = 1, StepM = StepM(momentum.RingOptics) };
            var tracked = MidPlaneTracking.Track(momentum, new(options, default))!;
            var again = MidPlaneTracking.Edges(momentum, new(options with { StepM = 1.01 * options.StepM }, default));
            if (momentum.Aperture is not null || tracked.PlusLimit != ApertureLimit.None || tracked.MinusLimit != ApertureLimit.None)
            {
                edges.Add(Side(momentum, tracked, side => side.PlusM, again.StepM * again.Plus.Steps));
                edges.Add(Side(momentum, tracked, side => side.MinusM, again.StepM * again.Minus.Steps));
            }

            tunes.AddRange(momentum.Detuning.Zip(tracked.Tunes, (point, tune) => new TuneTrial(
                point.Valid,
                point.Source == TuneSource.Invariant,
                Math.Abs((point.Tune - tune) ?? double.PositiveInfinity),
                point.AmplitudeM / (point.AmplitudeM > 0 ? tracked.Aperture.PlusM : -tracked.Aperture.MinusM))));
        }

        var unstable = analysis.Momenta.Count(momentum => momentum.Status != MotionStatus.Stable);
        return new(
            unstable, [.. edges], [.. tunes], area && analysis.OnMomentum.Status == MotionStatus.Stable ? ErrorOfArea(analysis) : null);
    }

    /// <summary>From tracking alone, so that the truth owes nothing to the estimate, and shares no launch point with it.</summary>
    private static double StepM(RingOptics optics)
    {
        var run = new TrackingRun(new() { Threads = 1, Turns = 128 }, default);
        var reachM = 0.2;
        for (var steps = 0; steps < 8 && reachM > 1e-4;)
        {
            var step = Vector256.CreateScalar(reachM / 16);
            steps = run.Scan(optics, [step, -step], 16).Max(reach => reach.Steps);
            reachM = step[0] * (steps + 1);
        }

        return reachM / (1.15 * Steps);
    }

    /// <summary>Tracking knows its edge only to a step, so the range need only meet that step.</summary>
    private static EdgeTrial Side(MomentumAnalysis momentum, TrackedMomentum tracked, Func<MidPlaneAperture, double> side, double againM)
    {
        var trackedM = side(tracked.Aperture);
        var inRange = momentum.ApertureRange is { } range && trackedM + tracked.StepM >= side(range.Low) && trackedM <= side(range.High);
        return new(Read(momentum.Aperture), trackedM, againM, Read(momentum.OutermostTorusAperture), inRange);

        double? Read(MidPlaneAperture? aperture) => aperture is { } known ? side(known) : null;
    }

    private static double ErrorOfArea(RingAnalysis analysis)
    {
        var tracked = Analyzer.Confirm(analysis, new() { Threads = 1, MidPlane = false, FrequencyMap = true }).FrequencyMap!;
        return ((Analyzer.EstimateTransverse(analysis)!.Aperture?.AreaM2 ?? 0) / tracked.Aperture.AreaM2) - 1;
    }
}
