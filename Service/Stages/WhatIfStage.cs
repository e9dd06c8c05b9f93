using Aia.Epics.ChannelAccess;
using Aia.Service.Pipeline;
using static Aia.Service.Pipeline.Quantity;

namespace Aia.Service.Stages;

/// <summary>The verdict that a request would get, beside the state that it started from.</summary>
internal sealed record WhatIfAnswer(WhatIfRequest Request, View Before, View After);

/// <summary>Tries settings on a copy of the machine. In the daemon a request stands, and follows the machine, until an empty one ends it.</summary>
internal static class WhatIfStage
{
    public static Stage<WhatIfAnswer> Stage { get; } = new("whatif", "What if")
    {
        Kind = StageKind.Explanation,
        Patience = 12,
        Compute = Compute,
        Mirror = new("WHATIF", "What-if", view => Stage!.In(view)?.After),
        Counter = "WHATIF:SEQ",
        Quantities = _ =>
        [
            Choice("WHATIF:STATUS", "State of the what-if result", StatusMeaning.Labels, view => (int?)Stage!.In(view)?.After.Status),
            Text("WHATIF:MESSAGE", "The request answered, and its state", view =>
                Stage!.In(view) is { } answer ? $"{answer.After.Message} ({answer.Request})" : "No request"),
        ],
    };

    public static Quantity Control { get; } =
        Text("WHATIF:REQUEST", "Write PV=VALUE pairs to try; empty ends", _ => null, WhatIfRequest.MaxLength) with { Write = Ask };

    /// <summary>Judged as the daemon would judge it: against the same reference, and with the alarms that stand now.</summary>
    /// <param name="runner">It has the threads.</param>
    /// <param name="request">What to try.</param>
    /// <param name="before">With no reference of its own, it serves as one.</param>
    /// <param name="stages">The machine stages to run.</param>
    /// <param name="cancellation">Stops it.</param>
    public static WhatIfAnswer Try(this StageRunner runner, WhatIfRequest request, View before, IEnumerable<Stage> stages, CancellationToken cancellation)
    {
        var state = before.Result.State.WhatIf(request.Settings.Select(setting => (setting.Input.Index, setting.Value)));
        var after = runner.Begin(state, before.Reference ?? runner.FirstReference(before.Result));
        return new(request, before, runner.Complete(after, stages, cancellation).Judged(previous: before));
    }

    private static void Ask(IRequests requests, PvValue text)
    {
        var request = WhatIfRequest.Parse(requests.View.Site, text.Text);
        requests.Ask(Stage, request.Settings.IsEmpty ? null : request);
    }

    /// <summary>A new request is first answered with tracking alone, since the slowest stages take seconds.</summary>
    private static WhatIfAnswer? Compute(StageRun run)
    {
        if (run.Request is not WhatIfRequest request)
        {
            return null;
        }

        var quick = run.Runner.Try(request, run.View, [TrackingStage.Stage], run.Cancellation);
        if (!ReferenceEquals(Stage.In(run.View)?.Request, request))
        {
            run.Interim(quick);
        }

        return quick with { After = run.Runner.Complete(quick.After, run.View.Catalogue.MachineStages, run.Cancellation).Judged(previous: run.View) };
    }
}
