using Aia.Epics.ChannelAccess.Client;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace Aia.Epics.ChannelAccess;

/// <summary>Reads and monitors PVs. It has no way to write; <see cref="CaWriter"/> does that. Thread-safe.</summary>
/// <param name="options">Where to look for PVs.</param>
/// <param name="logger">Hears of lost servers and duplicate PVs.</param>
public sealed class CaClient(CaClientOptions options, ILogger? logger = null) : IAsyncDisposable
{
    private readonly ClientDriver _driver = new(options, logger ?? NullLogger.Instance);

    /// <summary>Follows a PV's value and alarm, through any number of reconnections, until the result is disposed.</summary>
    /// <param name="name">The PV.</param>
    /// <param name="onUpdate">Gets each sample, or null when the PV is lost, in order. It runs on the circuit's thread, so it must be quick.</param>
    /// <param name="type">The type that the server converts to; the native one by default.</param>
    public IDisposable Subscribe(string name, Action<Sample?> onUpdate, PvType? type = null)
    {
        var monitor = new MonitorChannel(name, type, onUpdate, _driver.Channels, logger ?? NullLogger.Instance);
        _driver.Channels.Add(monitor);
        return monitor;
    }

    /// <summary>Reads a PV once, with its properties. It waits for the PV until it is cancelled.</summary>
    /// <param name="name">The PV.</param>
    /// <param name="type">The type that the server converts to; null for the native one.</param>
    /// <param name="cancellation">Ends the wait.</param>
    /// <exception cref="IOException">The server refused.</exception>
    public Task<(Sample Sample, PvProperties Properties)> ReadAsync(string name, PvType? type, CancellationToken cancellation)
    {
        var read = new ReadChannel(name, type);
        return _driver.RequestAsync(read, read.Answer.Task, cancellation);
    }

    /// <summary>Closes every circuit.</summary>
    public ValueTask DisposeAsync() => _driver.DisposeAsync();
}
