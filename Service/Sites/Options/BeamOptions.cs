using System.ComponentModel.DataAnnotations;

namespace Aia.Service.Sites.Options;

/// <summary>The PVs that describe the whole ring. Each is optional.</summary>
internal sealed record BeamOptions
{
    /// <summary>Scaled to mA.</summary>
    public ScaledPv Current { get; init; } = new();

    /// <summary>Below this there is no beam, and the BPMs and tunes mean nothing.</summary>
    [Range(0.0, 1e6)]
    public double MinimumCurrentMa { get; init; } = 0.5;

    /// <summary>Scaled to GeV. It sets the rigidity by which fields are divided.</summary>
    public ScaledPv Energy { get; init; } = new();

    /// <summary>Scaled to Hz.</summary>
    public ScaledPv Rf { get; init; } = new();

    /// <summary>The frequency at which δ = 0. Giving it makes the model take δ from <see cref="Rf"/>.</summary>
    [Range(1e3, 1e11)]
    public double? NominalRfHz { get; init; }

    public ScaledPv TuneX { get; init; } = new();

    public ScaledPv TuneY { get; init; } = new();
}

/// <summary>A PV, and the factor that takes its value to the unit that we need.</summary>
internal sealed record ScaledPv
{
    public string? Pv { get; init; }

    public double Scale { get; init; } = 1;
}
