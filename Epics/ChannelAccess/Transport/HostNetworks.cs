using System.Buffers.Binary;
using System.Net;
using System.Net.NetworkInformation;
using System.Net.Sockets;

namespace Aia.Epics.ChannelAccess.Transport;

/// <summary>One of this host's IPv4 addresses, and the broadcast address of its network.</summary>
internal sealed record HostNetwork(IPAddress Address, IPAddress Broadcast);

internal static class HostNetworks
{
    /// <summary>Those that are up, without loopback.</summary>
    public static IEnumerable<HostNetwork> Find() =>
        from network in NetworkInterface.GetAllNetworkInterfaces()
        where network.OperationalStatus is OperationalStatus.Up or OperationalStatus.Unknown
            && network.NetworkInterfaceType != NetworkInterfaceType.Loopback
        from unicast in network.GetIPProperties().UnicastAddresses
        where unicast.Address.AddressFamily == AddressFamily.InterNetwork && unicast.PrefixLength < 31
        select new HostNetwork(unicast.Address, ToAddress(ToNumber(unicast.Address) | (uint.MaxValue >> unicast.PrefixLength)));

    public static uint ToNumber(IPAddress address) => BinaryPrimitives.ReadUInt32BigEndian(address.GetAddressBytes());

    public static IPAddress ToAddress(uint number) => new([(byte)(number >> 24), (byte)(number >> 16), (byte)(number >> 8), (byte)number]);

    public static bool IsMulticast(IPAddress address) => ToNumber(address) >> 28 == 0xE;
}
