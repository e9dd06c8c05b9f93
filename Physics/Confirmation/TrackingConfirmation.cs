using Aia.Physics.Analysis;
using Aia.Physics.Optics;

namespace Aia.Physics.Confirmation;

/// <summary>What multi-turn tracking says about an analysed ring.</summary>
public sealed record TrackingConfirmation
{
    internal TrackingConfirmation()
    {
    }

    /// <summary>How many turns a particle had to survive.</summary>
    public int Turns { get; internal init; }

    /// <summary>The result at δ = 0, or null where the ring is not stable.</summary>
    public TrackedMomentum? OnMomentum { get; internal init; }

    /// <summary>One for each of <see cref="RingAnalysis.Momenta"/>; null where the motion is not stable.</summary>
    public ImmutableArray<TrackedMomentum?> Momenta { get; internal init; }

    /// <summary>Null unless <see cref="TrackingOptions.FrequencyMap"/> asked for it and the ring is stable.</summary>
    public FrequencyMap? FrequencyMap { get; internal init; }

    /// <summary>Null unless <see cref="TrackingOptions.MomentumAperture"/> asked for it and the ring is stable.</summary>
    public MomentumAperture? MomentumAperture { get; internal init; }
}

/// <summary>Tracking at one momentum, launched along x from the closed orbit.</summary>
public sealed record TrackedMomentum
{
    internal TrackedMomentum()
    {
    }

    /// <summary>The last launch point before the first that is lost, on each side.</summary>
    public MidPlaneAperture Aperture { get; internal init; }

    /// <summary>The spacing of the launch points.</summary>
    public double StepM { get; internal init; }

    /// <summary>What ended the aperture towards +x.</summary>
    public ApertureLimit PlusLimit { get; internal init; }

    /// <summary>What ended the aperture towards −x.</summary>
    public ApertureLimit MinusLimit { get; internal init; }

    /// <summary>The tune at each point of <see cref="MomentumAnalysis.Detuning"/>; null where the particle was lost.</summary>
    public ImmutableArray<double?> Tunes { get; internal init; }

    /// <summary>(estimate − tracked) / tracked on the side where it is largest in size; null unless the dynamics set a limit.</summary>
    public double? Disagreement { get; internal init; }

    /// <summary>In words, why <see cref="Aperture"/> says little; null when all is well.</summary>
    internal string? Warning { get; init; }

    internal ImmutableArray<PoincareSection> PoincareSections { get; init; } = [];
}

/// <summary>What ended a tracked aperture.</summary>
public enum ApertureLimit
{
    /// <summary>The motion became unbounded.</summary>
    Dynamic,

    /// <summary>The particle met an aperture of the lattice.</summary>
    Physical,

    /// <summary>Nothing was lost in the range searched.</summary>
    None,
}

/// <summary>One particle, turn by turn, with the closed orbit included.</summary>
internal sealed record PoincareSection(double AmplitudeM, bool Survived, ImmutableArray<PhasePoint> Points);
