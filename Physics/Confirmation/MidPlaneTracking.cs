using System.Runtime.Intrinsics;
using Aia.Physics.Analysis;
using Aia.Physics.Optics;
using Aia.Physics.Tracking;

namespace Aia.Physics.Confirmation;

/// <summary>Tracks along x from the closed orbit, at one momentum.</summary>
internal static class MidPlaneTracking
{
    /// <summary>Where to start looking if the invariant has no boundary.</summary>
    private const double UnboundedGuessM = 0.1;

    private const int StepsInAperture = 50, SectionCount = 12, SectionTurns = 512;

    /// <summary>With fewer steps inside it, an edge is not known to a fifth.</summary>
    private const int LeastSteps = 5;

    public static TrackedMomentum? Track(MomentumAnalysis momentum, TrackingRun run)
    {
        if (momentum.RingOptics is not { Modes: { } modes } optics)
        {
            return null;
        }

        var (stepM, plus, minus) = Edges(momentum, run);
        var aperture = new MidPlaneAperture(plus.Steps * stepM, minus.Steps * stepM);
        double?[] disagreements =
            [Disagreement(momentum.Aperture?.PlusM, plus, stepM), Disagreement(momentum.Aperture?.MinusM, minus, stepM)];
        return new()
        {
            Aperture = aperture,
            StepM = stepM,
            PlusLimit = plus.Limit,
            MinusLimit = minus.Limit,
            Warning = CoarseStepWarning(plus, stepM) ?? CoarseStepWarning(minus, stepM),
            Tunes = Tunes(momentum, modes, run),
            Disagreement = disagreements.MaxBy(side => side is { } value ? Math.Abs(value) : -1),
            PoincareSections = run.Options.PoincareSections ? Sections(optics, aperture.PlusM + stepM, run) : [],
        };
    }

    public static (double StepM, RayReach Plus, RayReach Minus) Edges(MomentumAnalysis momentum, TrackingRun run)
    {
        var widerM = momentum.Aperture is { } estimate ? Math.Max(estimate.PlusM, estimate.MinusM) : UnboundedGuessM;
        var guessM = Math.Clamp(widerM, 1e-4, UnboundedGuessM);
        var stepM = run.Options.StepM ?? RoundStep(guessM / StepsInAperture);
        var reaches = run.Scan(momentum.RingOptics, [AlongX(stepM), AlongX(-stepM)], (int)Math.Ceiling(1.2 * guessM / stepM));
        return (stepM, reaches[0], reaches[1]);
    }

    private static string? CoarseStepWarning(RayReach reach, double stepM)
    {
        var stepMm = 1e3 * stepM;
        var (fromMm, toMm) = (reach.Steps * stepMm, (reach.Steps + 1) * stepMm);
        return reach.Limit == ApertureLimit.None || reach.Steps >= LeastSteps ? null : FormattableString.Invariant(
            $"the tracking step of {stepMm:G3} mm is too coarse: the edge is anywhere from {fromMm:G3} to {toMm:G3} mm");
    }

    /// <summary>The nearest of 1, 2 or 5 times a power of ten.</summary>
    private static double RoundStep(double stepM)
    {
        var decade = Math.Pow(10, Math.Floor(Math.Log10(stepM)));
        return Math.Round(decade * (stepM / decade) switch { < 1.5 => 1, < 3.2 => 2, < 8.5 => 5, _ => 10 }, 12);
    }

    private static Vector256<double> AlongX(double offsetM) => Vector256.CreateScalar(offsetM);

    /// <summary>Null too where the step is too coarse to tell the two apart.</summary>
    private static double? Disagreement(double? estimateM, RayReach reach, double stepM)
    {
        var unresolved = reach.Steps < LeastSteps && estimateM >= reach.Steps * stepM && estimateM <= (reach.Steps + 1) * stepM;
        return reach.Limit == ApertureLimit.Dynamic && !unresolved ? (estimateM / (Math.Max(reach.Steps, 1) * stepM)) - 1 : null;
    }

    private static ImmutableArray<double?> Tunes(MomentumAnalysis momentum, NormalModes modes, TrackingRun run)
    {
        // A particle on the closed orbit has no phase, but one a micron away has the same tune.
        Vector256<double>[] points =
            [.. momentum.Detuning.Select(point => modes.ToPhysical.Offset + AlongX(point.AmplitudeM == 0 ? 1e-6 : point.AmplitudeM))];
        var observer = new TuneObserver(modes, points.Length, run.Options.Turns, vertical: false);
        var survived = run.BunchOf(momentum.RingOptics.Ring).Track(points, run.Options.Turns, observer);
        return [.. momentum.Detuning.Select((point, i) =>
        {
            var tune = observer.Tune(i).X;
            return survived[i] ? tune + Math.Round((point.Tune ?? tune) - tune) : (double?)null;
        })];
    }

    private static ImmutableArray<PoincareSection> Sections(RingOptics optics, double edgeM, TrackingRun run)
    {
        // The last two start outside the aperture, to show unbounded motion.
        double[] amplitudesM = [.. Enumerable.Range(1, SectionCount).Select(i => edgeM * i / (SectionCount - 1.5))];
        var recorder = new Recorder([.. amplitudesM.Select(_ => new List<PhasePoint>())]);
        var origin = optics.ClosedOrbitPoint!.Value.Vector;
        var survived = run.BunchOf(optics).Track(
            [.. amplitudesM.Select(amplitude => origin + AlongX(amplitude))], Math.Min(run.Options.Turns, SectionTurns), recorder);
        return [.. amplitudesM.Select((amplitude, i) => new PoincareSection(amplitude, survived[i], [.. recorder.Points[i]]))];
    }

    private sealed record Recorder(List<PhasePoint>[] Points) : ITurnObserver
    {
        public void Observe(int particle, int turn, Vector256<double> point) => Points[particle].Add(PhasePoint.From(point));
    }
}
