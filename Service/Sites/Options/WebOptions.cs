using System.ComponentModel.DataAnnotations;

namespace Aia.Service.Sites.Options;

/// <summary>The site file's <c>web</c> section.</summary>
internal sealed record WebOptions
{
    public bool Enabled { get; init; } = true;

    /// <summary>The IP address to listen on; 0.0.0.0 is all of them.</summary>
    public string Address { get; init; } = "127.0.0.1";

    /// <summary>0 takes any free one.</summary>
    [Range(0, 65_535)]
    public int Port { get; init; } = 8080;

    /// <summary>The DNS names, other than the computer's own, under which the page may change anything.</summary>
    public ImmutableArray<string> HostNames { get; init; } = [];
}
