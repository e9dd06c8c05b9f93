using System.ComponentModel.DataAnnotations;

namespace Aia.Service.Sites.Options;

/// <summary>The site file's <c>alarms</c> section.</summary>
internal sealed record AlarmOptions
{
    /// <summary>The least aperture on either side, estimated or tracked. By default, only one that no beam could live in.</summary>
    public Limit ApertureMm { get; init; } = new() { Major = 0.1 };

    /// <summary>The most aperture that may be lost against the reference.</summary>
    public Limit LossPercent { get; init; } = new() { Minor = 10, Major = 20 };

    /// <summary>The same at any other momentum, where the edge is less steady.</summary>
    public Limit OffMomentumLossPercent { get; init; } = new() { Minor = 20, Major = 40 };

    /// <summary>The most that either chromaticity may differ from the reference's.</summary>
    public Limit ChromaticityChange { get; init; } = new() { Minor = 1, Major = 3 };

    /// <summary>How far a chromaticity may go past zero, to the other sign than the reference's.</summary>
    public Limit ChromaticityPastZero { get; init; } = new() { Major = 0.1 };

    /// <summary>Limits on any scalar result, by its key or its PV's name.</summary>
    public ImmutableDictionary<string, QuantityLimits> Limits { get; init; } = [];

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

/// <summary>Each that is given replaces the quantity's default of that kind; an empty one turns it off.</summary>
internal sealed record QuantityLimits
{
    public Levels? Low { get; init; }

    public Levels? High { get; init; }

    /// <summary>Against the reference, as is the next.</summary>
    public Limit? LossPercent { get; init; }

    public Limit? Change { get; init; }
}

/// <summary>The values at which a MINOR and a MAJOR alarm begin. They may be zero or negative.</summary>
internal sealed record Levels
{
    public double? Minor { get; init; }

    public double? Major { get; init; }
}
