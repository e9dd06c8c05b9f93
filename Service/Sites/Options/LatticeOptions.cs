using System.ComponentModel.DataAnnotations;
using Aia.Physics.Formats;

namespace Aia.Service.Sites.Options;

/// <summary>The lattice file, and the physics to track it with.</summary>
internal sealed record LatticeOptions
{
    [SitePath]
    public string? File { get; init; }

    /// <summary>The line, sequence or variable that holds the ring; by default the file's own choice.</summary>
    public string? Line { get; init; }

    [Range(0.001, 1e4)]
    public double? EnergyGeV { get; init; }

    /// <summary>Gives every gradient magnet hard-edge fringes.</summary>
    public bool QuadrupoleFringes { get; init; }

    public bool ExactHamiltonian { get; init; }

    /// <summary>What to make of elements that cannot be modelled, by name.</summary>
    public ImmutableDictionary<string, Treatment> Treatments { get; init; } = [];
}
