using Aia.Physics.Analysis;
using Aia.Physics.Confirmation;
using Aia.Physics.Optics;
using Aia.Service.Machine;
using Aia.Service.Sites;

namespace Aia.Service.Pipeline;

/// <summary>Takes each new view. Calls come one at a time, and must return quickly: the pipeline waits.</summary>
internal interface IViewSink
{
    /// <summary>A part that has not changed is the same object as in the last view.</summary>
    void Publish(View view);
}

/// <summary>All that is known at one moment. The slower parts may belong to earlier results, and each says to which.</summary>
internal sealed record View(Site Site, Result Result)
{
    public Tracked? Tracked { get; init; }

    public Survey? Survey { get; init; }

    public Reference? Reference { get; init; }

    public Ranking? Ranking { get; init; }

    public WhatIfAnswer? WhatIf { get; init; }

    public Health Health { get; init; } = new();

    /// <summary>The stages that have fallen too far behind their inputs.</summary>
    public Stages Behind { get; init; }

    /// <summary>The result's own, and those of the other stages.</summary>
    public ImmutableArray<Concern> Concerns =>
    [
        .. Result.Concerns,
        .. new[]
        {
            Behind.HasFlag(Stages.First) ? new(Status.Stale, Topic.Model, "the inputs have changed, and no new result has come in time") : null,
            Behind.HasFlag(Stages.Tracking) ? new(Status.Warning, Topic.Disagreement, "tracking has fallen behind: its numbers belong to an earlier state") : null,
            Result.IsValid ? Tracked?.Disagreement : null,
        }.OfType<Concern>(),
    ];

    public Status Status => Concerns.Worst();

    public string Message => Concerns.InWords();

    public static View Starting(Site site) => new(site, new(MachineState.Empty(site), null, null, [new(Status.Starting, Topic.Model, "waiting for the inputs")]));
}

[Flags]
internal enum Stages
{
    None = 0,
    First = 1,
    Tracking = 2,
    Survey = 4,
    Ranking = 8,
    WhatIf = 16,
}

/// <summary>A result's mid-plane tracking, with the alarm if the two disagree.</summary>
internal sealed record Tracked(Result Result, TrackingConfirmation Tracking, Concern? Disagreement);

/// <summary>The slowest parts of a result's analysis. Each is null where the ring is not stable.</summary>
internal sealed record Survey(Result Result, DispersionTable? Dispersion, TransverseEstimate? Transverse, FrequencyMap? FrequencyMap, MomentumAperture? MomentumAperture)
{
    /// <summary>With its contour, for the rotation number against the launch angle.</summary>
    public DetuningPoint? LastValidTorus { get; init; }

    public static Survey? Of(Result result, TrackingOptions tracking, CancellationToken cancellation)
    {
        if (result.Analysis is not { } analysis)
        {
            return null;
        }

        var tracked = Analyzer.Confirm(analysis with { Momenta = [] }, tracking with { FrequencyMap = true, MomentumAperture = true }, cancellation);
        var lastValid = analysis.OnMomentum.Detuning.LastOrDefault(point => point.Valid);
        return new(result, Analyzer.Dispersion(analysis), Analyzer.EstimateTransverse(analysis), tracked.FrequencyMap, tracked.MomentumAperture)
        {
            LastValidTorus = lastValid is null ? null
                : Analyzer.Analyze(analysis.Lattice, analysis.Options with { Momenta = [], AmplitudesM = [lastValid.AmplitudeM], KeepContours = true }).OnMomentum.Detuning[0],
        };
    }
}

/// <summary>What results are compared with: the state that an operator marked, or else the first good one.</summary>
internal sealed record Reference(Result Result, bool IsMarked);

/// <summary>The supplies that moved between the reference and a result, the weightiest first.</summary>
internal sealed record Ranking(Result Result, ImmutableArray<Change> Changes);

/// <summary>How the daemon is doing. It is renewed every second.</summary>
internal sealed record Health
{
    public long Heartbeat { get; init; }

    public int Inputs { get; init; }

    public int ConnectedInputs { get; init; }

    public double UpdatesPerSecond { get; init; }

    /// <summary>From the moment that the last state was due until its result was published.</summary>
    public TimeSpan Latency { get; init; }

    public long SkippedStates { get; init; }

    public int Clients { get; init; }

    public long MemoryBytes { get; init; }
}
