using System.ComponentModel.DataAnnotations;

namespace Aia.Service.Sites.Options;

/// <summary>The site file's <c>alarms</c> section.</summary>
internal sealed record AlarmOptions
{
    /// <summary>The least aperture, on the smaller side.</summary>
    public Limit ApertureMm { get; init; } = new();

    /// <summary>The most aperture that may be lost against the reference.</summary>
    public Limit LossPercent { get; init; } = new() { Minor = 10, Major = 20 };

    /// <summary>The least distance from the tunes to a resonance line.</summary>
    public Limit ResonanceDistance { get; init; } = new() { Minor = 0.003 };

    [Range(1, 12)]
    public int ResonanceOrder { get; init; } = 3;

    /// <summary>The most that the estimate may differ from tracking.</summary>
    public Limit DisagreementPercent { get; init; } = new() { Minor = 25 };

    /// <summary>The share of a limit by which a value must come back before its alarm clears.</summary>
    [Range(0.0, 0.5)]
    public double Hysteresis { get; init; } = 0.05;
}

/// <summary>The thresholds of a MINOR and a MAJOR alarm. Zero, or none, turns one off.</summary>
internal sealed record Limit
{
    [Range(0.0, 1e6)]
    public double? Minor { get; init; }

    [Range(0.0, 1e6)]
    public double? Major { get; init; }
}
