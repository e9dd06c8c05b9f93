using System.Diagnostics;
using Aia.Epics.ChannelAccess;

namespace Aia.Service.Pipeline;

/// <summary>Gives a state its verdict, whether it is live, replayed, compared or only tried. Nothing else reads a limit.</summary>
internal static class Judge
{
    private static readonly Concern Stale = new(Status.Stale, Topic.Model, "the inputs have changed, and no new result has come in time");

    /// <summary>The view with its concerns. An alarm of the previous view clears only once the value is well back inside.</summary>
    public static View Judged(this View view, View? previous = null)
    {
        List<Concern> concerns = [.. view.Result.Concerns];
        if (view.IsStale)
        {
            concerns.Add(Stale);
        }

        if (view.Result.IsValid)
        {
            // What a stage objects to is a cause, so it is told before the limits that follow from it.
            concerns.AddRange(view.Catalogue.MachineStages.SelectMany(stage => stage.ConcernsIn(view)));
            concerns.AddRange(view.Catalogue.Limited.SelectMany(quantity => PassedLimits(quantity, view, previous)));
            concerns.AddRange(view.Catalogue.MachineStages.SelectMany(stage => stage.GaugeDoubts?.Invoke(view) ?? []));
        }

        return view with { Concerns = [.. concerns, .. view.Faults] };
    }

    private static IEnumerable<Concern> PassedLimits(Quantity quantity, View view, View? previous)
    {
        if (quantity.ValidIn(view) is not { } value)
        {
            yield break;
        }

        var reference = view.Reference is { } other ? quantity.ValidIn(other.View) : null;
        foreach (var rule in quantity.Rules)
        {
            var raised = previous?.Concerns.FirstOrDefault(concern => concern.Topic == quantity.Topic && concern.Rule?.Kind == rule.Kind);
            var weight = rule.IsWithinScatter?.Invoke(view) == true ? 0.5 : 1;
            if (Measure(rule, value, reference) is { } measure
                && Level(rule, weight * measure, raised?.Status, view.Site.Options.Alarms.Hysteresis) is { } status)
            {
                var message = rule.Words?.Invoke(view, measure) ?? Words(rule, quantity, value, reference, measure, status);
                yield return new(status, quantity.Topic, message) { Rule = rule, Cause = Cause(rule, status) };
            }
        }
    }

    /// <summary>What a rule's thresholds are set against; null where it needs a reference and has none.</summary>
    private static double? Measure(Rule rule, double value, double? reference) => rule.Kind switch
    {
        RuleKind.Low or RuleKind.High => value,
        RuleKind.Loss => reference > 0 ? 100 * (1 - (value / reference)) : null,
        RuleKind.Change => reference is { } then ? Math.Abs(value - then) : null,

        // A reference within the threshold of zero has no sign of its own, and counts as positive.
        RuleKind.Sign => reference is null ? null : reference < -(rule.Minor ?? rule.Major) ? value : -value,
        _ => throw new UnreachableException(),
    };

    private static Status? Level(Rule rule, double measure, Status? raised, double hysteresis)
    {
        return Passes(rule.Major, isRaised: raised == Status.Alarm) ? Status.Alarm
            : Passes(rule.Minor, isRaised: raised is not null) ? Status.Warning
            : null;

        bool Passes(double? threshold, bool isRaised)
        {
            var margin = isRaised ? hysteresis * Math.Abs(threshold ?? 0) : 0;
            return rule.Kind == RuleKind.Low ? measure < threshold + margin : measure > threshold - margin;
        }
    }

    private static AlarmStatus Cause(Rule rule, Status status) =>
        (rule.Kind is RuleKind.Low or RuleKind.Loss, status == Status.Alarm) switch
        {
            (true, true) => AlarmStatus.LoLo,
            (true, false) => AlarmStatus.Low,
            (false, true) => AlarmStatus.HiHi,
            (false, false) => AlarmStatus.High,
        };

    private static string Words(Rule rule, Quantity quantity, double value, double? reference, double measure, Status status)
    {
        var (name, limit) = ($"the {quantity.Noun}", $"{(status == Status.Alarm ? rule.Major : rule.Minor)} {quantity.Units}".TrimEnd());
        return rule.Kind switch
        {
            RuleKind.Low => $"{name} is {quantity.Show(value)}, with a lower limit of {limit}",
            RuleKind.High => $"{name} is {quantity.Show(value)}, with an upper limit of {limit}",
            RuleKind.Loss => $"{name} is {measure:F0} % below the reference",
            RuleKind.Change => $"{name} has moved from {quantity.Show(reference)} to {quantity.Show(value)}",
            RuleKind.Sign => $"{name} has changed sign, from {quantity.Show(reference)} to {quantity.Show(value)}",
            _ => throw new UnreachableException(),
        };
    }
}
