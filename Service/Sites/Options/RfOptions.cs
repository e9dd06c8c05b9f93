using System.ComponentModel.DataAnnotations;

namespace Aia.Service.Sites.Options;

/// <summary>The site file's <c>rf</c> section. What it leaves out comes from the lattice's cavities.</summary>
internal sealed record RfOptions
{
    /// <summary>False leaves out every result that needs the RF, whatever the lattice says of it.</summary>
    public bool Enabled { get; init; } = true;

    /// <summary>Of all the main cavities together. With <see cref="Voltages"/>, it is their design value.</summary>
    [Range(0.0, 1e5)]
    public double? VoltageMV { get; init; }

    /// <summary>Scaled to MV, and added up: one for each cavity, or one for them all.</summary>
    public ImmutableArray<ScaledPv> Voltages { get; init; } = [];

    [Range(1, 10_000_000)]
    public int? HarmonicNumber { get; init; }

    public string? Cavity { get; init; }
}
