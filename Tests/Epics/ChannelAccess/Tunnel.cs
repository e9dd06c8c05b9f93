using System.Net;
using System.Net.Sockets;

namespace Aia.Tests.Epics.ChannelAccess;

/// <summary>
/// Forwards TCP to a port on loopback. While frozen it accepts connections and passes nothing on, as a stopped process does.
/// </summary>
internal sealed class Tunnel : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private volatile bool _isFrozen;
    private int _connections;

    public Tunnel(int target)
    {
        _listener.Start();
        _ = AcceptAsync(target);
    }

    public IPEndPoint Entrance => (IPEndPoint)_listener.LocalEndpoint;

    public int Connections => _connections;

    public bool IsFrozen { get => _isFrozen; set => _isFrozen = value; }

    public void Dispose()
    {
        _isFrozen = false;
        _listener.Dispose();
    }

    private async Task AcceptAsync(int target)
    {
        while (true)
        {
            _ = ForwardAsync(await _listener.AcceptTcpClientAsync(), target);
            _connections++;
        }
    }

    private async Task ForwardAsync(TcpClient accepted, int target)
    {
        using var near = accepted;
        using var far = new TcpClient(AddressFamily.InterNetwork);
        await far.ConnectAsync(IPAddress.Loopback, target);
        await Task.WhenAny(CopyAsync(near.GetStream(), far.GetStream()), CopyAsync(far.GetStream(), near.GetStream()));
    }

    private async Task CopyAsync(Stream from, Stream to)
    {
        for (var buffer = new byte[4096]; await from.ReadAsync(buffer) is > 0 and var count; await to.WriteAsync(buffer.AsMemory(0, count)))
        {
            while (_isFrozen)
            {
                await Task.Delay(10);
            }
        }
    }
}
