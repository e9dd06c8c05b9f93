using Aia.Service.Machine;
using Aia.Service.Sites;

namespace Aia.Service.Pipeline;

/// <summary>All that is known of one state. In the daemon, an answer may belong to an earlier result, and says to which.</summary>
internal sealed record View(Catalogue Catalogue, Result Result)
{
    public Site Site => Catalogue.Site;

    public ImmutableDictionary<Stage, Answer> Answers { get; init; } = [];

    public Reference? Reference { get; init; }

    /// <summary>In the daemon, a newer state than the result's, from which to read the gauges: they cause no result of their own.</summary>
    public MachineState? Gauges { get; init; }

    public Health Health { get; init; } = new();

    /// <summary>Whether the first stage has fallen too far behind the inputs.</summary>
    public bool IsStale { get; init; }

    /// <summary>The stages whose answers are too old.</summary>
    public ImmutableHashSet<Stage> Late { get; init; } = [];

    /// <summary>What is wrong with the daemon itself: its journal, its reference, or how it is fed.</summary>
    public ImmutableArray<Concern> Faults { get; init; } = [];

    /// <summary>The judge's findings. Empty when all is well.</summary>
    public ImmutableArray<Concern> Concerns { get; init; } = Result.Concerns;

    public Status Status => Concerns.Worst();

    public string Message => Concerns.InWords();

    public static View Starting(Catalogue catalogue) =>
        new(catalogue, new(MachineState.Empty(catalogue.Site), null, null, [new(Status.Starting, Topic.Model, "waiting for the inputs")]));

    /// <summary>A state with the newest readings of the gauges, and of the current that they may be taken from.</summary>
    public MachineState WithGauges(MachineState state) => Gauges is not { } newest ? state : Site.Inputs
        .Where(input =>
            input.IsGauge || (input.Kind == InputKind.BeamCurrent && IsAboveThreshold(input, state) && IsAboveThreshold(input, newest)))
        .Aggregate(state, (merged, input) => merged.With(input.Index, newest[input.Index]));

    public View With(Stage stage, Answer answer) => this with { Answers = Answers.SetItem(stage, answer) };

    /// <summary>One result with only its own answers, and nothing of the daemon. It is not judged yet.</summary>
    public View At(Result result) => new(Catalogue, result)
    {
        Answers = Answers.RemoveRange(Answers.Where(answer => !ReferenceEquals(answer.Value.Result, result)).Select(answer => answer.Key)),
        Reference = Reference,
    };

    /// <summary>
    /// For whatever keeps a view. A what-if's answer holds a view too, so keeping those would chain each view to all before it.
    /// </summary>
    public View WithMachineAnswersOnly() =>
        this with { Answers = Answers.RemoveRange(Answers.Keys.Where(stage => !stage.DescribesMachine)) };

    /// <summary>Whether there is a beam belongs to the state itself.</summary>
    private static bool IsAboveThreshold(Input input, MachineState state) =>
        state[input.Index] is { IsUsable: true, Value: var value } && value >= input.Threshold;
}

/// <summary>What results are compared with: the state that an operator marked, or else the first good one.</summary>
internal sealed record Reference(View View, bool IsMarked)
{
    public Result Result => View.Result;

    /// <summary>The verdict on it at the time, if it was marked while not all was well.</summary>
    public string? Note { get; init; }
}
