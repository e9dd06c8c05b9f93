using System.Collections.Concurrent;
using Aia.Epics.ChannelAccess;

namespace Aia.Tests.Epics.ChannelAccess;

/// <summary>Everything that one subscription has heard: each first number, and null for each loss.</summary>
internal sealed class Watch
{
    private readonly ConcurrentQueue<double?> _heard = new();

    public Watch(CaClient client, string name) => client.Subscribe(name, sample => _heard.Enqueue(sample?.Value.Number));

    public IEnumerable<double?> Heard => _heard;

    public Task ReachesAsync(double? number) => Eventually.TrueAsync(
        () => _heard.ToArray() is [.., var last] && last == number, () => $"{number} after {string.Join(' ', _heard)}");
}
