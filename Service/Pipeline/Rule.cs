using Aia.Service.Sites.Options;

namespace Aia.Service.Pipeline;

internal enum RuleKind
{
    /// <summary>The least value.</summary>
    Low,

    /// <summary>The largest value.</summary>
    High,

    /// <summary>The most that may be lost against the reference, in per cent.</summary>
    Loss,

    /// <summary>The most that it may differ from the reference, in its own unit.</summary>
    Change,

    /// <summary>How far it may go past zero, on the other side than the reference's.</summary>
    Sign,
}

/// <summary>The thresholds of a WARNING and an ALARM on one number. Null is none.</summary>
internal sealed record Rule(RuleKind Kind, double? Minor, double? Major)
{
    /// <summary>The message, from the view and what was measured. Null takes the judge's own words.</summary>
    public Func<View, double, string>? Words { get; init; }

    /// <summary>Where this holds, noise alone could have moved the number so far, and the thresholds count double.</summary>
    public Func<View, bool>? IsWithinScatter { get; init; }

    /// <summary>Where that topic has as grave a concern, this one only repeats it, and stays out of the message.</summary>
    public Topic? Echoes { get; init; }

    /// <summary>Whether a site asked for it. A replay then runs its stage unasked, to reach the daemon's verdict.</summary>
    public bool IsSiteOwn { get; init; }

    public bool IsOff => Minor is null && Major is null;

    /// <summary>From a site's key, where zero turns a threshold off.</summary>
    public static Rule Of(RuleKind kind, Limit limit) =>
        new(kind, limit.Minor > 0 ? limit.Minor : null, limit.Major > 0 ? limit.Major : null);

    /// <summary>An entry of <c>alarms.limits</c>, laid over a quantity's declared rules.</summary>
    public static ImmutableArray<Rule> Overlay(ImmutableArray<Rule> declared, QuantityLimits limits)
    {
        Rule?[] given =
        [
            limits.Low is { } low ? new(RuleKind.Low, low.Minor, low.Major) : null,
            limits.High is { } high ? new(RuleKind.High, high.Minor, high.Major) : null,
            limits.LossPercent is { } loss ? Of(RuleKind.Loss, loss) : null,
            limits.Change is { } change ? Of(RuleKind.Change, change) : null,
        ];
        Rule[] own = [.. given.OfType<Rule>().Select(rule => rule with { IsSiteOwn = true })];
        return [.. declared.Where(rule => !own.Any(other => other.Kind == rule.Kind)), .. own];
    }
}
