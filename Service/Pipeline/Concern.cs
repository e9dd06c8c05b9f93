namespace Aia.Service.Pipeline;

/// <summary>Which numbers a concern is about.</summary>
internal enum Topic
{
    /// <summary>All of them.</summary>
    Model,

    /// <summary>What comes from the invariant.</summary>
    Invariant,

    Aperture,
    Loss,
    Resonance,
    Disagreement,

    /// <summary>What comes from both invariants.</summary>
    Transverse,
}

/// <summary>One reason why a result is not simply good.</summary>
internal sealed record Concern(Status Status, Topic Topic, string Message);

internal static class Concerns
{
    private const int MostInMessage = 3;

    public static Status Worst(this IEnumerable<Concern> concerns) => concerns.Select(concern => concern.Status).DefaultIfEmpty().Max();

    /// <summary>The gravest few, in words.</summary>
    public static string InWords(this ImmutableArray<Concern> concerns) => concerns.IsEmpty
        ? "All is well"
        : string.Join("; ", concerns.OrderByDescending(concern => concern.Status).Take(MostInMessage).Select(concern => concern.Message))
            + (concerns.Length > MostInMessage ? $"; and {concerns.Length - MostInMessage} more" : "");
}
