using Aia.Epics.ChannelAccess;
using Aia.Service.Pipeline;
using Aia.Service.Trials;
using static Aia.Service.Pipeline.Quantity;

namespace Aia.Service.Stages;

/// <summary>
/// Tries settings on a copy of the machine. In the daemon a request stands, and follows the machine, until an empty one ends it.
/// </summary>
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

    private static void Ask(IRequests requests, PvValue text)
    {
        var request = WhatIfRequest.Parse(requests.View.Site, text.Text);
        requests.Ask(Stage, request.IsEmpty ? null : request);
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

        return quick with
        {
            After = run.Runner.Complete(quick.After, run.View.Catalogue.MachineStages, run.Cancellation).Judged(previous: run.View),
        };
    }
}
