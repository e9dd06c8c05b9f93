using Aia.Epics.ChannelAccess;
using Aia.Service.Pipeline;

namespace Aia.Service.Publishing;

/// <summary>Keeps the promise that a number which is stale, or rests on missing inputs, never looks healthy.</summary>
internal static class PvAlarms
{
    private static readonly Concern Behind = new(Status.Warning, Topic.Model, "");
    private static readonly Concern[] Resonant = [new(Status.Warning, Topic.Transverse, "")];

    public static Alarm Of(PvDefinition pv, View view, bool hasValue)
    {
        if (pv.Group == PvGroup.Status)
        {
            // The status itself is true even when the numbers are not, and displays grey out what is INVALID.
            return view.Status == Status.Ok ? default : new(view.Status == Status.Warning ? AlarmSeverity.Minor : AlarmSeverity.Major, AlarmStatus.State);
        }

        var worst = !pv.SharesAlarm ? null : ConcernsOf(pv.Group, view).Where(concern => concern.Topic == Topic.Model || pv.Topics.Contains(concern.Topic)).MaxBy(concern => concern.Status);
        return worst is not null && (hasValue || worst.Status.Severity() == Severity.Invalid) ? new((AlarmSeverity)worst.Status.Severity(), Cause(pv, worst))
            : hasValue ? default
            : new(AlarmSeverity.Invalid, AlarmStatus.Udf);
    }

    /// <summary>What a group shows is as doubtful as the result that it belongs to, and no better than the present one.</summary>
    private static ImmutableArray<Concern> ConcernsOf(PvGroup group, View view) => group switch
    {
        PvGroup.Result => view.Concerns,
        PvGroup.Tracking => [.. view.Tracked?.Result.Concerns ?? [], .. view.Concerns, .. Lateness(view, Stages.Tracking)],
        PvGroup.Survey => [.. view.Survey?.Result.Concerns ?? [], .. view.Concerns, .. Lateness(view, Stages.Survey), .. view.Survey?.Transverse?.Resonance is null ? [] : Resonant],
        PvGroup.WhatIf => [.. view.WhatIf?.After.Concerns ?? [], .. OfInputs(view), .. Lateness(view, Stages.WhatIf)],
        PvGroup.Changes => [.. OfInputs(view), .. Lateness(view, Stages.Ranking)],
        _ => [],
    };

    /// <summary>An unstable machine still has true causes, and what-ifs that mend it.</summary>
    private static IEnumerable<Concern> OfInputs(View view) => view.Concerns.Where(concern => concern.Status >= Status.BadInputs);

    private static Concern[] Lateness(View view, Stages stage) => view.Behind.HasFlag(stage) ? [Behind] : [];

    private static AlarmStatus Cause(PvDefinition pv, Concern concern) => concern.Status switch
    {
        Status.Starting => AlarmStatus.Udf,
        Status.Stale => AlarmStatus.Timeout,
        Status.BadInputs => AlarmStatus.Link,
        Status.Unstable or Status.NoOrbit or Status.Failed => AlarmStatus.Calc,
        _ when ReferenceEquals(concern, Behind) => AlarmStatus.Timeout,
        _ when concern.Topic == Topic.Model => AlarmStatus.Link,
        _ when concern.Topic is Topic.Invariant or Topic.Transverse => AlarmStatus.Calc,
        Status.Alarm => pv.Limits.Low is null ? AlarmStatus.HiHi : AlarmStatus.LoLo,
        _ => pv.Limits.Low is null ? AlarmStatus.High : AlarmStatus.Low,
    };
}
