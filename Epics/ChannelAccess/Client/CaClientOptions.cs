using System.Net;
using Aia.Epics.ChannelAccess.Transport;

namespace Aia.Epics.ChannelAccess;

/// <summary>Where a client looks for PVs. The defaults look nowhere.</summary>
public sealed record CaClientOptions
{
    internal static readonly TimeSpan SearchPeriodWithoutBeacons = TimeSpan.FromSeconds(5);

    /// <summary>Where searches go by UDP.</summary>
    public ImmutableArray<IPEndPoint> SearchAddresses { get; init; } = [];

    /// <summary>Where searches go by TCP, for tunnels and containers.</summary>
    public ImmutableArray<IPEndPoint> NameServers { get; init; } = [];

    /// <summary>
    /// The silence after which a server is sent an echo. With no answer in as long again, 5 s at most, its PVs are disconnected.
    /// </summary>
    public TimeSpan ConnectionTimeout { get; init; } = TimeSpan.FromSeconds(30);

    /// <summary>The longest gap between searches for a PV. It is shorter than libca's, so that reconnecting needs no beacons.</summary>
    public TimeSpan MaxSearchPeriod { get; init; } = SearchPeriodWithoutBeacons;

    /// <summary>The largest payload that is accepted.</summary>
    public int MaxMessageBytes { get; init; } = EpicsVariables.DefaultMessageBytes;

    /// <summary>The port of this host's repeater, which passes on beacons; null to do without.</summary>
    internal int? RepeaterPort { get; init; }

    internal int MulticastTtl { get; init; } = 1;

    /// <summary>
    /// The options that libca would take from the EPICS_CA_* variables. With none set, that is a broadcast on every network.
    /// </summary>
    /// <param name="lookUp">Gives a variable's value, as <see cref="Environment.GetEnvironmentVariable(string)"/> does.</param>
    /// <exception cref="FormatException">A variable has a bad value.</exception>
    public static CaClientOptions FromEnvironment(Func<string, string?> lookUp) => From(new(lookUp, HostNetworks.Find));

    internal static CaClientOptions From(EpicsVariables variables)
    {
        var (port, defaults) = (variables.Port("EPICS_CA_SERVER_PORT") ?? EpicsVariables.ServerPort, new CaClientOptions());
        var broadcasts = variables.IsOn("EPICS_CA_AUTO_ADDR_LIST") ? variables.Broadcasts(port, _ => true) : [];
        return new()
        {
            SearchAddresses = [.. variables.Addresses("EPICS_CA_ADDR_LIST", port).Union(broadcasts)],
            NameServers = variables.Addresses("EPICS_CA_NAME_SERVERS", port),
            ConnectionTimeout = variables.Seconds("EPICS_CA_CONN_TMO") ?? defaults.ConnectionTimeout,
            MaxSearchPeriod = variables.Seconds("EPICS_CA_MAX_SEARCH_PERIOD") ?? defaults.MaxSearchPeriod,
            RepeaterPort = variables.Port("EPICS_CA_REPEATER_PORT") ?? EpicsVariables.RepeaterPort,
            MaxMessageBytes = variables.MaxMessageBytes,
            MulticastTtl = variables.MulticastTtl,
        };
    }
}
