using System.CommandLine;
using System.Net;
using Aia.Epics.ChannelAccess;
using Aia.Physics.Files;
using Aia.Service.Hosting;
using Aia.Service.Simulation;
using Aia.Service.Stages;
using Serilog.Events;

namespace Aia.Service.Commands;

internal static class DemoCommand
{
    private const int SimulatorPortOffset = 2;

    public static Command Create()
    {
        var port = new Option<int>("--port")
        {
            Description = "The daemon's Channel Access port; the simulated IOC takes this + 2.",
            DefaultValueFactory = _ => 5064,
        };
        var httpPort = new Option<int?>("--http-port") { Description = "The page's port. Default: the site's web.port, which is 8080." };
        var quiet = new Option<bool>("--quiet-machine") { Description = "No noise and no hidden errors." };
        var command = new Command("demo", "Run a simulated IOC and the daemon together, on loopback.") { port, httpPort, quiet };
        var siteArgument = new SiteArgument(command, optional: true);
        command.SetAction(async (parsed, cancellation) =>
        {
            var daemonPort = parsed.GetValue(port) is > 0 and <= ushort.MaxValue - SimulatorPortOffset and var valid
                ? valid
                : throw new InputException($"--port must be from 1 to {ushort.MaxValue - SimulatorPortOffset}");
            var site = siteArgument.Load(
                parsed,
                ["--web:address=127.0.0.1", .. parsed.GetValue(httpPort) is { } chosen ? [$"--web:port={chosen}"] : Array.Empty<string>()]);
            var folder = Folders.DemoState(site, daemonPort);
            using var loggers = Logging.Create(Folders.Logs(site, folder), LogEventLevel.Error);
            await using var simulator = await Simulator.StartAsync(
                site, new() { Port = daemonPort + SimulatorPortOffset, Quiet = parsed.GetValue(quiet) }, loggers);

            // The PV names are a real machine's, so no address list of the site or the environment is used.
            var server = new CaServerOptions
            {
                Port = daemonPort,
                SharePort = false,
                BeaconAddresses = [new(IPAddress.Loopback, EpicsEnvironment.RepeaterPort(site))],
                MaxMessageBytes = EpicsEnvironment.MaxMessageBytes,
            };
            var client = new CaClientOptions
            {
                SearchAddresses = [new(IPAddress.Loopback, simulator.Port)],
                MaxSearchPeriod = TimeSpan.FromSeconds(1),
            };
            var setup = new DaemonSetup(AllStages.RunnerOf(site), server, client, folder) { Simulator = simulator, WithPage = true };
            await using var supervisor = new Supervisor(await Daemon.StartAsync(setup, loggers), () => setup, loggers);
            await using var console = new DemoConsole(supervisor.Daemon, simulator, parsed.InvocationConfiguration.Output);
            await ServiceHost.RunAsync(supervisor, reloadOnHangUp: false, loggers, cancellation);
            return ExitCode.Done;
        });
        return command;
    }
}
