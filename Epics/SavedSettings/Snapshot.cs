using Aia.Epics.History;

namespace Aia.Epics.SavedSettings;

/// <summary>Values that were saved together.</summary>
/// <param name="Time">Null if the file does not say.</param>
/// <param name="Values">Their own times mean nothing. A PV that could not be read is there as disconnected.</param>
internal sealed record Snapshot(DateTimeOffset? Time, ImmutableArray<Sample> Values)
{
    /// <summary>A snapshot is held in memory, unlike a history.</summary>
    public const int MaxValues = 1_000_000;

    /// <summary>The lines of a snapshot's file that are not blank.</summary>
    public static IEnumerable<(int Number, string Text)> Lines(TextReader reader) => reader.Lines().Select(line =>
        line.Number <= MaxValues ? line : throw new HistoryException(line.Number, $"a snapshot may have at most {MaxValues:N0} lines"));
}
