using System.Net;
using Aia.Epics.ChannelAccess.Transport;

namespace Aia.Epics.ChannelAccess;

/// <summary>Where a server listens, and its limits. The defaults stay on loopback, and send no beacons.</summary>
public sealed record CaServerOptions
{
    /// <summary>The addresses to serve on. <see cref="IPAddress.Any"/> is all, and a multicast address is joined.</summary>
    public ImmutableArray<IPAddress> Interfaces { get; init; } = [IPAddress.Loopback];

    /// <summary>The UDP port, and the TCP port if that is free. Zero takes a free one.</summary>
    public int Port { get; init; } = EpicsVariables.ServerPort;

    /// <summary>Whether other servers on this host may use the same port, as IOCs do. If not, a port in use is an error.</summary>
    public bool SharePort { get; init; } = true;

    /// <summary>Where beacons go.</summary>
    public ImmutableArray<IPEndPoint> BeaconAddresses { get; init; } = [];

    /// <summary>The largest payload of a request or a reply.</summary>
    public int MaxMessageBytes { get; init; } = EpicsVariables.DefaultMessageBytes;

    /// <summary>The most circuits at once. Further ones are closed.</summary>
    public int MaxConnections { get; init; } = 1000;

    /// <summary>The most channels, and the most subscriptions, on one circuit.</summary>
    public int MaxChannels { get; init; } = 100_000;

    /// <summary>How much may wait for one circuit before its updates are merged and its requests wait.</summary>
    public int MaxQueuedBytes { get; init; } = 256 << 10;

    internal ImmutableArray<IPAddress> IgnoredAddresses { get; init; } = [];

    internal TimeSpan BeaconPeriod { get; init; } = TimeSpan.FromSeconds(15);

    internal int MulticastTtl { get; init; } = 1;

    /// <summary>The options that an IOC would take from the EPICS_CAS_* variables. With none set, that is every network.</summary>
    /// <param name="lookUp">Gives a variable's value, as <see cref="Environment.GetEnvironmentVariable(string)"/> does.</param>
    /// <exception cref="FormatException">A variable has a bad value.</exception>
    public static CaServerOptions FromEnvironment(Func<string, string?> lookUp) => From(new(lookUp, HostNetworks.Find));

    internal static CaServerOptions From(EpicsVariables variables)
    {
        var beaconPort = variables.Port("EPICS_CAS_BEACON_PORT", "EPICS_CA_REPEATER_PORT") ?? EpicsVariables.RepeaterPort;
        ImmutableArray<IPAddress> interfaces =
            [.. variables.Addresses("EPICS_CAS_INTF_ADDR_LIST", 0).Select(entry => entry.Address).DefaultIfEmpty(IPAddress.Any)];
        var automatic = variables.IsOn("EPICS_CAS_AUTO_BEACON_ADDR_LIST")
            ? variables.Broadcasts(beaconPort, address => interfaces.Contains(IPAddress.Any) || interfaces.Contains(address))
            : [];
        return new()
        {
            Interfaces = interfaces,
            Port = variables.Port("EPICS_CAS_SERVER_PORT", "EPICS_CA_SERVER_PORT") ?? EpicsVariables.ServerPort,
            BeaconAddresses = [.. variables.Addresses("EPICS_CAS_BEACON_ADDR_LIST", beaconPort).Union(automatic)],
            BeaconPeriod = variables.Seconds("EPICS_CAS_BEACON_PERIOD", "EPICS_CA_BEACON_PERIOD") ?? TimeSpan.FromSeconds(15),
            IgnoredAddresses = [.. variables.Addresses("EPICS_CAS_IGNORE_ADDR_LIST", 0).Select(entry => entry.Address)],
            MaxMessageBytes = variables.MaxMessageBytes,
            MulticastTtl = variables.MulticastTtl,
        };
    }
}
