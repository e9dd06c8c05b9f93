using Aia.Physics.Confirmation;
using Aia.Service.Machine;

namespace Aia.Service.Pipeline;

/// <summary>Runs stages: the one way to an answer, for the daemon, replay, <c>diff</c> and what-if. Thread-safe.</summary>
internal sealed record StageRunner(Calculator Calculator, Catalogue Catalogue)
{
    /// <summary>The site's choices, with the threads that stages may use. By default those are all cores.</summary>
    public TrackingOptions Tracking { get; init; } = Calculator.Tracking;

    /// <summary>Throws only when it is cancelled: a failure is an answer too.</summary>
    public static Answer Run(Stage stage, StageRun run)
    {
        var result = run.View.Result;
        var before = stage.Follows is { } first ? run.View.Answers.GetValueOrDefault(first) : null;
        if (before?.Failure is not null || (stage.DescribesMachine && result.Analysis is null))
        {
            return new(result, null, before?.Failure);
        }

        try
        {
            return new(result, stage.Run(run));
        }
        catch (Exception failure)
        {
            run.Cancellation.ThrowIfCancellationRequested();
            return new(result, null, failure);
        }
    }

    /// <summary>A state with its first stage alone, judged.</summary>
    public View Begin(MachineState state, Reference? reference = null) =>
        new View(Catalogue, Calculator.Calculate(state)) { Reference = reference }.Judged();

    /// <summary>The view with the answers that it or its reference lacks, judged.</summary>
    /// <param name="view">Answers that belong to an earlier result are dropped.</param>
    /// <param name="stages">Machine stages. Those that they follow are run too.</param>
    /// <param name="cancellation">Stops it.</param>
    public View Complete(View view, IEnumerable<Stage> stages, CancellationToken cancellation)
    {
        var wanted = Catalogue.WithForerunners(stages);
        var reference = view.Reference is { } own ? own with { View = Complete(own.View, wanted, cancellation) } : null;
        view = view.At(view.Result) with { Reference = reference };
        foreach (var stage in wanted.Where(stage => !view.Answers.ContainsKey(stage)))
        {
            var shared = ReferenceEquals(reference?.View.Result, view.Result) ? reference.View.Answers[stage] : null;
            view = view.With(stage, shared ?? Run(stage, new(this, view, cancellation)));
        }

        return view.Judged();
    }

    /// <summary>
    /// What a result gives as a reference that nobody marked; null if it is not fit for that.
    /// A supply that does not follow its setpoint counts at its setpoint, so that a trip is never the measure of health.
    /// </summary>
    public Reference? FirstReference(Result result)
    {
        if (result.Ring?.Problems.Any(problem => problem.Invalidates) != false)
        {
            return null;
        }

        var state = result.State;
        (int, double)[] setpoints = [.. Calculator.Site.Inputs
            .Where(input => !state.Setpoints.IsEmpty && input.Disagrees(state.Setpoints[input.Index], state[input.Index].Value))
            .Select(input => (input.Index, state.Setpoints[input.Index]))];
        View[] candidates =
        [
            new View(Catalogue, result).Judged(),
            .. setpoints.Length > 0 ? [Begin(state.WhatIf(setpoints))] : Array.Empty<View>(),
        ];
        var best = candidates.Where(view => view.Result.IsValid)
            .MaxBy(view => view.Result.Aperture is { } edge ? edge.PlusM + edge.MinusM : 0);
        return best is null || best.Status == Status.Alarm ? null : new(best, IsMarked: false);
    }
}
