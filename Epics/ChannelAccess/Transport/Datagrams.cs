using System.Net;
using System.Net.Sockets;

namespace Aia.Epics.ChannelAccess.Transport;

internal delegate void DatagramHandler(ReadOnlySpan<byte> datagram, IPEndPoint sender);

/// <summary>UDP that outlives ICMP errors and networks that come and go.</summary>
internal static class Datagrams
{
    /// <summary>Windows otherwise turns an ICMP "port unreachable" into an error on the next receive.</summary>
    private const int SioUdpConnectionReset = unchecked((int)0x9800000C);

    /// <summary>Room for the burst of searches, or of replies, from ten thousand PVs.</summary>
    private const int ReceiveBufferBytes = 1 << 20;

    public static Socket Open(IPEndPoint local, bool shared, int multicastTtl = 1)
    {
        var socket = new Socket(AddressFamily.InterNetwork, SocketType.Dgram, ProtocolType.Udp);
        try
        {
            (socket.EnableBroadcast, socket.ReceiveBufferSize) = (true, ReceiveBufferBytes);
            socket.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.ReuseAddress, shared);
            socket.SetSocketOption(SocketOptionLevel.IP, SocketOptionName.MulticastTimeToLive, multicastTtl);
            if (OperatingSystem.IsWindows())
            {
                socket.IOControl(SioUdpConnectionReset, [0, 0, 0, 0], null);
            }

            socket.Bind(local);
            return socket;
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }

    /// <summary>A socket for sending to these targets. It stays on loopback if they all are.</summary>
    public static Socket OpenFor(IEnumerable<IPEndPoint> targets, int multicastTtl) =>
        Open(
            new(targets.All(target => IPAddress.IsLoopback(target.Address)) ? IPAddress.Loopback : IPAddress.Any, 0),
            shared: false,
            multicastTtl);

    /// <summary>A datagram that cannot leave is as good as lost, and the protocol repeats it.</summary>
    public static bool TrySend(this Socket socket, ReadOnlySpan<byte> datagram, IPEndPoint target)
    {
        try
        {
            return socket.SendTo(datagram, target) > 0;
        }
        catch (Exception failure) when (failure is SocketException or ObjectDisposedException)
        {
            return false;
        }
    }

    public static async Task ReceiveAllAsync(this Socket socket, DatagramHandler handle, CancellationToken cancellation)
    {
        var (buffer, anyone) = (new byte[ushort.MaxValue], new IPEndPoint(IPAddress.Any, 0));
        while (!cancellation.IsCancellationRequested)
        {
            try
            {
                var received = await socket.ReceiveFromAsync(buffer, anyone, cancellation).ConfigureAwait(false);
                handle(buffer.AsSpan(0, received.ReceivedBytes), (IPEndPoint)received.RemoteEndPoint);
            }
            catch (SocketException)
            {
                // The pause keeps a lasting fault from taking a core.
                await Task.Delay(10, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
            catch (Exception stop) when (stop is OperationCanceledException or ObjectDisposedException)
            {
                return;
            }
        }
    }
}
