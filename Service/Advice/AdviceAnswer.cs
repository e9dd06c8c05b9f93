using Aia.Physics.Advice;
using Aia.Service.Pipeline;
using Aia.Service.Trials;

namespace Aia.Service.Advice;

/// <summary>Where a request for advice stands. The numbers are those of ADVICE:STATE.</summary>
internal enum AdviceState
{
    /// <summary>Nothing was asked, or the request was cancelled.</summary>
    Idle = 0,

    Searching = 1,
    Confirming = 2,
    Advised = 3,
    NothingBetter = 4,

    /// <summary>The state allows no search, or the search threw.</summary>
    Failed = 5,
}

/// <summary>Advice, or how far the search for it has come.</summary>
/// <param name="Request">What was asked.</param>
/// <param name="Before">The state that it belongs to, with the pinned settings.</param>
/// <param name="State">Only <see cref="AdviceState.Advised"/> has changes.</param>
/// <param name="Message">One sentence for an operator.</param>
internal sealed record AdviceAnswer(AdviceRequest Request, View Before, AdviceState State, string Message)
{
    public View Before { get; init; } = Before.WithMachineAnswersOnly();

    public static ImmutableArray<string> StateLabels { get; } = ["IDLE", "SEARCHING", "CONFIRMING", "ADVISED", "NOTHING_BETTER", "FAILED"];

    /// <summary>The share of the work that is done.</summary>
    public double Progress { get; init; }

    public int Steps { get; init; }

    /// <summary>Whether time ran out before all the steps were taken.</summary>
    public bool IsCutShort { get; init; }

    public double Seconds { get; init; }

    public int Knobs { get; init; }

    public ImmutableArray<LeftOut> LeftOut { get; init; } = [];

    /// <summary>The largest first.</summary>
    public ImmutableArray<SettingChange> Changes { get; init; } = [];

    /// <summary>With no changes, that is <see cref="Before"/>.</summary>
    public View After
    {
        get => field ?? Before;
        init;
    }

    public ConfirmedReaches? ReachesBefore { get; init; }

    public ConfirmedReaches? ReachesAfter { get; init; }

    /// <summary>The momenta of those reaches.</summary>
    public ImmutableArray<double> Momenta { get; init; } = [];

    public string StateLabel => StateLabels[(int)State];

    public bool IsFinal => State is AdviceState.Advised or AdviceState.NothingBetter;

    /// <summary>Of the smaller side at δ = 0, by tracking; null until it is final, and where there was no aperture before.</summary>
    public double? GainPercent =>
        IsFinal && SmallerSideM(Before) is > 0 and var beforeM ? 100 * ((SmallerSideM(After) / beforeM) - 1) : null;

    public static double? SmallerSideM(View view) =>
        Worsening.TrackedAt(view, 0)?.Aperture is { } aperture ? Math.Min(aperture.PlusM, aperture.MinusM) : null;
}
