using System.ComponentModel.DataAnnotations;

namespace Aia.Service.Sites.Options;

/// <summary>Where the model's closed orbit comes from.</summary>
internal enum OrbitMode
{
    /// <summary>Correctors and BPMs are ignored.</summary>
    Design,

    /// <summary>From the correctors' settings alone.</summary>
    Correctors,

    /// <summary>From the correctors, and quadrupole offsets that are fitted to the BPMs.</summary>
    Measured,
}

internal sealed record OrbitOptions
{
    /// <summary>By default measured if the site has BPMs, else correctors.</summary>
    public OrbitMode? Mode { get; init; }

    /// <summary>How closely the fit follows each BPM.</summary>
    [Range(0.01, 1e4)]
    public double BpmNoiseUm { get; init; } = 1;

    /// <summary>The rms misalignment that the fit expects.</summary>
    [Range(1.0, 1e4)]
    public double QuadrupoleOffsetUm { get; init; } = 50;

    /// <summary>A BPM is dropped when it lies this far from what the others predict.</summary>
    [Range(2.0, 1e9)]
    public double OutlierSigmas { get; init; } = 5;

    /// <summary>A larger rms residual raises an alarm.</summary>
    [Range(0.0, 1e6)]
    public double MaxResidualUm { get; init; } = 50;

    /// <summary>BPMs that are never used: element or PV names, with * and ?.</summary>
    public ImmutableArray<string> Exclude { get; init; } = [];
}
