using System.Globalization;
using System.Net;
using System.Net.Sockets;

namespace Aia.Epics.ChannelAccess.Transport;

/// <summary>Reads the EPICS_CA_* and EPICS_CAS_* variables. Each reader takes the first of its names that is set.</summary>
internal sealed class EpicsVariables(Func<string, string?> lookUp, Func<IEnumerable<HostNetwork>> networks)
{
    public const int ServerPort = 5064, RepeaterPort = 5065, DefaultMessageBytes = 16 << 20;

    private const int FewestMessageBytes = 16384, MostMessageBytes = 256 << 20;

    /// <summary>EPICS_CA_MAX_ARRAY_BYTES binds only when arrays are not sized automatically.</summary>
    public int MaxMessageBytes =>
        (int)Math.Clamp(Number(0, 1e12, "EPICS_CA_MAX_ARRAY_BYTES") ?? 0, IsOn("EPICS_CA_AUTO_ARRAY_BYTES") ? DefaultMessageBytes : FewestMessageBytes, MostMessageBytes);

    public int MulticastTtl => (int)(Number(0, 255, "EPICS_CA_MCAST_TTL") ?? 1);

    public bool IsOn(string name) => lookUp(name)?.Trim().ToUpperInvariant() is not ("NO" or "FALSE" or "0");

    public int? Port(params string[] names) => (int?)Number(0, ushort.MaxValue, names);

    public TimeSpan? Seconds(params string[] names) => Number(0.1, 1e6, names) is { } seconds ? TimeSpan.FromSeconds(seconds) : null;

    public ImmutableArray<IPEndPoint> Addresses(string name, int defaultPort) =>
        [.. (lookUp(name) ?? "").Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries).Select(entry => Resolve(name, entry, defaultPort)).Distinct()];

    /// <summary>Of the networks that are wanted; loopback if there is none.</summary>
    public IEnumerable<IPEndPoint> Broadcasts(int port, Func<IPAddress, bool> isWanted) =>
        networks().Where(network => isWanted(network.Address)).Select(network => network.Broadcast).DefaultIfEmpty(IPAddress.Loopback).Select(address => new IPEndPoint(address, port));

    private static IPEndPoint Resolve(string name, string entry, int defaultPort)
    {
        try
        {
            var parts = entry.Split(':', 2);
            var address = IPAddress.TryParse(parts[0], out var literal) ? literal
                : parts[0].Length > 0 ? Dns.GetHostAddresses(parts[0], AddressFamily.InterNetwork)[0]
                : throw new FormatException();
            return new(address, parts is [_, var port] ? ushort.Parse(port, CultureInfo.InvariantCulture) : defaultPort);
        }
        catch (Exception failure) when (failure is SocketException or FormatException or OverflowException or ArgumentException or IndexOutOfRangeException)
        {
            throw new FormatException($"{name}: '{entry}' is not an IPv4 host or host:port", failure);
        }
    }

    private double? Number(double least, double most, params string[] names) => Array.Find(names, name => !string.IsNullOrWhiteSpace(lookUp(name))) is not { } set ? null
        : double.TryParse(lookUp(set), NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && number >= least && number <= most ? number
        : throw new FormatException(FormattableString.Invariant($"{set}: '{lookUp(set)}' is not a number from {least} to {most}"));
}
