using Aia.Epics.ChannelAccess;
using Aia.Service.Sites;

namespace Aia.Service.Pipeline;

internal enum StageKind
{
    /// <summary>Follows each result and says more about its state: live, replayed, compared, tried, or the reference.</summary>
    Machine,

    /// <summary>Follows each live result, and any new request, but is no part of the verdict.</summary>
    Explanation,

    /// <summary>Runs once for each request, on the state of that moment.</summary>
    OnRequest,
}

/// <summary>What a stage made of one result.</summary>
/// <param name="Result">The first-stage result that it belongs to.</param>
/// <param name="Value">Null if there is nothing to say, as for an unstable ring.</param>
/// <param name="Failure">What it threw.</param>
internal sealed record Answer(Result Result, object? Value, Exception? Failure = null);

/// <summary>A calculation that follows the first stage. It says what to compute; the runner owns threads, failure and age.</summary>
internal abstract class Stage(string name, string title) : QuantityGroup(name, title)
{
    public StageKind Kind { get; init; }

    /// <summary>The stage whose answer, for the same state, it needs. Null is the first.</summary>
    public Stage? Follows { get; init; }

    /// <summary>Why a site cannot have it, naming the missing key; or null. Its PVs are then INVALID, and raise no alarm.</summary>
    public Func<Site, string?> Lacks { get; init; } = _ => null;

    /// <summary>How many times <c>trigger.staleSeconds</c> its answer may be out of date.</summary>
    public double Patience { get; init; } = 1;

    /// <summary>For a stage on request: whether the machine has left the state that its answer belongs to.</summary>
    public Func<View, bool> IsOutdated { get; init; } = _ => false;

    public override bool DescribesMachine => Kind == StageKind.Machine;

    public override Result? ResultIn(View view) => view.Answers.GetValueOrDefault(this)?.Result;

    /// <summary>One empty answer is like another.</summary>
    public override object? SourceIn(View view) =>
        view.Answers.GetValueOrDefault(this) is { } answer && (answer.Value ?? answer.Failure) is not null ? answer : null;

    /// <summary>What it shows is as doubtful as the result that it belongs to, and no better than the present one.</summary>
    public override IEnumerable<Concern> Doubts(View view) => DescribesMachine
        ? [.. ResultIn(view)?.Concerns ?? [], .. view.Concerns]
        : [.. view.Concerns.Where(concern => concern.Status.IsBlind()), .. ConcernsIn(view), .. Mirror?.Other(view)?.Concerns ?? []];

    /// <summary>A failure, an answer that is too old, and whatever the answer itself has to say.</summary>
    public IEnumerable<Concern> ConcernsIn(View view)
    {
        var answer = view.Answers.GetValueOrDefault(this);
        if (answer?.Failure is { } failure)
        {
            yield return new(Status.Warning, Topic, $"the {Name} stage failed: {failure.Message}");
        }

        if (view.Late.Contains(this))
        {
            var message = $"the {Name} stage has fallen behind: its numbers belong to an earlier state";
            yield return new(Status.Warning, Topic, message) { Cause = AlarmStatus.Timeout };
        }

        if (IsOutdated(view))
        {
            yield return new(Status.Warning, Topic, $"the machine has changed since the {Name} was asked for");
        }

        foreach (var concern in answer is { Value: { } value, Result.IsValid: true } ? ConcernsOf(value) : [])
        {
            yield return concern;
        }
    }

    public abstract object? Run(StageRun run);

    protected abstract IEnumerable<Concern> ConcernsOf(object value);
}

/// <inheritdoc/>
internal sealed class Stage<T>(string name, string title) : Stage(name, title)
    where T : class
{
    /// <summary>A machine stage is only asked where the first stage has an analysis, and must not depend on the reference.</summary>
    public required Func<StageRun, T?> Compute { get; init; }

    /// <summary>What an answer says against the machine or itself, beyond the limits of its numbers.</summary>
    public Func<T, IEnumerable<(Status Status, string Message)>> Objections { get; init; } = _ => [];

    /// <summary>Its newest answer, which may belong to an earlier result.</summary>
    public T? In(View view) => (T?)view.Answers.GetValueOrDefault(this)?.Value;

    public override object? Run(StageRun run) => Compute(run);

    protected override IEnumerable<Concern> ConcernsOf(object value) =>
        Objections((T)value).Select(objection => new Concern(objection.Status, Topic, objection.Message));
}
