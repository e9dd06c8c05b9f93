using System.ComponentModel.DataAnnotations;

namespace Aia.Service.Sites.Options;

/// <summary>The site file's <c>advice</c> section: the defaults of every request for advice.</summary>
internal sealed record AdviceOptions
{
    /// <summary>The supplies that may move, named as in a what-if. Empty is every sextupole and octupole.</summary>
    public ImmutableArray<string> Knobs { get; init; } = [];

    /// <summary>Supplies that never move, whatever a request says.</summary>
    public ImmutableArray<string> Exclude { get; init; } = [];

    /// <summary>Whether every quadrupole is a knob too.</summary>
    public bool Quadrupoles { get; init; }

    /// <summary>Whether the supplies of a family move together.</summary>
    public bool Families { get; init; }

    [Range(0.01, 100)]
    public double MaxChangePercent { get; init; } = 30;

    [Range(0.001, 100)]
    public double ChromaticityTolerance { get; init; } = 0.3;

    [Range(1, 1_000_000)]
    public int Steps { get; init; } = 1200;

    [Range(0.1, 86_400)]
    public double Seconds { get; init; } = 60;

    [Range(0, 1_000_000_000)]
    public int Seed { get; init; } = 1;
}
