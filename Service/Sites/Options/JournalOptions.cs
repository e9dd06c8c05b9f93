using System.ComponentModel.DataAnnotations;

namespace Aia.Service.Sites.Options;

/// <summary>The site file's <c>journal</c> section. The oldest results go when either limit is passed.</summary>
internal sealed record JournalOptions
{
    public bool Enabled { get; init; } = true;

    [Range(0.001, 36_500)]
    public double KeepDays { get; init; } = 30;

    [Range(1, 1_000_000)]
    public int MaxMegabytes { get; init; } = 1024;
}
