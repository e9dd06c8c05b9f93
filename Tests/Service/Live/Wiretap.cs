using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;

namespace Aia.Tests.Service.Live;

/// <summary>
/// Stands between a client and an IOC as a name server, so that every byte passes through it. It records them, and can freeze.
/// </summary>
internal sealed class Wiretap : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly CancellationTokenSource _stopping = new();
    private volatile bool _frozen;

    public Wiretap(int iocPort)
    {
        _listener.Start();
        _ = AcceptAsync(iocPort);
    }

    public IPEndPoint EndPoint => (IPEndPoint)_listener.LocalEndpoint;

    /// <summary>What the client sent, for each circuit.</summary>
    public ConcurrentQueue<MemoryStream> Requests { get; } = [];

    /// <summary>While set, the sockets stay open and nothing passes, as with a stopped process.</summary>
    public bool Frozen { get => _frozen; set => _frozen = value; }

    public void Dispose()
    {
        _stopping.Cancel();
        _listener.Dispose();
    }

    private async Task AcceptAsync(int iocPort)
    {
        while (true)
        {
            _ = RelayAsync(await _listener.AcceptTcpClientAsync(_stopping.Token), iocPort);
        }
    }

    private async Task RelayAsync(TcpClient client, int iocPort)
    {
        using (client)
        using (var ioc = new TcpClient(AddressFamily.InterNetwork))
        {
            await ioc.ConnectAsync(IPAddress.Loopback, iocPort, _stopping.Token);
            var record = new MemoryStream();
            Requests.Enqueue(record);
            await Task.WhenAny(
                CopyAsync(client.GetStream(), ioc.GetStream(), record), CopyAsync(ioc.GetStream(), client.GetStream(), Stream.Null));
        }
    }

    private async Task CopyAsync(Stream from, Stream to, Stream record)
    {
        var buffer = new byte[65536];
        while (await from.ReadAsync(buffer, _stopping.Token) is > 0 and var count)
        {
            await record.WriteAsync(buffer.AsMemory(0, count), _stopping.Token);
            while (_frozen)
            {
                await Task.Delay(10, _stopping.Token);
            }

            await to.WriteAsync(buffer.AsMemory(0, count), _stopping.Token);
        }
    }
}
