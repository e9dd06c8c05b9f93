using System.ComponentModel.DataAnnotations;

namespace Aia.Service.Sites.Options;

/// <summary>The site file's <c>lifetime</c> section. Where there is both a number and a PV, the number is the design value.</summary>
internal sealed record LifetimeOptions
{
    [Range(1e-6, 1e5)]
    public double? BunchCurrentMa { get; init; }

    /// <summary>Scaled to mA.</summary>
    public ScaledPv BunchCurrent { get; init; } = new();

    /// <summary>How many equal bunches share <c>beam.current</c>, for a site with no PV of the bunch current.</summary>
    [Range(1, 10_000_000)]
    public int? Bunches { get; init; }

    [Range(1e-3, 1e8)]
    public double? EmittanceYPm { get; init; }

    /// <summary>Scaled to pm.</summary>
    public ScaledPv EmittanceY { get; init; } = new();

    /// <summary>The bunch's length over that at zero current.</summary>
    [Range(0.01, 1000)]
    public double LengtheningFactor { get; init; } = 1;

    /// <summary>Scaled to that factor.</summary>
    public ScaledPv Lengthening { get; init; } = new();

    /// <summary>The lifetime from scattering on the residual gas.</summary>
    [Range(1e-6, 1e9)]
    public double? GasHours { get; init; }

    /// <summary>Scaled to hours.</summary>
    public ScaledPv Gas { get; init; } = new();

    /// <summary>The machine's own lifetime, scaled to hours.</summary>
    public ScaledPv Measured { get; init; } = new();
}
