using System.CommandLine;
using Aia.Service.Hosting;
using Aia.Service.Sites;
using Microsoft.Extensions.Hosting.WindowsServices;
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
            var isStarting = true;
            try
            {
                var setup = Prepare();
                using var loggers = Logging.Create(Folders.Logs(setup.Site, setup.StateFolder));
                await using var supervisor = new Supervisor(await Daemon.StartAsync(setup, loggers), Prepare, loggers);
                LogNotes(setup.Site, loggers.CreateLogger("aia"));
                isStarting = false;
                await ServiceHost.RunAsync(supervisor, reloadOnHangUp: true, loggers, cancellation);
                return ExitCode.Done;
            }
            catch (Exception failure) when (isStarting && WindowsServiceHelpers.IsWindowsService())
            {
                await ServiceHost.CrashAsWindowsServiceAsync(failure);
                throw;
            }

            DaemonSetup Prepare() => DaemonSetup.For(siteArgument.Load(parsed));
        });
        return command;
    }

    private static void LogNotes(Site site, ILogger logger)
    {
        foreach (var note in site.Warnings)
        {
            logger.LogInformation("{Note}", note);
        }

        foreach (var warning in EpicsEnvironment.Warnings(site))
        {
            logger.LogWarning("{Warning}", warning);
        }
    }
}
