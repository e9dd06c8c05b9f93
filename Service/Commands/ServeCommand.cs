using System.CommandLine;
using Aia.Service.Hosting;
using Microsoft.Extensions.Logging;

namespace Aia.Service.Commands;

internal static class ServeCommand
{
    public static Command Create()
    {
        var command = new Command("serve", "Run the daemon: follow the machine, and publish the results.");
        var siteArgument = new SiteArgument(command);
        command.SetAction(async (parsed, cancellation) =>
        {
            var setup = Prepare();
            var site = setup.Site;
            using var loggers = Logging.Create(Folders.Logs(site, setup.StateFolder));
            await using var supervisor = new Supervisor(await Daemon.StartAsync(setup, loggers), Prepare, loggers);
            foreach (var warning in site.Warnings)
            {
                loggers.CreateLogger("aia").LogInformation("{Note}", warning);
            }

            await ServiceHost.RunAsync(supervisor, reloadOnHangUp: true, loggers, cancellation);
            return ExitCode.Done;

            DaemonSetup Prepare() => DaemonSetup.For(siteArgument.Load(parsed));
        });
        return command;
    }
}
