using System.Diagnostics;
using System.Runtime.Intrinsics;
using Aia.Physics.Analysis;
using Aia.Physics.Confirmation;
using Aia.Physics.Footprints;
using Aia.Physics.Optics;
using Aia.Physics.Tracking;
using MathNet.Numerics.Statistics;

namespace Aia.Benchmarks.Footprints;

/// <summary>
/// The time for 100 points, with the map and the normal form, against tracking them on the same core. Tracking gets the fewest
/// turns with which 90 % of the valid points are as near to the truth as with the invariants, or else just within 1e-3.
/// </summary>
internal static class FootprintCost
{
    public const string Header =
        "| Ring | Within a third: ms | Against tracking as accurate | Against tracking to 1e-3 "
        + "| Default grid: ms | Against tracking as accurate | Against tracking to 1e-3 |\n|---|---|---|---|---|---|---|";

    private const int States = 9, Repeats = 3;
    private const double Share = 0.9;

    private static readonly int[] Ladder = [16, 24, 32, 40, 48, 64, 80, 96, 112, 128, 160, 192, 256, 384, 512];

    public static string Row(string name, FootprintTrial[] trials)
    {
        var some = trials.Take(States).ToList();
        var inner = Compare([.. some.Select(trial => new Case(trial.Momentum, trial.Inner))]);
        var grid = Compare([.. some.Select(trial => new Case(trial.Momentum, trial.Analyze([])))]);
        return $"| {name} | {inner} | {grid} |";
    }

    private static string Compare(Case[] cases)
    {
        var ownError = ErrorOf(item => [.. item.Points.Select(point => point.Tune)]);
        var ownMs = cases.Average(item => Milliseconds(() => FootprintAnalyzer.Analyze(item.Momentum, item.Options)));
        return $"{ownMs:F1} | {Against(ownError)} | {Against(1e-3)}";

        double ErrorOf(Func<Case, PlanePair?[]> tunes) => cases
            .SelectMany(item => tunes(item).Zip(item.Truth))
            .Where(pair => pair.Second is not null)
            .Select(pair => FootprintTrial.Error(pair.First, pair.Second))
            .Quantile(Share);

        string Against(double error)
        {
            var turns = Ladder.FirstOrDefault(count => ErrorOf(item => Track(item, count)) <= error, Ladder[^1]);
            return $"{ownMs / cases.Average(item => Milliseconds(() => Track(item, turns))):F2} ({turns} turns)";
        }
    }

    /// <summary>As the frequency map does, with nothing of the footprint's.</summary>
    private static PlanePair?[] Track(Case item, int turns)
    {
        var optics = item.Momentum.RingOptics;
        var origin = optics.ClosedOrbitPoint!.Value.Vector;
        Vector256<double>[] points = [.. item.Options.Points.Select(launch => origin + Vector256.Create(launch.XM, 0, launch.YM, 0))];
        var observer = new TuneObserver(optics.Modes!, points.Length, turns, vertical: true);
        var survived = new Bunch(optics.Ring).Track(points, turns, observer);

        return [.. survived.Select((alive, i) => alive ? observer.Tune(i) : (PlanePair?)null)];
    }

    /// <summary>The least of a few short runs, which other load on the machine seldom spoils.</summary>
    private static double Milliseconds(Action work) => Enumerable.Range(0, Repeats).Min(_ =>
    {
        var start = Stopwatch.GetTimestamp();
        work();
        return Stopwatch.GetElapsedTime(start).TotalMilliseconds;
    });

    private sealed class Case
    {
        public Case(MomentumAnalysis momentum, ImmutableArray<FootprintPoint> points)
        {
            (Momentum, Points) = (momentum, points);
            Options = new() { Points = [.. points.Select(point => point.Launch)] };
            Truth = [.. points.Zip(Track(this, FootprintTrial.Turns), (point, plain) =>
                point.Valid && FootprintTrial.Error(plain, point.TrackedTune) < 1e-4 ? plain : null)];
        }

        public MomentumAnalysis Momentum { get; }

        public ImmutableArray<FootprintPoint> Points { get; }

        public FootprintOptions Options { get; }

        /// <summary>Null for a point that is not valid, or so near an axis that no number of plain turns gives both its tunes.</summary>
        public PlanePair?[] Truth { get; }
    }
}
