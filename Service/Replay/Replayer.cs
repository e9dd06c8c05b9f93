using Aia.Physics.Analysis;
using Aia.Physics.Confirmation;
using Aia.Service.Machine;
using Aia.Service.Pipeline;
using Aia.Service.Replay.Sources;

namespace Aia.Service.Replay;

/// <summary>Part <paramref name="Number"/>, counted from 1, of a range that is cut into <paramref name="Count"/> equal spans of time.</summary>
internal readonly record struct Shard(int Number, int Count)
{
    public static Shard Whole { get; } = new(1, 1);

    public DateTimeOffset Start(IHistory history) => Edge(history, Number - 1);

    public DateTimeOffset End(IHistory history) => Edge(history, Number);

    private DateTimeOffset Edge(IHistory history, int edge) => history.From.AddTicks((long)((Int128)(history.To - history.From).Ticks * edge / Count));
}

/// <summary>A state and its row. The view is null for a row that was not computed now, or that is only the last one before the shard.</summary>
internal sealed record ReplayStep(MachineState State, ReplayRow Row, View? View, bool IsBeforeShard = false);

/// <summary>Sends a history through the daemon's calculator, on all cores. A row depends on the history alone, not on shards, threads or interrupts.</summary>
internal sealed class Replayer(Calculator calculator, IHistory history)
{
    private const int MostChangesNamed = 5;

    public TimeSpan? Every { get; init; }

    public Shard Shard { get; init; } = Shard.Whole;

    /// <summary>Null confirms nothing by tracking.</summary>
    public TrackingOptions? Tracking { get; init; }

    public ReplayColumns Columns { get; } = new(calculator.Site.Options.Momenta);

    /// <summary>The shard's steps in order, after the one before it.</summary>
    /// <param name="done">The first rows of the shard, if they have been computed before.</param>
    /// <param name="cancellation">Stops the replay.</param>
    public IEnumerable<ReplayStep> Steps(IEnumerable<ReplayRow> done, CancellationToken cancellation)
    {
        // Enough in flight to keep every core busy, and few enough to keep memory flat.
        var pending = new Queue<Task<ReplayStep>>();
        foreach (var step in Start(done, cancellation))
        {
            pending.Enqueue(step);
            while (pending.Count > 2 * Environment.ProcessorCount)
            {
                yield return pending.Dequeue().GetAwaiter().GetResult();
            }
        }

        while (pending.TryDequeue(out var step))
        {
            yield return step.GetAwaiter().GetResult();
        }
    }

    /// <summary>Every shard walks the states from the start, which is cheap, and so knows the reference, the held fit and the last change.</summary>
    private IEnumerable<Task<ReplayStep>> Start(IEnumerable<ReplayRow> done, CancellationToken cancellation)
    {
        using var rows = done.GetEnumerator();
        var (previous, reference, isInside) = ((MachineState?)null, (Result?)null, false);
        foreach (var state in history.States(Every).TakeWhile(state => Shard.Number == Shard.Count || state.Time < Shard.End(history)))
        {
            cancellation.ThrowIfCancellationRequested();
            var (before, earlierReference) = (previous, reference);
            previous = state;
            reference ??= AsReference(state);
            if (!isInside && state.Time < Shard.Start(history))
            {
                continue;
            }

            if (!isInside && before is not null)
            {
                yield return Task.Run(() => Compute(before, null, earlierReference, cancellation) with { View = null, IsBeforeShard = true }, cancellation);
            }

            isInside = true;
            var against = reference;
            yield return rows.MoveNext() ? Task.FromResult(new ReplayStep(state, rows.Current, null)) : Task.Run(() => Compute(state, before, against, cancellation), cancellation);
        }
    }

    /// <summary>Losses are measured against the first valid result.</summary>
    private Result? AsReference(MachineState state) =>
        !InputCheck.Problems(calculator.Site, state, hasBeam: false).Any(problem => problem.Invalidates) && calculator.Calculate(state) is { IsValid: true } result ? result : null;

    private ReplayStep Compute(MachineState state, MachineState? before, Result? reference, CancellationToken cancellation)
    {
        // New alarms for each row: hysteresis would tie it to all the rows before.
        var alarms = new LimitAlarms(calculator.Site.Options.Alarms);
        var result = alarms.Apply(calculator.Calculate(state), reference);
        var tracking = Tracking is not null && result.IsValid ? Analyzer.Confirm(result.Analysis!, Tracking, cancellation) : null;
        var view = new View(calculator.Site, result)
        {
            Reference = reference is null ? null : new(reference, IsMarked: false),
            Tracked = tracking is null ? null : new(result, tracking, alarms.Disagreement(tracking)),
        };
        return new(state, new(state.Time, view.Status.Label(), Columns.Of(result, tracking?.OnMomentum), Changed(before, state), view.Concerns.IsEmpty ? "" : view.Message), view);
    }

    private string Changed(MachineState? before, MachineState state)
    {
        string[] labels = before is null ? [] : [.. calculator.Site.MovedSupplies(before, state).OrderBy(input => input.Kind).Select(input => input.Label)];
        return string.Join("; ", labels.Take(MostChangesNamed)) + (labels.Length > MostChangesNamed ? $"; and {labels.Length - MostChangesNamed} more" : "");
    }
}
