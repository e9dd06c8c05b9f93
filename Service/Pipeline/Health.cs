using Aia.Service.Sites;

namespace Aia.Service.Pipeline;

/// <summary>How the daemon is doing. It is renewed every second.</summary>
internal sealed record Health
{
    public long Heartbeat { get; init; }

    public int Inputs { get; init; }

    public int ConnectedInputs { get; init; }

    /// <summary>The newest reading, which causes no result of its own. Null in a replay, and where the site has none.</summary>
    public Reading? BeamCurrent { get; init; }

    public double UpdatesPerSecond { get; init; }

    /// <summary>From the moment that the last state was due until its result was published.</summary>
    public TimeSpan Latency { get; init; }

    public long SkippedStates { get; init; }

    public int Clients { get; init; }

    public long MemoryBytes { get; init; }

    /// <summary>Results that never reached the journal.</summary>
    public long UnrecordedResults { get; init; }

    public ImmutableDictionary<Stage, StageHealth> Stages { get; init; } = [];
}

/// <param name="Age">How long its answer has been out of date; zero while it belongs to the present result.</param>
/// <param name="Progress">The share of its present work that is done; null while it rests.</param>
internal readonly record struct StageHealth(TimeSpan Age, double? Progress);
