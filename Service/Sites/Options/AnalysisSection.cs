using System.ComponentModel.DataAnnotations;
using Aia.Physics.Analysis;

namespace Aia.Service.Sites.Options;

/// <summary>The site file's <c>analysis</c> section.</summary>
internal sealed record AnalysisSection
{
    [Range(3, AnalysisOptions.MaxOrder)]
    public int? Order { get; init; }

    public string? ObservationPoint { get; init; }
}

/// <summary>The site file's <c>tracking</c> section.</summary>
internal sealed record TrackingSection
{
    [Range(1, 1_000_000)]
    public int Turns { get; init; } = 1024;

    [Range(0.001, 100)]
    public double? StepMm { get; init; }

    public bool PhysicalApertures { get; init; }

    /// <summary>For each of the daemon's tracking jobs. The default leaves a core to the first stage.</summary>
    [Range(1, 1024)]
    public int Threads { get; init; } = Math.Clamp(Environment.ProcessorCount / 2, 1, 4);
}
