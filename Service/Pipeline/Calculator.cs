using System.Diagnostics;
using Aia.Physics.Analysis;
using Aia.Physics.Confirmation;
using Aia.Physics.Lattices;
using Aia.Physics.Optics;
using Aia.Service.Machine;
using Aia.Service.Sites;

namespace Aia.Service.Pipeline;

/// <summary>
/// From a machine state to its result: the one path that live, replay and what-if share. Thread-safe, and a pure function of the state.
/// </summary>
internal sealed class Calculator
{
    /// <summary>Beyond this many, an outage is one summary instead of a list.</summary>
    private const int MostProblemsNamed = 3;

    private readonly AnalysisOptions _options;
    private readonly Func<Lattice, AnalysisOptions, RingAnalysis> _analyze;

    /// <summary>Analyses the design ring once. That refuses bad options at once, and compiles the hot code.</summary>
    public Calculator(Site site, Func<Lattice, AnalysisOptions, RingAnalysis>? analyze = null)
    {
        Site = site;
        Model = new(site);
        _analyze = analyze ?? Analyzer.Analyze;
        _options = new()
        {
            Momenta = site.Options.Momenta,
            Order = site.Options.Analysis.Order,
            ObservationPoint = site.Options.Analysis.ObservationPoint,
        };
        Analyzer.Analyze(site.Lattice, _options with { Momenta = [] });
    }

    public Site Site { get; }

    public RingModel Model { get; }

    /// <summary>The site's choices for <see cref="Analyzer.Confirm"/>.</summary>
    public TrackingOptions Tracking => new()
    {
        Turns = Site.Options.Tracking.Turns,
        StepM = Site.Options.Tracking.StepMm / 1e3,
        PhysicalApertures = Site.Options.Tracking.PhysicalApertures,
    };

    /// <summary>Never throws: a failure is a result too.</summary>
    public Result Calculate(MachineState state, bool onMomentumOnly = false)
    {
        var start = Stopwatch.GetTimestamp();
        try
        {
            var ring = Model.Build(state);
            var analysis = _analyze(ring.Lattice, onMomentumOnly ? _options with { Momenta = [] } : _options);
            return new(
                state,
                ring,
                analysis,
                [.. OfInputs(ring.Problems), .. OfAnalysis(analysis)])
            { CalcTime = Stopwatch.GetElapsedTime(start) };
        }
        catch (Exception failure)
        {
            var message = $"the calculation failed: {failure.Message} ({failure.GetType().Name})";
            return new(state, null, null, [new(Status.Failed, Topic.Model, message)]) { Failure = failure };
        }
    }

    private static IEnumerable<Concern> OfInputs(ImmutableArray<InputProblem> problems)
    {
        foreach (var group in problems.GroupBy(problem => problem.Invalidates))
        {
            var (status, fault) = group.Key ? (Status.BadInputs, "missing or bad") : (Status.Warning, "doubtful");
            string[] messages = [.. group.Select(problem => problem.Message)];
            foreach (var message in messages.Length > MostProblemsNamed ? [$"{messages.Length} inputs are {fault}, first: {messages[0]}"] : messages)
            {
                yield return new(status, Topic.Model, message);
            }
        }
    }

    private static IEnumerable<Concern> OfAnalysis(RingAnalysis analysis) => analysis.OnMomentum switch
    {
        { Status: MotionStatus.Unstable, Message: var reason } => [new(Status.Unstable, Topic.Model, reason!)],
        { Status: MotionStatus.NoClosedOrbit, Message: var reason } => [new(Status.NoOrbit, Topic.Model, reason!)],
        { Message: { } doubt } => [new(Status.Warning, Topic.Invariant, doubt)],
        { Aperture: null } => [new(Status.Failed, Topic.Model, "no aperture can be computed: look for a setting that is far out of range")],
        _ => [],
    };
}
