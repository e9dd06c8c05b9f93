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

    /// <summary>A factor on the errors below, which the model lacks. At 0 the hidden ring is one that the model can be fitted to.</summary>
    [Range(0.0, 3)]
    public double Unmodelled { get; init; }

    /// <summary>The rms offset of a sextupole's centre, in each plane.</summary>
    [Range(0.0, 1000)]
    public double SextupoleOffsetUm { get; init; } = 30;

    /// <summary>The rms of what a BPM reads wrongly on the design orbit.</summary>
    [Range(0.0, 1000)]
    public double BpmOffsetUm { get; init; } = 20;

    /// <summary>The rms roll of quadrupoles and sextupoles.</summary>
    [Range(0.0, 1e4)]
    public double RollUrad { get; init; } = 200;

    /// <summary>The rms calibration error of a sextupole, as a share of its strength.</summary>
    [Range(0.0, 0.1)]
    public double SextupoleError { get; init; } = 0.002;

    /// <summary>The rms calibration error of a corrector, as a share of its kick.</summary>
    [Range(0.0, 0.1)]
    public double CorrectorError { get; init; } = 0.02;

    /// <summary>The rms error of a BPM's gain, as a share.</summary>
    [Range(0.0, 0.1)]
    public double BpmGainError { get; init; } = 0.02;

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
