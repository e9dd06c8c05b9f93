using System.CommandLine;
using System.Net;
using System.Net.Sockets;
using Aia.Physics.Files;
using Aia.Service.Machine;
using Aia.Service.Simulation;
using Aia.Service.Sites;
using Microsoft.Extensions.Logging;

namespace Aia.Service.Commands;

internal static class SimCommand
{
    /// <summary>Where <c>demo</c> has its simulator too, which leaves 5064 to the daemon.</summary>
    private const int DefaultPort = 5066;

    public static Command Create()
    {
        var port = OptionValues.Named<int?>("--port", "N", $"The Channel Access port; 0 takes a free one. Default: {DefaultPort}.");
        var listen = OptionValues.Named<string>(
            "--listen",
            "ADDRESS",
            "Serve on this address instead of loopback. The PV names are the real machine's: never do this on its network.");
        var quiet = new Option<bool>("--quiet-machine") { Description = "No noise, hidden errors or ramps." };
        var command = new Command("sim", "Serve a site's PVs from a simulated machine.") { port, listen, quiet };
        var siteArgument = new SiteArgument(command, optional: true);
        command.SetAction(async (parsed, cancellation) =>
        {
            var host = new SimulatorHost
            {
                Port = (parsed.GetValue(port) ?? DefaultPort) is >= 0 and <= ushort.MaxValue and var number
                    ? number
                    : throw new InputException("--port must be from 0 to 65535."),
                Address = Address(parsed.GetValue(listen)),
                Quiet = parsed.GetValue(quiet),
            };
            var site = siteArgument.Load(parsed);
            using var loggers = LoggerFactory.Create(logging =>
                logging.AddSimpleConsole(format => format.SingleLine = true)
                    .AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace));
            await using var simulator = await Simulator.StartAsync(site, host, loggers);
            await parsed.InvocationConfiguration.Output.WriteLineAsync(Instructions(site, host, simulator));
            await Task.Delay(Timeout.Infinite, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            return ExitCode.Done;
        });
        return command;
    }

    private static IPAddress Address(string? text) => text is null ? IPAddress.Loopback
        : IPAddress.TryParse(text, out var address) && address.AddressFamily == AddressFamily.InterNetwork && $"{address}" == text ? address
        : throw new InputException($"--listen: '{text}' is not an IPv4 address.");

    private static string Instructions(Site site, SimulatorHost host, Simulator simulator) => $"""
        Simulating {site.Name} on {host.Address}:{simulator.Port}: {SiteAudit.Inventory(site)}. Ctrl+C stops it.
          export EPICS_CA_AUTO_ADDR_LIST=NO EPICS_CA_ADDR_LIST={(host.Address.Equals(IPAddress.Any) ? IPAddress.Loopback : host.Address)}:{simulator.Port}
          caput {simulator.ScenarioPv} 'Supply trip'
        The scenarios are: {string.Join(", ", Scenarios.All.Select(info => info.Title))}.
        """;
}
