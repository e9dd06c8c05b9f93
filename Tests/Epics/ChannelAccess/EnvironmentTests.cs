using System.Net;
using Aia.Epics.ChannelAccess;
using Aia.Epics.ChannelAccess.Transport;

namespace Aia.Tests.Epics.ChannelAccess;

/// <summary>The options are only looked at: nothing is sent to these addresses.</summary>
public sealed class EnvironmentTests
{
    private static readonly HostNetwork[] TwoNetworks =
        [new(IPAddress.Parse("192.0.2.7"), IPAddress.Parse("192.0.2.255")), new(IPAddress.Parse("198.51.100.7"), IPAddress.Parse("198.51.100.255"))];

    [Theory]
    [InlineData("", "192.0.2.255:5064 198.51.100.255:5064")]
    [InlineData("CA_SERVER_PORT=6000;CA_ADDR_LIST= 192.0.2.1\t192.0.2.2:7000  192.0.2.255", "192.0.2.1:6000 192.0.2.2:7000 192.0.2.255:6000 198.51.100.255:6000")]
    [InlineData("CA_AUTO_ADDR_LIST=no;CA_ADDR_LIST=localhost:5066", "127.0.0.1:5066")]
    [InlineData("CA_AUTO_ADDR_LIST=NO;CA_SERVER_PORT=", "")]
    [InlineData("CA_AUTO_ADDR_LIST=\"NO\";CA_ADDR_LIST=\"192.0.2.1, 192.0.2.2,\"", "192.0.2.1:5064 192.0.2.2:5064")]
    [InlineData("CA_AUTO_ADDR_LIST=NO # as at every beamline", "")]
    public void A_client_searches(string variables, string addresses) =>
        Assert.Equal(addresses, string.Join(' ', CaClientOptions.From(Variables(variables)).SearchAddresses));

    [Fact]
    public void A_host_without_a_network_uses_loopback()
    {
        var variables = new EpicsVariables(_ => null, () => []);
        Assert.Equal(
            "127.0.0.1:5064 127.0.0.1:5065",
            string.Join(' ', CaClientOptions.From(variables).SearchAddresses.Concat(CaServerOptions.From(variables).BeaconAddresses)));
    }

    [Theory]
    [InlineData("", "0.0.0.0", 5064, "192.0.2.255:5065 198.51.100.255:5065")]
    [InlineData("CA_SERVER_PORT=6000;CA_REPEATER_PORT=6001;CAS_INTF_ADDR_LIST=192.0.2.7;CA_ADDR_LIST=192.0.2.1", "192.0.2.7", 6000, "192.0.2.255:6001")]
    [InlineData("CA_SERVER_PORT=6000;CAS_SERVER_PORT=7000;CA_REPEATER_PORT=6001;CAS_BEACON_PORT=7001;CAS_INTF_ADDR_LIST=127.0.0.1", "127.0.0.1", 7000, "127.0.0.1:7001")]
    [InlineData("CAS_AUTO_BEACON_ADDR_LIST=NO;CAS_BEACON_ADDR_LIST=192.0.2.1 192.0.2.2:9", "0.0.0.0", 5064, "192.0.2.1:5065 192.0.2.2:9")]
    public void A_server_listens_and_sends_beacons(string variables, string interfaces, int port, string beacons)
    {
        var options = CaServerOptions.From(Variables(variables));
        Assert.Equal(
            (interfaces, port, beacons), (string.Join(' ', options.Interfaces), options.Port, string.Join(' ', options.BeaconAddresses)));
    }

    [Theory]
    [InlineData("CA_MAX_ARRAY_BYTES=20000", 16 << 20)]
    [InlineData("CA_MAX_ARRAY_BYTES=100000000", 100_000_000)]
    [InlineData("CA_MAX_ARRAY_BYTES=2147483647", 256 << 20)]
    [InlineData("CA_AUTO_ARRAY_BYTES=NO", 16384)]
    [InlineData("CA_AUTO_ARRAY_BYTES=NO;CA_MAX_ARRAY_BYTES=20000", 20000)]
    public void The_array_limit_binds_only_when_arrays_are_not_sized_automatically(string variables, int bytes) =>
        Assert.Equal(
            (bytes, bytes),
            (CaClientOptions.From(Variables(variables)).MaxMessageBytes, CaServerOptions.From(Variables(variables)).MaxMessageBytes));

    [Fact]
    public void The_other_variables_are_read()
    {
        var variables = Variables(
            "CA_CONN_TMO=2.5;CA_MAX_SEARCH_PERIOD=300;CA_NAME_SERVERS=192.0.2.1;CA_MCAST_TTL=4;CA_BEACON_PERIOD=3;CAS_IGNORE_ADDR_LIST=192.0.2.9");
        var (client, server) = (CaClientOptions.From(variables), CaServerOptions.From(variables));
        Assert.Equal(
            (2.5, 300, "192.0.2.1:5064", 4),
            (client.ConnectionTimeout.TotalSeconds, client.MaxSearchPeriod.TotalSeconds, $"{client.NameServers.Single()}", client.MulticastTtl));
        Assert.Equal((3, "192.0.2.9", 4), (server.BeaconPeriod.TotalSeconds, $"{server.IgnoredAddresses.Single()}", server.MulticastTtl));
    }

    [Theory]
    [InlineData("CA_SERVER_PORT", "70000")]
    [InlineData("CA_CONN_TMO", "soon")]
    [InlineData("CA_CONN_TMO", "NaN")]
    [InlineData("CA_ADDR_LIST", "192.0.2.1:port")]
    [InlineData("CA_ADDR_LIST", ":5064")]
    [InlineData("CA_NAME_SERVERS", "::1")]
    public void A_bad_value_is_named(string name, string value) =>
        Assert.StartsWith(
            $"EPICS_{name}: '{value}' is not",
            Assert.Throws<FormatException>(() => CaClientOptions.From(Variables($"{name}={value}"))).Message);

    [Fact]
    public void The_daemon_passes_over_a_bad_value_with_a_warning()
    {
        List<string> warnings = [];
        var variables = Variables("CA_MAX_ARRAY_BYTES=10M;CA_AUTO_ADDR_LIST=N0;CA_ADDR_LIST=192.0.2.1:port 192.0.2.2", warnings.Add);

        var options = CaClientOptions.From(variables);

        Assert.Equal(("192.0.2.2:5064", 16 << 20), ($"{options.SearchAddresses.Single()}", options.MaxMessageBytes));
        Assert.Equal(["N0", "192.0.2.1:port", "10M"], warnings.Select(warning => warning.Split('\'')[1]));
    }

    [Fact]
    public void A_mistyped_interface_never_becomes_every_interface() =>
        Assert.Throws<FormatException>(() => CaServerOptions.From(Variables("CAS_INTF_ADDR_LIST=192.0.2.7:x", _ => { })));

    private static EpicsVariables Variables(string text, Action<string>? warn = null)
    {
        var entries = text.Split(';', StringSplitOptions.RemoveEmptyEntries).Select(entry => entry.Split('='));
        return new(entries.ToDictionary(parts => $"EPICS_{parts[0]}", parts => parts[1]).GetValueOrDefault, () => TwoNetworks, warn);
    }
}
