using System.Net.Sockets;
using Aia.Epics.ChannelAccess;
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

    public static CaClientOptions Client(Site site) =>
        Read(site, lookUp => CaClientOptions.FromEnvironment(name => lookUp(name) ?? (name == "EPICS_CA_CONN_TMO" ? $"{ConnectionTimeout.TotalSeconds}" : null)));

    public static CaServerOptions Server(Site site) =>
        Read(site, CaServerOptions.FromEnvironment) is var options && options.MaxMessageBytes > MaxMessageBytes ? options with { MaxMessageBytes = MaxMessageBytes } : options;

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

    private static T Read<T>(Site site, Func<Func<string, string?>, T> parse)
    {
        var own = site.Options.Epics.WithComparers(StringComparer.OrdinalIgnoreCase);
        if (own.Keys.FirstOrDefault(name => !Known.Contains(name, StringComparer.OrdinalIgnoreCase)) is { } unknown)
        {
            throw new InputException(new(site.Path), $"unknown key 'epics.{unknown}'{NearestName.Hint(unknown, Known)}");
        }

        try
        {
            return parse(name => Environment.GetEnvironmentVariable(name) ?? own.GetValueOrDefault(name));
        }
        catch (FormatException fault)
        {
            // A name server may be down only for now, and systemd does not retry bad input.
            throw fault.InnerException is SocketException ? new IOException(fault.Message) : new InputException(fault.Message);
        }
    }
}
