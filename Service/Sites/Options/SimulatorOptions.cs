using System.ComponentModel.DataAnnotations;

namespace Aia.Service.Sites.Options;

/// <summary>The site file's <c>simulator</c> section.</summary>
internal sealed record SimulatorOptions
{
    /// <summary>The supplies' first values. Those not listed start at their design values.</summary>
    [SitePath]
    public string? Settings { get; init; }

    /// <summary>Decides the hidden errors and the noise.</summary>
    public int Seed { get; init; } = 1;

    /// <summary>The rms of the hidden quadrupole offsets.</summary>
    [Range(0.0, 1000)]
    public double QuadrupoleOffsetUm { get; init; } = 30;

    /// <summary>The rms of the hidden gradient errors, as a share of each gradient.</summary>
    [Range(0.0, 0.1)]
    public double GradientError { get; init; } = 5e-5;

    /// <summary>A factor on all noise. At 1, each PV's rms is a tenth of its default deadband.</summary>
    [Range(0.0, 1e4)]
    public double Noise { get; init; } = 1;

    /// <summary>How long a supply takes to reach a new setpoint.</summary>
    [Range(0.0, 3600)]
    public double RampSeconds { get; init; } = 1;

    /// <summary>How long the outage scenario keeps the IOC away.</summary>
    [Range(0.1, 3600)]
    public double OutageSeconds { get; init; } = 10;
}
