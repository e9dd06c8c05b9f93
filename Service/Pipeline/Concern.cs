using Aia.Epics.ChannelAccess;

namespace Aia.Service.Pipeline;

/// <summary>Which numbers a concern is about: a quantity, a stage or a part of the daemon, by its name; or one of these.</summary>
internal sealed record Topic(string Name)
{
    /// <summary>All of them.</summary>
    public static Topic Model { get; } = new("model");

    /// <summary>What comes from the invariant.</summary>
    public static Topic Invariant { get; } = new("invariant");
}

/// <summary>One reason why a state is not simply good.</summary>
internal sealed record Concern(Status Status, Topic Topic, string Message)
{
    /// <summary>The alarm status of the PVs concerned.</summary>
    public AlarmStatus Cause { get; init; } = Status switch
    {
        Status.Starting => AlarmStatus.Udf,
        Status.Stale => AlarmStatus.Timeout,
        Status.BadInputs => AlarmStatus.Link,
        Status.Warning when Topic == Topic.Model => AlarmStatus.Link,
        _ => AlarmStatus.Calc,
    };

    /// <summary>The rule that raised it, if a limit is passed.</summary>
    public Rule? Rule { get; init; }
}

internal static class Concerns
{
    private const int MostInMessage = 3;

    public static Concern? Gravest(this IEnumerable<Concern> concerns) => concerns.MaxBy(concern => concern.Status.Gravity());

    public static Status Worst(this IEnumerable<Concern> concerns) => concerns.Gravest()?.Status ?? Status.Ok;

    /// <summary>
    /// The gravest, then any input at fault since it is the likely cause, then the rest. Those that only repeat another are left out.
    /// </summary>
    public static IEnumerable<Concern> Told(this ImmutableArray<Concern> concerns)
    {
        var told = concerns
            .Where(concern =>
                !concerns.Any(other => other.Topic == concern.Rule?.Echoes && other.Status.Gravity() >= concern.Status.Gravity()))
            .OrderByDescending(concern => concern.Status.Gravity())
            .DistinctBy(concern => concern.Rule is null ? concern.Message : concern.Topic.Name)
            .ToList();
        return told.Take(1).Concat(told.Skip(1).OrderBy(concern => concern.Topic != Topic.Model));
    }

    /// <summary>The gravest few, in words.</summary>
    public static string InWords(this ImmutableArray<Concern> concerns)
    {
        string[] messages = [.. concerns.Told().Select(concern => concern.Message)];
        var rest = messages.Length > MostInMessage ? $"; and {messages.Length - MostInMessage} more" : "";
        return messages.Length == 0 ? "All is well" : string.Join("; ", messages.Take(MostInMessage)) + rest;
    }
}
