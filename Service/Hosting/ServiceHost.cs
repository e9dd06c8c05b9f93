using System.Globalization;
using System.Runtime.InteropServices;
using System.Threading.Channels;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Hosting.Systemd;
using Microsoft.Extensions.Logging;

namespace Aia.Service.Hosting;

/// <summary>Keeps a daemon running under systemd, the Windows service manager or a terminal, until it is told to stop.</summary>
internal static class ServiceHost
{
    public static async Task RunAsync(Supervisor supervisor, bool reloadOnHangUp, ILoggerFactory loggers, CancellationToken cancellation)
    {
        var builder = Host.CreateEmptyApplicationBuilder(new() { ApplicationName = "aia", ContentRootPath = AppContext.BaseDirectory });
        builder.Services.AddSingleton(loggers).AddWindowsService();
        if (new SystemdNotifier() is { IsEnabled: true } notifier)
        {
            // AddSystemd would also insist that the parent is systemd, which fails under any wrapper.
            builder.Services.AddSingleton<ISystemdNotifier>(notifier).AddSingleton<IHostLifetime, SystemdLifetime>();
            if (long.TryParse(Environment.GetEnvironmentVariable("WATCHDOG_USEC"), CultureInfo.InvariantCulture, out var microseconds)
                && microseconds > 0)
            {
                builder.Services.AddHostedService(
                    _ => new Watchdog(() => supervisor.Daemon.IsProgressing, notifier, TimeSpan.FromMicroseconds(microseconds)));
            }
        }

        using var host = builder.Build();
        var reloads = Channel.CreateBounded<bool>(new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite });
        using var hangUp = reloadOnHangUp && !OperatingSystem.IsWindows()
            ? PosixSignalRegistration.Create(PosixSignal.SIGHUP, signal => signal.Cancel = reloads.Writer.TryWrite(true))
            : null;
        using var stop = cancellation.Register(host.Services.GetRequiredService<IHostApplicationLifetime>().StopApplication);
        await host.StartAsync(CancellationToken.None);
        var stopped = host.WaitForShutdownAsync(CancellationToken.None);
        while (await Task.WhenAny(stopped, reloads.Reader.ReadAsync(CancellationToken.None).AsTask()) != stopped)
        {
            TellOutcome(await supervisor.ReloadAsync(), loggers);
        }

        await stopped;
        loggers.CreateLogger("aia").LogInformation("Stopping");
    }

    /// <summary>Windows restarts a service that dies, but not one that never reported in. So a failed start reports in, and dies.</summary>
    public static async Task CrashAsWindowsServiceAsync(Exception failure)
    {
        var builder = Host.CreateEmptyApplicationBuilder(new() { ApplicationName = "aia", ContentRootPath = AppContext.BaseDirectory });
        builder.Services.AddWindowsService();
        using var host = builder.Build();
        await host.StartAsync();
        host.Services.GetRequiredService<ILoggerFactory>().CreateLogger("aia").LogError("aia could not start: {Reason}", failure.Message);
        Environment.Exit(1);
    }

    /// <summary>A signal has no reply, so systemd/reload waits for this file. It is empty if the reload went through.</summary>
    private static void TellOutcome(string? failure, ILoggerFactory loggers)
    {
        if (Environment.GetEnvironmentVariable("RUNTIME_DIRECTORY") is not { Length: > 0 } folders)
        {
            return;
        }

        try
        {
            var path = Path.Combine(folders.Split(':')[0], "reload");
            File.WriteAllText($"{path}.new", failure is null ? "" : $"{failure}\n");
            File.Move($"{path}.new", path, overwrite: true);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            loggers.CreateLogger("aia").LogWarning("systemd cannot be told how the reload went: {Reason}", fault.Message);
        }
    }
}
