using System.Collections.Concurrent;
using Aia.Epics.ChannelAccess;

namespace Aia.Tests.Support;

/// <summary>A client of a daemon, which remembers every update in the order of its arrival.</summary>
internal sealed class PvWatch(int port, string prefix = "AIA:") : IAsyncDisposable
{
    private readonly CaClient _client = new(Loopback.Client(port));
    private readonly CaWriter _writer = new(Loopback.Client(port));
    private readonly ConcurrentDictionary<string, Sample?> _latest = [];

    public ConcurrentQueue<(string Name, Sample Sample)> Updates { get; } = [];

    public async Task<Sample> ReadAsync(string name) => (await _client.ReadAsync(prefix + name, null, Eventually.Deadline)).Sample;

    public async Task<double> NumberAsync(string name) => (await ReadAsync(name)).Value.Number;

    public async Task<string> TextAsync(string name) => (await ReadAsync(name)).Value.Text;

    public Task WriteAsync(string name, PvValue value) => _writer.WriteAsync(prefix + name, value, Eventually.Deadline);

    /// <summary>Subscribes on first use.</summary>
    public async Task<Sample> UntilAsync(string name, Func<Sample, bool> condition)
    {
        if (_latest.TryAdd(name, null))
        {
            _client.Subscribe(prefix + name, sample => Note(name, sample));
        }

        Sample? seen = null;
        await Eventually.TrueAsync(
            () => (seen = _latest[name]) is not null && condition(seen),
            () => $"{name} is {seen?.Value.Number} '{seen?.Value.Text}' {seen?.Alarm}");
        return seen!;
    }

    public Task<Sample> UntilAsync(string name, double value) => UntilAsync(name, sample => sample.Value.Number == value);

    public Task<Sample> UntilSaysAsync(string name, string text) =>
        UntilAsync(name, sample => sample.Value.Text.Contains(text, StringComparison.Ordinal));

    public async ValueTask DisposeAsync()
    {
        await _client.DisposeAsync();
        await _writer.DisposeAsync();
    }

    private void Note(string name, Sample? sample)
    {
        if (sample is not null)
        {
            Updates.Enqueue((name, sample));
        }

        _latest[name] = sample;
    }
}
