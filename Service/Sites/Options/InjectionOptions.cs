using System.ComponentModel.DataAnnotations;
using Aia.Physics.Beams;

namespace Aia.Service.Sites.Options;

/// <summary>The site file's <c>injection</c> section: the injected beam once the kickers have fired, against the stored one.</summary>
internal sealed record InjectionOptions
{
    /// <summary>The element at whose entrance it stands; by default the observation point.</summary>
    public string? Point { get; init; }

    [Range(-999.0, 999)]
    public double? OffsetMm { get; init; }

    [Range(-999.0, 999)]
    public double SlopeMrad { get; init; }

    [Range(-999.0, 999)]
    public double OffsetYMm { get; init; }

    [Range(-999.0, 999)]
    public double SlopeYMrad { get; init; }

    [Range(-0.2, 0.2)]
    public double Delta { get; init; }

    [Range(-1e5, 1e5)]
    public double LagMm { get; init; }

    [Range(0.0, 1e6)]
    public double? EmittanceXNm { get; init; }

    [Range(0.0, 1e6)]
    public double? EmittanceYNm { get; init; }

    [Range(0.0, 0.05)]
    public double? EnergySpread { get; init; }

    [Range(0.0, 1e5)]
    public double? LengthMm { get; init; }

    /// <summary>For x and y. Empty is the ring's own, as for the next two.</summary>
    [Range(1e-3, 1e5)]
    public ImmutableArray<double> Beta { get; init; } = [];

    [Range(-1e3, 1e3)]
    public ImmutableArray<double> Alpha { get; init; } = [];

    /// <summary>The horizontal dispersion and its slope.</summary>
    [Range(-99.0, 99)]
    public ImmutableArray<double> Dispersion { get; init; } = [];

    [Range(1, 1_000_000)]
    public int Particles { get; init; } = InjectedBeam.DefaultParticles;

    [Range(1, 1_000_000)]
    public int Turns { get; init; } = InjectedBeam.UsualTurns;
}
