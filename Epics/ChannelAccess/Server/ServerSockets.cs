using System.Net;
using System.Net.Sockets;
using Aia.Epics.ChannelAccess.Transport;

namespace Aia.Epics.ChannelAccess.Server;

/// <summary>The sockets that a server listens on.</summary>
internal sealed class ServerSockets : IDisposable
{
    private ServerSockets()
    {
    }

    public List<Socket> Listeners { get; } = [];

    /// <summary>Each socket that hears searches, and the one that answers them.</summary>
    public List<(Socket Hears, Socket Answers)> Searched { get; } = [];

    public int UdpPort => PortOf(Searched[0].Hears);

    public int TcpPort => PortOf(Listeners[0]);

    /// <exception cref="IOException">The port or an address cannot be had.</exception>
    public static ServerSockets Bind(CaServerOptions options)
    {
        // A free TCP port may be taken for UDP.
        for (var attempt = 1; ; attempt++)
        {
            var sockets = new ServerSockets();
            try
            {
                sockets.BindAll(options);
                return sockets;
            }
            catch (SocketException failure)
            {
                sockets.Dispose();
                if (options.Port != 0 || attempt == 10)
                {
                    var reason = failure.SocketErrorCode == SocketError.AddressAlreadyInUse ? "the port is in use" : failure.Message;
                    throw new IOException(
                        $"cannot serve Channel Access on {string.Join(", ", options.Interfaces)} port {options.Port}: {reason}", failure);
                }
            }
        }
    }

    public void Dispose()
    {
        Listeners.ForEach(socket => socket.Dispose());
        Searched.ForEach(pair => pair.Hears.Dispose());
    }

    private static int PortOf(Socket socket) => ((IPEndPoint)socket.LocalEndPoint!).Port;

    private void BindAll(CaServerOptions options)
    {
        IPAddress[] groups = [.. options.Interfaces.Where(HostNetworks.IsMulticast)];
        IPAddress[] addresses = [.. options.Interfaces.Except(groups).DefaultIfEmpty(IPAddress.Any)];
        var shared = options.SharePort && options.Port != 0;
        try
        {
            Listen(addresses, options.Port);
        }
        catch (SocketException failure) when (shared && failure.SocketErrorCode == SocketError.AddressAlreadyInUse)
        {
            Listeners.ForEach(socket => socket.Dispose());
            Listeners.Clear();
            Listen(addresses, 0);
        }

        var port = options.Port == 0 ? TcpPort : options.Port;
        foreach (var address in addresses)
        {
            var socket = Datagrams.Open(new(address, port), shared);
            Searched.Add((socket, socket));

            // Off Windows, a socket that is bound to one address misses broadcasts and multicasts.
            var isBlind = !OperatingSystem.IsWindows() && !address.Equals(IPAddress.Any);
            if (isBlind
                && !IPAddress.IsLoopback(address)
                && HostNetworks.Find().FirstOrDefault(network => network.Address.Equals(address)) is { } own)
            {
                Searched.Add((Datagrams.Open(new(own.Broadcast, port), shared: true), socket));
            }

            foreach (var group in groups)
            {
                if (isBlind)
                {
                    Searched.Add((Datagrams.Open(new(group, port), shared: true), socket));
                }

                Searched[^1].Hears.SetSocketOption(
                    SocketOptionLevel.IP, SocketOptionName.AddMembership, new MulticastOption(group, address));
            }
        }
    }

    private void Listen(IPAddress[] addresses, int port)
    {
        foreach (var address in addresses)
        {
            Listeners.Add(new(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp));
            Listeners[^1].Bind(new IPEndPoint(address, port));
            Listeners[^1].Listen();
            port = TcpPort;
        }
    }
}
