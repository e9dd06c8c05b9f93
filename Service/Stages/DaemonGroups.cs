using Aia.Service.Pipeline;
using Aia.Service.Sites;
using static Aia.Service.Pipeline.Quantity;

namespace Aia.Service.Stages;

/// <summary>The PVs that no stage computes: the reference, the daemon's health, and the controls.</summary>
internal static class DaemonGroups
{
    public static QuantityGroup Reference { get; } = new("reference", "Reference")
    {
        Shows = view => view.Reference,
        Mirror = new("REF", "Ref.", view => view.Reference?.View),
        Quantities = _ =>
        [
            Text(
                "REF:TIME",
                "When the reference was taken, in UTC",
                view => view.Reference?.Result.State.Time.UtcDateTime.ToString("O"),
                64),
            Choice("REF:SOURCE", "Whether an operator marked it", ["FIRST_RESULT", "MARKED"], view =>
                view.Reference is { } reference ? Convert.ToInt32(reference.IsMarked) : null),
            Text("REF:NOTE", "What was wrong when it was marked", view => view.Reference?.Note),
        ],
    };

    public static QuantityGroup Health { get; } = new("health", "Health")
    {
        Shows = view => view.Health,
        Quantities = site =>
        [
            .. site.Find(InputKind.BeamCurrent) is null
                ? Array.Empty<Quantity>()
                : [Number("INPUTS:CURRENT", "Beam current, as last read", "mA", 1, BeamCurrentMa)],
            Count("INPUTS:TOTAL", "Inputs of the site", view => view.Health.Inputs),
            Count("INPUTS:CONNECTED", "Inputs that are connected", view => view.Health.ConnectedInputs),
            Number("INPUTS:RATE", "Values arriving", "Hz", 0, view => view.Health.UpdatesPerSecond),
            Number("LATENCY:MS", "From a settled change to its result", "ms", 1, view => view.Health.Latency.TotalMilliseconds),
            Count("SKIPPED", "Input moves replaced before computing", view => view.Health.SkippedStates),
            Count("JOURNAL:MISSED", "Results that the journal lacks", view => view.Health.UnrecordedResults),
            Count("CLIENTS", "Channel Access circuits", view => view.Health.Clients),
            Number("MEMORY:MB", "Resident memory", "MB", 0, view => view.Health.MemoryBytes / 1e6),
            Count("HEARTBEAT", "Rises each second while the stages run", view => view.Health.Heartbeat),
        ],
    };

    public static QuantityGroup Controls { get; } = new("controls", "Controls")
    {
        Quantities = _ =>
        [
            Button("RECOMPUTE", "Write 1 to read afresh and compute", "Recompute", requests => requests.Recompute()),
            Button("REF:MARK", "Write 1 to mark this as the reference", "Mark", requests => requests.MarkReference()),
            Count("REF:RESTORE", "Write 1 to restore the last reference", _ => 0)
                with { Write = (requests, value) => Restore(requests, value.Number) },
            WhatIfStage.Control,
            .. AdviceStage.Controls,
        ],
    };

    /// <summary>Null where it cannot be read. A replay has only that of its result.</summary>
    public static double? BeamCurrentMa(View view) =>
        view.Site.Find(InputKind.BeamCurrent) is { } input
        && (view.Health.BeamCurrent ?? view.Result.State[input.Index]) is { IsUsable: true } reading
            ? reading.Value * input.Scale
            : null;

    private static void Restore(IRequests requests, double number)
    {
        if (number != 0)
        {
            requests.RestoreReference((int)number);
        }
    }
}
