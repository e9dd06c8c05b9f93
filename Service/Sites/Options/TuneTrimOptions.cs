using System.ComponentModel.DataAnnotations;

namespace Aia.Service.Sites.Options;

/// <summary>Makes the model's tunes follow the measured ones.</summary>
internal sealed record TuneTrimOptions
{
    /// <summary>Two or more groups of quadrupoles, each an element name with * and ?. Empty turns the trim off.</summary>
    public ImmutableArray<string> Families { get; init; } = [];

    /// <summary>A measured tune further than this from the model's is not believed.</summary>
    [Range(0.0, 0.5)]
    public double MaxShift { get; init; } = 0.05;
}
