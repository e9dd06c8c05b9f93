using System.Net;
using System.Net.Sockets;

namespace Aia.Service.Hosting;

internal static class Ports
{
    /// <summary>Why the page could not listen there now, or null. It binds for a moment, and sends nothing.</summary>
    public static string? FaultOfPage(IPEndPoint endPoint)
    {
        try
        {
            using var socket = new Socket(endPoint.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
            socket.Bind(endPoint);
            return null;
        }
        catch (SocketException failure)
        {
            return $"the page cannot listen on {endPoint} ({failure.Message}); change web.address or web.port";
        }
    }
}
