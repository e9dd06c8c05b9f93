using System.Globalization;
using System.Net;
using System.Net.Sockets;

namespace Aia.Epics.ChannelAccess.Transport;

/// <summary>Reads the EPICS_CA_* and EPICS_CAS_* variables. Each reader takes the first of its names that is set.</summary>
/// <param name="lookUp">Gives a variable's value.</param>
/// <param name="networks">This host's.</param>
/// <param name="warn">Hears of each bad value, which is then passed over as libca does. Null makes it a FormatException.</param>
internal sealed class EpicsVariables(Func<string, string?> lookUp, Func<IEnumerable<HostNetwork>> networks, Action<string>? warn = null)
{
    public const int ServerPort = 5064, RepeaterPort = 5065, DefaultMessageBytes = 16 << 20;

    private const int FewestMessageBytes = 16384, MostMessageBytes = 256 << 20;

    /// <summary>EPICS_CA_MAX_ARRAY_BYTES binds only when arrays are not sized automatically.</summary>
    public int MaxMessageBytes => (int)Math.Clamp(
        Number(0, 1e12, "EPICS_CA_MAX_ARRAY_BYTES") ?? 0,
        IsOn("EPICS_CA_AUTO_ARRAY_BYTES") ? DefaultMessageBytes : FewestMessageBytes,
        MostMessageBytes);

    public int MulticastTtl => (int)(Number(0, 255, "EPICS_CA_MCAST_TTL") ?? 1);

    /// <summary>On unless it is set. Whatever is not a clear yes is a no, so that nothing is broadcast by mistake.</summary>
    public bool IsOn(string name)
    {
        var word = Text(name).ToUpperInvariant();
        var isOn = word is "" or "YES" or "Y" or "TRUE" or "ON" or "1";
        if (!isOn && word is not ("NO" or "N" or "FALSE" or "OFF" or "0"))
        {
            warn?.Invoke($"{name}: '{Text(name)}' is not YES or NO, and is taken as NO");
        }

        return isOn;
    }

    public int? Port(params string[] names) => (int?)Number(0, ushort.MaxValue, names);

    public TimeSpan? Seconds(params string[] names) => Number(0.1, 1e6, names) is { } seconds ? TimeSpan.FromSeconds(seconds) : null;

    /// <summary>
    /// A list with no good entry is always an error: its name server may not be up yet, and an empty list of interfaces would mean all.
    /// </summary>
    public ImmutableArray<IPEndPoint> Addresses(string name, int defaultPort)
    {
        List<IPEndPoint> addresses = [];
        List<FormatException> faults = [];
        foreach (var entry in Text(name).Split([' ', '\t', '\r', '\n', ',', ';', '"', '\''], StringSplitOptions.RemoveEmptyEntries))
        {
            try
            {
                addresses.Add(Resolve(entry, defaultPort));
            }
            catch (Exception failure) when (failure is SocketException or FormatException or OverflowException or ArgumentException)
            {
                faults.Add(new($"{name}: '{entry}' is not an IPv4 host or host:port", failure));
            }
        }

        foreach (var fault in faults)
        {
            PassOver(addresses.Count > 0 ? fault : throw fault);
        }

        return [.. addresses.Distinct()];
    }

    /// <summary>Of the networks that are wanted; loopback if there is none.</summary>
    public IEnumerable<IPEndPoint> Broadcasts(int port, Func<IPAddress, bool> isWanted) => networks()
        .Where(network => isWanted(network.Address))
        .Select(network => network.Broadcast)
        .DefaultIfEmpty(IPAddress.Loopback)
        .Select(address => new IPEndPoint(address, port));

    private static IPEndPoint Resolve(string entry, int defaultPort)
    {
        var parts = entry.Split(':', 2);
        var port = parts is [_, var given] ? ushort.Parse(given, CultureInfo.InvariantCulture) : defaultPort;
        var address = IPAddress.TryParse(parts[0], out var literal) ? literal
            : parts[0].Length > 0 ? Dns.GetHostAddresses(parts[0], AddressFamily.InterNetwork).FirstOrDefault()
            : null;
        return new(address ?? throw new FormatException(), port);
    }

    /// <summary>Quotes stay in a value that comes from cmd.exe or from Docker's env-file.</summary>
    private string Text(string name) => (lookUp(name) ?? "").Trim().Trim('"', '\'').Trim();

    private double? Number(double least, double most, params string[] names)
    {
        foreach (var name in names.Where(name => Text(name).Length > 0))
        {
            if (double.TryParse(Text(name), NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
                && number >= least
                && number <= most)
            {
                return number;
            }

            PassOver(new(FormattableString.Invariant($"{name}: '{Text(name)}' is not a number from {least} to {most}")));
        }

        return null;
    }

    private void PassOver(FormatException fault)
    {
        if (warn is null)
        {
            throw fault;
        }

        warn($"{fault.Message}, and is ignored");
    }
}
