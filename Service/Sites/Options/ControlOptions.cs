using System.Net;
using Aia.Physics.Files;

namespace Aia.Service.Sites.Options;

/// <summary>The site file's <c>control</c> section.</summary>
internal sealed record ControlOptions
{
    /// <summary>The addresses and networks, such as 10.1.2.0/24, that may write the control PVs or post to the page.</summary>
    public ImmutableArray<string> Allow { get; init; } = ["127.0.0.0/8", "::1"];

    /// <exception cref="InputException">An entry is neither an address nor a network.</exception>
    public ImmutableArray<IPNetwork> Networks() => [.. Allow.Select(entry =>
        IPNetwork.TryParse(entry, out var network) ? network
        : IPAddress.TryParse(entry, out var address) && (entry.Contains(':', StringComparison.Ordinal) || address.ToString() == entry)
            ? new(address, 8 * address.GetAddressBytes().Length)
        : throw new InputException($"control.allow: '{entry}' is neither an IP address nor a network such as 10.1.2.0/24"))];
}
