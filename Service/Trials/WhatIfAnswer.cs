using Aia.Service.Pipeline;

namespace Aia.Service.Trials;

/// <summary>The verdict that a request would get, beside the state that it started from.</summary>
internal sealed record WhatIfAnswer(WhatIfRequest Request, View Before, View After)
{
    public View Before { get; init; } = Before.WithMachineAnswersOnly();

    /// <summary>What the request comes to in that state.</summary>
    public ImmutableArray<SettingChange> Changes => Request.Changes(Before.Result.State);
}

internal static class Trying
{
    /// <summary>Judged as the daemon would judge it: against the same reference, and with the alarms that stand now.</summary>
    /// <param name="runner">It has the threads.</param>
    /// <param name="request">What to try.</param>
    /// <param name="before">With no reference of its own, it serves as one.</param>
    /// <param name="stages">The machine stages to run.</param>
    /// <param name="cancellation">Stops it.</param>
    public static WhatIfAnswer Try(
        this StageRunner runner, WhatIfRequest request, View before, IEnumerable<Stage> stages, CancellationToken cancellation)
    {
        // The copy keeps the state's fit, and takes the bunch as it is now.
        var state = before.WithGauges(before.Result.State.WhatIf([]));
        var after = runner.Begin(request.Applied(state), before.Reference ?? runner.FirstReference(before.Result));
        return new(request, before, runner.Complete(after, stages, cancellation).Judged(previous: before));
    }
}
