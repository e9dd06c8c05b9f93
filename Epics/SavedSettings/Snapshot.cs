using Aia.Epics.History;

namespace Aia.Epics.SavedSettings;

/// <summary>Values that were saved together.</summary>
/// <param name="Time">Null if the file does not say.</param>
/// <param name="Values">Their own times mean nothing. A PV that could not be read is there as disconnected.</param>
internal sealed record Snapshot(DateTimeOffset? Time, ImmutableArray<Sample> Values);
