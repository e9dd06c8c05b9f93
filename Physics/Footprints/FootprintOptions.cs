using Aia.Physics.Analysis;

namespace Aia.Physics.Footprints;

/// <summary>Where to take both tunes.</summary>
public sealed record FootprintOptions
{
    private const int MaxPoints = 10_000, MinTurns = 16, MaxTurns = 16_384;

    /// <summary>Empty takes 100 points: the closed orbit, and nine rays over y ≥ 0 out to two thirds of the aperture.</summary>
    public ImmutableArray<LaunchPoint> Points { get; init; } = [];

    /// <summary>Also track each point for this many turns, from 16 to 16,384. Null tracks nothing.</summary>
    public int? TrackedTurns { get; init; }

    /// <summary>To go with other tracking of that many turns. Too few give no tune, and more than the most add nothing to it.</summary>
    internal static int? TurnsFor(int turns) => turns < MinTurns ? null : Math.Min(turns, MaxTurns);

    internal void Validate()
    {
        AnalysisOptions.Require(Points.Length <= MaxPoints, $"At most {MaxPoints} launch points can be analysed, not {Points.Length}.");
        AnalysisOptions.Require(
            Points.All(point => Math.Abs(point.XM) < 1 && Math.Abs(point.YM) < 1),
            "Each launch point must be less than 1 m from the closed orbit.");
        AnalysisOptions.Require(
            TrackedTurns is null or >= MinTurns and <= MaxTurns,
            $"A footprint is tracked for {MinTurns} to {MaxTurns} turns, not {TrackedTurns}.");
    }
}
