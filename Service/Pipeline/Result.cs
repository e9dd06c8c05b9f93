using Aia.Epics.ChannelAccess;
using Aia.Physics.Analysis;
using Aia.Physics.Optics;
using Aia.Service.Machine;

namespace Aia.Service.Pipeline;

/// <summary>The first stage's answer for one machine state. The verdict on it is a <see cref="View"/>'s.</summary>
/// <param name="State">The snapshot that it belongs to.</param>
/// <param name="Ring">Null if the calculation failed, or has not run yet.</param>
/// <param name="Analysis">As <paramref name="Ring"/>.</param>
/// <param name="Concerns">What is wrong with its inputs or its physics, whatever the limits.</param>
internal sealed record Result(MachineState State, ModelledRing? Ring, RingAnalysis? Analysis, ImmutableArray<Concern> Concerns)
{
    /// <summary>Counts published results from 1; 0 before the first.</summary>
    public long Sequence { get; init; }

    public TimeSpan CalcTime { get; init; }

    /// <summary>What the calculation threw.</summary>
    public Exception? Failure { get; init; }

    /// <summary>Whether the numbers describe the machine. Otherwise any that exist rest on guesses.</summary>
    public bool IsValid => Concerns.IsEmpty || Concerns.Worst().Severity() != AlarmSeverity.Invalid;

    /// <summary>At δ = 0, as is the next.</summary>
    public PlanePair? Tune => Analysis?.OnMomentum.Optics?.Tune;

    public MidPlaneAperture? Aperture => Analysis?.OnMomentum.Aperture;
}
