using System.Net.Sockets;
using Aia.Epics.ChannelAccess;
using Aia.Epics.ChannelAccess.Transport;
using Aia.Physics.Files;
using Aia.Service.Sites;

namespace Aia.Service.Hosting;

/// <summary>The EPICS_CA_* and EPICS_CAS_* variables: from the environment, else from the site's <c>epics</c> section.</summary>
internal static class EpicsEnvironment
{
    /// <summary>Shorter than libca's 30 s, so that a frozen IOC's values do not look healthy for long.</summary>
    public static readonly TimeSpan ConnectionTimeout = TimeSpan.FromSeconds(5);

    /// <summary>Only short requests are ever sent to the daemon, and its largest reply is a waveform read as strings.</summary>
    public const int MaxMessageBytes = 1 << 20;

    /// <summary>Every variable that a client or a server asks for.</summary>
    private static readonly HashSet<string> Known = FindKnown();

    public static CaClientOptions Client(Site site) => Read(site, CaClientOptions.From, _ => { });

    public static CaServerOptions Server(Site site)
    {
        var options = Read(site, CaServerOptions.From, _ => { });
        return options with { MaxMessageBytes = Math.Min(options.MaxMessageBytes, MaxMessageBytes) };
    }

    /// <summary>The bad values that are passed over, as libca would.</summary>
    public static IEnumerable<string> Warnings(Site site)
    {
        List<string> warnings = [];
        Read(site, variables => (CaClientOptions.From(variables), CaServerOptions.From(variables)), warnings.Add);
        return warnings.Distinct();
    }

    public static int RepeaterPort(Site site) =>
        Read(site, variables => variables.Port("EPICS_CA_REPEATER_PORT"), _ => { }) ?? EpicsVariables.RepeaterPort;

    private static HashSet<string> FindKnown()
    {
        HashSet<string> names = [];
        CaClientOptions.FromEnvironment(Note);
        CaServerOptions.FromEnvironment(Note);
        return names;

        string? Note(string name)
        {
            names.Add(name);
            return name.Contains("AUTO", StringComparison.Ordinal) ? "NO" : null;
        }
    }

    private static T Read<T>(Site site, Func<EpicsVariables, T> parse, Action<string> warn)
    {
        var own = site.Options.Epics.WithComparers(StringComparer.OrdinalIgnoreCase);
        if (own.Keys.FirstOrDefault(name => !Known.Contains(name, StringComparer.OrdinalIgnoreCase)) is { } unknown)
        {
            throw new InputException(new(site.Path), $"unknown key 'epics.{unknown}'{NearestName.Hint(unknown, Known)}");
        }

        try
        {
            return parse(new(LookUp, HostNetworks.Find, warn));
        }
        catch (FormatException fault)
        {
            // A name server may be down only for now, which is no fault of the site.
            throw fault.InnerException is SocketException ? new IOException(fault.Message) : new InputException(fault.Message);
        }

        string? LookUp(string name) => Environment.GetEnvironmentVariable(name)
            ?? own.GetValueOrDefault(name)
            ?? (name == "EPICS_CA_CONN_TMO" ? $"{ConnectionTimeout.TotalSeconds}" : null);
    }
}
