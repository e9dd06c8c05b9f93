using System.Buffers;
using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using Aia.Epics.ChannelAccess.Protocol;
using Aia.Epics.ChannelAccess.Server;
using Aia.Epics.ChannelAccess.Transport;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace Aia.Epics.ChannelAccess;

/// <summary>Serves PVs over Channel Access, from its construction until it is disposed.</summary>
public sealed partial class CaServer : IAsyncDisposable
{
    private static readonly TimeSpan FirstBeaconGap = TimeSpan.FromMilliseconds(20);

    private readonly CaServerOptions _options;
    private readonly PvDirectory _directory;
    private readonly ILogger _logger;
    private readonly ServerSockets _sockets;
    private readonly CancellationTokenSource _stopping = new();
    private readonly ConcurrentDictionary<Socket, Task> _clients = new();
    private readonly Task _loops;
    private long _lastComplaintMs = long.MinValue / 2;

    /// <summary>Starts serving.</summary>
    /// <exception cref="IOException">The port or an address cannot be had.</exception>
    public CaServer(IEnumerable<ServedPv> pvs, CaServerOptions options, ILogger? logger = null)
    {
        (_options, _directory, _logger) = (options, new(pvs), logger ?? NullLogger.Instance);
        _sockets = ServerSockets.Bind(options);
        (Port, _directory.TcpPort) = (_sockets.UdpPort, (ushort)_sockets.TcpPort);
        if (Port != TcpPort)
        {
            LogSharedPort(_logger, Port, TcpPort);
        }

        _loops =
            Task.WhenAll([.. _sockets.Listeners.Select(AcceptAsync), .. _sockets.Searched.Select(AnswerSearchesAsync), SendBeaconsAsync()]);
    }

    /// <summary>The port that clients search on.</summary>
    public int Port { get; }

    /// <summary>The circuits that are open now.</summary>
    public int Clients => _clients.Count;

    /// <summary>It differs from <see cref="Port"/> where that is shared.</summary>
    internal int TcpPort => _directory.TcpPort;

    /// <summary>Closes every circuit.</summary>
    public async ValueTask DisposeAsync()
    {
        await _stopping.CancelAsync().ConfigureAwait(false);
        await _loops.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _sockets.Dispose();
        await Task.WhenAll(_clients.Values).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    [LoggerMessage(LogLevel.Warning, "Port {Port} is in use by another server on this host, so circuits use port {TcpPort}, "
        + "and a unicast search may reach only one of the two")]
    private static partial void LogSharedPort(ILogger logger, int port, int tcpPort);

    [LoggerMessage(LogLevel.Warning, "Closed the circuit of {Client}: {Reason}")]
    private static partial void LogDropped(ILogger logger, EndPoint client, string reason);

    private Task AnswerSearchesAsync((Socket Hears, Socket Answers) sockets)
    {
        var reply = new ArrayBufferWriter<byte>();
        return sockets.Hears.ReceiveAllAsync(
            (datagram, sender) =>
            {
                reply.ResetWrittenCount();
                _directory.Answer(_options.IgnoredAddresses.Contains(sender.Address) ? default : datagram, reply);
                if (reply.WrittenCount > 0)
                {
                    sockets.Answers.TrySend(reply.WrittenSpan, sender);
                }
            },
            _stopping.Token);
    }

    private async Task SendBeaconsAsync()
    {
        using var socket = Datagrams.OpenFor(_options.BeaconAddresses, _options.MulticastTtl);
        var address = _options.Interfaces is [var only] && !HostNetworks.IsMulticast(only) ? HostNetworks.ToNumber(only) : 0;
        var gap = FirstBeaconGap;
        for (var counter = 0u; ; counter++, gap = 2 * gap < _options.BeaconPeriod ? 2 * gap : _options.BeaconPeriod)
        {
            var beacon = new ArrayBufferWriter<byte>(Header.Size);
            new Header(Command.Beacon, Header.MinorVersion, _directory.TcpPort, counter, address).WriteTo(beacon);
            foreach (var target in _options.BeaconAddresses)
            {
                socket.TrySend(beacon.WrittenSpan, target);
            }

            await Task.Delay(gap, _stopping.Token).ConfigureAwait(false);
        }
    }

    private async Task AcceptAsync(Socket listener)
    {
        while (true)
        {
            try
            {
                var socket = await listener.AcceptAsync(_stopping.Token).ConfigureAwait(false);
                var client = (IPEndPoint)socket.RemoteEndPoint!;
                if (Clients >= _options.MaxConnections)
                {
                    socket.Dispose();
                    Complain(client, $"there are {_options.MaxConnections} already");
                    continue;
                }

                var serving = _clients[socket] = ServeAsync(socket, client);
                _ = serving.ContinueWith(_ => _clients.TryRemove(socket, out var _), TaskScheduler.Default);
            }
            catch (SocketException)
            {
                // The client gave up, or this process has no descriptors left for now.
                await Task.Delay(100, _stopping.Token).ConfigureAwait(false);
            }
        }
    }

    private async Task ServeAsync(Socket socket, IPEndPoint client)
    {
        using var owned = socket;
        var circuit = new ServerCircuit(_directory, _options, client.Address, _logger);
        var failure = await new Connection(socket, circuit).RunAsync(_stopping.Token).ConfigureAwait(false);
        circuit.Close();
        if (failure is not (null or SocketException or ObjectDisposedException or OperationCanceledException))
        {
            Complain(client, failure.Message);
        }
    }

    /// <summary>At most once in ten seconds, so that a broken client cannot fill the log.</summary>
    private void Complain(IPEndPoint client, string reason)
    {
        if (Environment.TickCount64 - Volatile.Read(ref _lastComplaintMs) > 10_000)
        {
            Volatile.Write(ref _lastComplaintMs, Environment.TickCount64);
            LogDropped(_logger, client, reason);
        }
    }
}
