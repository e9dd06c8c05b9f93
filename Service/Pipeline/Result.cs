using Aia.Physics.Analysis;
using Aia.Physics.Optics;
using Aia.Service.Machine;

namespace Aia.Service.Pipeline;

/// <summary>The first stage's answer for one machine state.</summary>
/// <param name="State">The snapshot that it belongs to.</param>
/// <param name="Ring">Null if the calculation failed, or has not run yet.</param>
/// <param name="Analysis">As <paramref name="Ring"/>.</param>
/// <param name="Concerns">Empty when all is well.</param>
internal sealed record Result(MachineState State, ModelledRing? Ring, RingAnalysis? Analysis, ImmutableArray<Concern> Concerns)
{
    /// <summary>Counts published results from 1; 0 before the first.</summary>
    public long Sequence { get; init; }

    public TimeSpan CalcTime { get; init; }

    public Status Status => Concerns.Worst();

    public string Message => Concerns.InWords();

    /// <summary>Whether the numbers describe the machine. Otherwise any that exist rest on guesses.</summary>
    public bool IsValid => Status.Severity() != Severity.Invalid;

    /// <summary>At δ = 0, as are the next two.</summary>
    public PlanePair? Tune => Analysis?.OnMomentum.Optics?.Tune;

    public MidPlaneAperture? Aperture => Analysis?.OnMomentum.Aperture;

    /// <summary>The share of another result's aperture that is gone, on the worse side. Negative for a gain.</summary>
    public double? LossAgainst(Result? reference) =>
        (Aperture, reference?.Aperture) is ({ } now, { } then) ? 1 - Math.Min(now.PlusM / then.PlusM, now.MinusM / then.MinusM) : null;
}
