using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Hosting.Systemd;

namespace Aia.Service.Hosting;

/// <summary>Feeds systemd's watchdog, but only while the pipeline makes progress, so that a hung daemon is restarted.</summary>
internal sealed class Watchdog(Func<bool> isProgressing, ISystemdNotifier notifier, TimeSpan timeout) : BackgroundService
{
    private static readonly ServiceState Alive = new("WATCHDOG=1");

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(TimeSpan.FromMilliseconds(Math.Clamp(timeout.TotalMilliseconds / 3, 10, 5000)));
        do
        {
            if (isProgressing())
            {
                notifier.Notify(Alive);
            }
        }
        while (await timer.WaitForNextTickAsync(stoppingToken));
    }
}
