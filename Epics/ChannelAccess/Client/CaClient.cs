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
    /// <param name="onUpdate">
    /// Gets each sample, or null when the PV is lost, in order. It runs on the circuit's thread, so it must be quick.
    /// </param>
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

    /// <summary>
    /// Follows single numbers until the client is disposed. The elements of one array, <c>NAME.[i]</c>, share a subscription.
    /// </summary>
    internal void SubscribeNumbers(IEnumerable<(string Name, Action<Sample?> OnUpdate)> listeners)
    {
        foreach (var pv in listeners.GroupBy(listener => PvName.Split(listener.Name).Whole))
        {
            Subscribe(pv.Key, new NumberChannel([.. pv], logger ?? NullLogger.Instance).Tell, PvType.Real64);
        }
    }

    /// <summary>
    /// Reads single numbers once, each array once for all its elements. What has not come by the deadline has its reason.
    /// </summary>
    internal async Task<Dictionary<string, NumberProbe>> ProbeNumbersAsync(IEnumerable<string> names, CancellationToken deadline)
    {
        var pvs = names.Distinct().GroupBy(name => PvName.Split(name).Whole);
        var probes = await Task.WhenAll(pvs.Select(pv => ProbeAsync(pv, deadline))).ConfigureAwait(false);
        return probes.SelectMany(ofOnePv => ofOnePv).ToDictionary();
    }

    private async Task<IEnumerable<(string Name, NumberProbe Probe)>> ProbeAsync(IGrouping<string, string> pv, CancellationToken deadline)
    {
        var read = new ReadChannel(pv.Key, PvType.Real64);
        try
        {
            var (sample, properties) = await _driver.RequestAsync(read, read.Answer.Task, deadline).ConfigureAwait(false);
            return pv.Select(name => (name, NumberProbe.Of(sample, properties, PvName.Split(name).Index, read.Capacity)));
        }
        catch (Exception failure) when (failure is OperationCanceledException or IOException)
        {
            var cause = read.Failure();
            return pv.Select(name => (name, cause));
        }
    }
}
