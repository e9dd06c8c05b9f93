using System.Net;
using System.Net.Sockets;
using Aia.Epics.ChannelAccess;

namespace Aia.Tests.Support;

/// <summary>Channel Access that never leaves this machine.</summary>
internal static class Loopback
{
    /// <summary>Below the range that the system hands out, so that no client socket takes a port while its server is down.</summary>
    private static int _nextPort = 20_000 + (Environment.ProcessId % 40 * 300);

    public static CaServerOptions Server(int port = 0) => new() { Port = port, SharePort = false };

    public static CaClientOptions Client(params int[] ports) =>
        new()
        {
            SearchAddresses = [.. ports.Select(port => new IPEndPoint(IPAddress.Loopback, port))],
            MaxSearchPeriod = TimeSpan.FromMilliseconds(200),
        };

    /// <summary>A port that is free for TCP and UDP, as are the two after it.</summary>
    public static int FreePort()
    {
        while (true)
        {
            var first = Interlocked.Add(ref _nextPort, 3);
            if (Enumerable.Range(first, 3).All(port => IsFree(SocketType.Stream, port) && IsFree(SocketType.Dgram, port)))
            {
                return first;
            }
        }
    }

    /// <summary>The variables that keep another process on loopback, searching these ports.</summary>
    public static Dictionary<string, string> Variables(params int[] ports) => new()
    {
        ["EPICS_CA_AUTO_ADDR_LIST"] = "NO",
        ["EPICS_CA_ADDR_LIST"] = string.Join(' ', ports.Select(port => $"127.0.0.1:{port}")),
        ["EPICS_CA_NAME_SERVERS"] = "",
        ["EPICS_CA_REPEATER_PORT"] = $"{FreePort()}",
        ["EPICS_CAS_INTF_ADDR_LIST"] = "127.0.0.1",
        ["EPICS_CAS_AUTO_BEACON_ADDR_LIST"] = "NO",
        ["EPICS_CAS_BEACON_ADDR_LIST"] = "127.0.0.1",
    };

    private static bool IsFree(SocketType type, int port)
    {
        using var socket = new Socket(AddressFamily.InterNetwork, type, ProtocolType.Unspecified);
        try
        {
            socket.Bind(new IPEndPoint(IPAddress.Loopback, port));
            return true;
        }
        catch (SocketException)
        {
            return false;
        }
    }
}
