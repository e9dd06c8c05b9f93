using System.Net;
using Aia.Epics.ChannelAccess;
using Aia.Service.Pipeline;
using static Aia.Service.Publishing.PvDefinition;
using static Aia.Service.Publishing.ResultPvs;

namespace Aia.Service.Publishing;

/// <summary>The PVs that explain a change, try one, show the daemon's health, and take requests.</summary>
internal static class OperatorPvs
{
    private const int ChangesShown = 5;

    public static IEnumerable<PvDefinition> Reference() =>
    [
        .. Headlines("REF", "Reference", view => view.Reference?.Result),
        Text("REF:TIME", "When the reference was taken, in UTC", view => view.Reference is { } reference ? $"{reference.Result.State.Time.UtcDateTime:O}" : null, 64),
        Choice("REF:SOURCE", "Whether an operator marked it", ["FIRST_RESULT", "MARKED"], view => view.Reference is { } reference ? reference.IsMarked ? 1 : 0 : null),
    ];

    public static IEnumerable<PvDefinition> Changes() =>
    [
        .. Enumerable.Range(1, ChangesShown).Select(rank =>
            Text($"WHY:{rank}", $"Moved supply number {rank}, and its effect", view => view.Ranking?.Changes.ElementAtOrDefault(rank - 1)?.ToString(), 256) with { SharesAlarm = true }),
        Count("WHY:COUNT", "Supplies moved since the reference", view => view.Ranking?.Changes.Length),
        Count("WHY:SEQ", "The result that these belong to", view => view.Ranking?.Result.Sequence),
    ];

    public static IEnumerable<PvDefinition> WhatIf() =>
    [
        .. Headlines("WHATIF", "What-if", view => view.WhatIf?.After),
        Number("WHATIF:DA:TRACKED:X:PLUS", "What-if aperture towards +x, tracked", "mm", 1, view => Mm * view.WhatIf?.Tracked?.Aperture.PlusM),
        Number("WHATIF:DA:TRACKED:X:MINUS", "What-if aperture towards -x, tracked", "mm", 1, view => Mm * view.WhatIf?.Tracked?.Aperture.MinusM),
        Choice("WHATIF:STATUS", "State of the what-if result", StatusLabels, view => (int?)view.WhatIf?.After.Status),
        Text("WHATIF:MESSAGE", "The request answered, and its state", view => view.WhatIf is { } answer ? $"{answer.After.Message} ({answer.Request})" : "No request"),
        Count("WHATIF:SEQ", "The live result that it started from", view => view.WhatIf?.Before.Sequence),
    ];

    public static IEnumerable<PvDefinition> Health() =>
    [
        Count("INPUTS:TOTAL", "Inputs of the site", view => view.Health.Inputs),
        Count("INPUTS:CONNECTED", "Inputs that are connected", view => view.Health.ConnectedInputs),
        Number("INPUTS:RATE", "Values arriving", "Hz", 0, view => view.Health.UpdatesPerSecond),
        Number("LATENCY:MS", "From a settled change to its result", "ms", 1, view => view.Health.Latency.TotalMilliseconds),
        Count("SKIPPED", "Input moves replaced before computing", view => view.Health.SkippedStates),
        Count("CLIENTS", "Channel Access circuits", view => view.Health.Clients),
        Number("MEMORY:MB", "Resident memory", "MB", 0, view => view.Health.MemoryBytes / 1e6),
        Count("HEARTBEAT", "Rises each second while the stages run", view => view.Health.Heartbeat),
    ];

    public static IEnumerable<PvDefinition> Controls() =>
    [
        Button("RECOMPUTE", "Write 1 to compute a result now", "Recompute", (controls, client) => controls.Recompute(client)),
        Button("REF:MARK", "Write 1 to mark this as the reference", "Mark", (controls, client) => controls.MarkReference(client)),
        Text("WHATIF:REQUEST", "Write PV=VALUE pairs to try; empty ends", _ => null, WhatIfRequest.MaxLength) with { Write = (controls, value, client) => controls.WhatIf(client, value.Text) },
    ];

    private static PvDefinition Button(string name, string description, string label, Action<Live.Controls, IPAddress> press) =>
        Choice(name, description, ["Idle", label], _ => 0) with
        {
            Write = (controls, value, client) =>
            {
                if (value != new PvValue(0))
                {
                    press(controls, client);
                }
            },
        };

    private static IEnumerable<PvDefinition> Headlines(string stem, string whose, Func<View, Result?> result) =>
    [
        Number($"{stem}:TUNE:X", $"{whose} horizontal tune", "", 5, view => result(view)?.Tune?.X),
        Number($"{stem}:TUNE:Y", $"{whose} vertical tune", "", 5, view => result(view)?.Tune?.Y),
        Number($"{stem}:DA:X:PLUS", $"{whose} aperture towards +x", "mm", 1, view => Mm * result(view)?.Aperture?.PlusM),
        Number($"{stem}:DA:X:MINUS", $"{whose} aperture towards -x", "mm", 1, view => Mm * result(view)?.Aperture?.MinusM),
    ];
}
