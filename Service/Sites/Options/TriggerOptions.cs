using System.ComponentModel.DataAnnotations;

namespace Aia.Service.Sites.Options;

/// <summary>The site file's <c>trigger</c> section.</summary>
internal sealed record TriggerOptions
{
    /// <summary>How long the inputs must rest. The default is longer than a 10 Hz scan, so that a ramp counts as one change.</summary>
    [Range(0.0, 60)]
    public double SettleSeconds { get; init; } = 0.15;

    /// <summary>How long a change may wait while the inputs keep moving.</summary>
    [Range(0.0, 600)]
    public double LongestWaitSeconds { get; init; } = 1;

    /// <summary>How long the first result waits for inputs that have not connected.</summary>
    [Range(0.0, 600)]
    public double StartupSeconds { get; init; } = 5;

    /// <summary>How long a stage may run behind its inputs before its numbers are marked stale.</summary>
    [Range(0.1, 3600)]
    public double StaleSeconds { get; init; } = 10;
}
