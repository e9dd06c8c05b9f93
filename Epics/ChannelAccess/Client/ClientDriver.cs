using System.Buffers;
using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using Aia.Epics.ChannelAccess.Protocol;
using Aia.Epics.ChannelAccess.Transport;
using Microsoft.Extensions.Logging;
using Polly;

namespace Aia.Epics.ChannelAccess.Client;

/// <summary>The sockets and timers behind a <see cref="ChannelTable"/>.</summary>
internal sealed partial class ClientDriver : IAsyncDisposable
{
    private const int RoundsBetweenRegistrations = 1000;

    private static readonly TimeSpan LongestEchoWait = TimeSpan.FromSeconds(5);

    /// <summary>After these tries the channels go back to searching, which never ends: the server may have moved.</summary>
    private static readonly ResiliencePipeline Connecting = new ResiliencePipelineBuilder()
        .AddRetry(new()
        {
            MaxRetryAttempts = 2,
            Delay = TimeSpan.FromMilliseconds(50),
            BackoffType = DelayBackoffType.Exponential,
            UseJitter = true,
        })
        .AddTimeout(TimeSpan.FromSeconds(5))
        .Build();

    private readonly CaClientOptions _options;
    private readonly ILogger _logger;
    private readonly Socket _udp;
    private readonly CancellationTokenSource _stopping = new();
    private readonly ConcurrentDictionary<ClientCircuit, Task> _circuits = new();
    private readonly ConcurrentDictionary<IPEndPoint, bool> _unreachable = new();
    private readonly Task _loops;

    public ClientDriver(CaClientOptions options, ILogger logger)
    {
        (_options, _logger) = (options, logger);
        Channels = new(options, TimeProvider.System, Connect, logger);
        _udp = Datagrams.OpenFor(options.SearchAddresses, options.MulticastTtl);
        _loops = Task.WhenAll(_udp.ReceiveAllAsync(Channels.ReceiveDatagram, _stopping.Token), SearchAsync());
    }

    public ChannelTable Channels { get; }

    /// <summary>Keeps a channel open until its one answer has come.</summary>
    public async Task<T> RequestAsync<T>(ClientChannel channel, Task<T> answer, CancellationToken cancellation)
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellation, _stopping.Token);
        Channels.Add(channel);
        try
        {
            return await answer.WaitAsync(either.Token).ConfigureAwait(false);
        }
        finally
        {
            Channels.Remove(channel);
        }
    }

    public async ValueTask DisposeAsync()
    {
        await _stopping.CancelAsync().ConfigureAwait(false);
        await _loops.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await Task.WhenAll(_circuits.Values).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _udp.Dispose();
    }

    [LoggerMessage(LogLevel.Warning, "Lost {Server} and its {Count} PVs: {Reason}")]
    private static partial void LogLost(ILogger logger, IPEndPoint server, int count, string reason);

    [LoggerMessage(LogLevel.Warning, "Cannot open a circuit to {Server}, and will keep trying: {Reason}")]
    private static partial void LogUnreachable(ILogger logger, IPEndPoint server, string reason);

    private async Task SearchAsync()
    {
        var registration = new ArrayBufferWriter<byte>();
        new Header(Command.RepeaterRegister, Second: HostNetworks.ToNumber(IPAddress.Loopback)).WriteTo(registration);
        using var timer = new PeriodicTimer(SearchSchedule.Round);
        for (var round = 0L; await timer.WaitForNextTickAsync(_stopping.Token).ConfigureAwait(false); round++)
        {
            // Registering again is harmless, and finds a repeater that has been restarted.
            if (round % RoundsBetweenRegistrations == 0 && _options.RepeaterPort is { } port)
            {
                _udp.TrySend(registration.WrittenSpan, new(IPAddress.Loopback, port));
            }

            var (datagrams, nameServers) = Channels.TakeSearches();
            foreach (var datagram in datagrams)
            {
                foreach (var target in _options.SearchAddresses)
                {
                    _udp.TrySend(datagram.WrittenSpan, target);
                }

                // A circuit has had its version already.
                Array.ForEach(nameServers, circuit => circuit.SendEncoded(datagram.WrittenSpan[Header.Size..]));
            }
        }
    }

    private void Connect(ClientCircuit circuit)
    {
        var run = _circuits[circuit] = Task.Run(() => RunAsync(circuit));
        run.ContinueWith(_ => _circuits.TryRemove(circuit, out var _), TaskScheduler.Default);
    }

    private async Task RunAsync(ClientCircuit circuit)
    {
        string reason;
        var wasOpen = true;
        using var silent = CancellationTokenSource.CreateLinkedTokenSource(_stopping.Token);
        try
        {
            var socket = await Connecting.ExecuteAsync(cancellation => OpenAsync(circuit.Server, cancellation), _stopping.Token)
                .ConfigureAwait(false);
            _unreachable.TryRemove(circuit.Server, out _);
            var watch = WatchAsync(circuit, silent);
            var failure = await new Connection(socket, circuit).RunAsync(silent.Token).ConfigureAwait(false);
            reason = silent.IsCancellationRequested ? "it does not answer" : failure?.Message ?? "it closed the circuit";
            await silent.CancelAsync().ConfigureAwait(false);
            await watch.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
        catch (Exception failure)
        {
            (reason, wasOpen) = (failure.Message, false);
        }

        if (_stopping.IsCancellationRequested)
        {
            return;
        }

        if (Channels.Lose(circuit) is > 0 and var count)
        {
            LogLost(_logger, circuit.Server, count, reason);
        }
        else if (!wasOpen && _unreachable.TryAdd(circuit.Server, true))
        {
            LogUnreachable(_logger, circuit.Server, reason);
        }
    }

    private static async ValueTask<Socket> OpenAsync(IPEndPoint server, CancellationToken cancellation)
    {
        var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        try
        {
            await socket.ConnectAsync(server, cancellation).ConfigureAwait(false);
            return socket;
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }

    /// <summary>Ends the circuit of a server that is silent and answers no echo.</summary>
    private async Task WatchAsync(ClientCircuit circuit, CancellationTokenSource silent)
    {
        const int Looks = 4;
        for (var (reads, quietLooks) = (circuit.Reads, 0); ; reads = circuit.Reads)
        {
            var probing = quietLooks == Looks;
            if (probing)
            {
                circuit.Send(new Header(Command.Echo));
            }

            var wait = !probing ? _options.ConnectionTimeout / Looks
                : _options.ConnectionTimeout < LongestEchoWait ? _options.ConnectionTimeout
                : LongestEchoWait;
            await Task.Delay(wait, silent.Token).ConfigureAwait(false);
            quietLooks = circuit.Reads == reads ? quietLooks + 1 : 0;
            if (quietLooks > Looks)
            {
                await silent.CancelAsync().ConfigureAwait(false);
            }
        }
    }
}
