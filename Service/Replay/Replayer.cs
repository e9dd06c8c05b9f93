using Aia.Service.Machine;
using Aia.Service.Pipeline;
using Aia.Service.Replay.Sources;
using Aia.Service.Sites;
using Aia.Service.Stages;

namespace Aia.Service.Replay;

/// <summary>
/// Part <paramref name="Number"/>, counted from 1, of a range that is cut into <paramref name="Count"/> equal spans of time.
/// </summary>
internal readonly record struct Shard(int Number, int Count)
{
    public static Shard Whole { get; } = new(1, 1);

    public DateTimeOffset Start(IHistory history) => Edge(history, Number - 1);

    public DateTimeOffset End(IHistory history) => Edge(history, Number);

    private DateTimeOffset Edge(IHistory history, int edge) =>
        history.From.AddTicks((long)((Int128)(history.To - history.From).Ticks * edge / Count));
}

/// <summary>
/// A state and its row. The view is null for a row that was not computed now, or that is only the last one before the shard.
/// </summary>
internal sealed record ReplayStep(MachineState State, ReplayRow Row, View? View, bool IsBeforeShard = false);

/// <summary>
/// Sends a history through the daemon's stages, on all cores. A row depends on the history alone, not on shards, threads or interrupts.
/// </summary>
internal sealed class Replayer(StageRunner runner, IHistory history, ImmutableArray<Stage> stages, PastReferences references)
{
    private const int MostChangesNamed = 5;

    public TimeSpan? Every { get; init; }

    public Shard Shard { get; init; } = Shard.Whole;

    public ReplayColumns Columns { get; } = new(runner.Catalogue);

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

    /// <summary>
    /// Every shard walks the states from the start, which is cheap, and so knows the reference, the held fit and the last change.
    /// </summary>
    private IEnumerable<Task<ReplayStep>> Start(IEnumerable<ReplayRow> done, CancellationToken cancellation)
    {
        using var rows = done.GetEnumerator();
        var (previous, isInside, number) = (((MachineState State, Reference? Reference)?)null, false, 0L);
        foreach (var state in history.States(Every).TakeWhile(state => Shard.Number == Shard.Count || state.Time < Shard.End(history)))
        {
            cancellation.ThrowIfCancellationRequested();
            var (before, reference, sequence) = (previous, references.For(state, cancellation), number + 1);
            (previous, number) = ((state, reference), sequence);
            if (!isInside && state.Time < Shard.Start(history))
            {
                continue;
            }

            if (!isInside && before is { } last)
            {
                yield return Task.Run(
                    () => Compute(last.State, null, last.Reference, 0, cancellation) with { View = null, IsBeforeShard = true },
                    cancellation);
            }

            isInside = true;
            yield return rows.MoveNext() ? Task.FromResult(new ReplayStep(state, rows.Current, null))
                : Task.Run(() => Compute(state, before?.State, reference, sequence, cancellation), cancellation);
        }
    }

    /// <summary>Each row is judged by itself: hysteresis would tie it to all the rows before.</summary>
    private ReplayStep Compute(
        MachineState state, MachineState? before, Reference? reference, long sequence, CancellationToken cancellation)
    {
        var result = runner.Calculator.Calculate(state) with { Sequence = sequence };
        var view = runner.Complete(new(runner.Catalogue, result) { Reference = reference }, result.IsValid ? stages : [], cancellation);
        return new(
            state,
            new(state.Time, view.Status.Label(), Columns.Of(view), Changed(before, state), view.Concerns.IsEmpty ? "" : view.Message),
            view);
    }

    private string Changed(MachineState? before, MachineState state)
    {
        // Correctors move all day, and would hide the rest.
        IEnumerable<Input> moved = before is null
            ? []
            : runner.Catalogue.Site.MovedSettings(before, state).OrderBy(input => input.Kind == InputKind.Corrector);
        string[] labels = [.. moved.Select(input => input.Label)];
        return string.Join("; ", labels.Take(MostChangesNamed))
            + (labels.Length > MostChangesNamed ? $"; and {labels.Length - MostChangesNamed} more" : "");
    }
}
