using Microsoft.Extensions.Logging;

namespace Aia.Service.Hosting;

/// <summary>Owns the running daemon, and replaces it on a reload.</summary>
internal sealed class Supervisor(Daemon first, Func<DaemonSetup> prepare, ILoggerFactory loggers) : IAsyncDisposable
{
    private readonly ILogger _logger = loggers.CreateLogger("aia");
    private volatile Daemon _daemon = first;

    public Daemon Daemon => _daemon;

    /// <summary>The new site is read and checked while the old one still runs, and the old one comes back if the new one cannot start.</summary>
    public async Task ReloadAsync()
    {
        var (old, stopped) = (_daemon, false);
        try
        {
            var setup = prepare();
            setup.Calculator.Site.Options.Control.Networks();
            Folders.Writable(setup.StateFolder);
            stopped = true;
            await old.DisposeAsync();
            _daemon = await Daemon.StartAsync(setup, loggers);
            _logger.LogInformation("Reloaded the site");
        }
        catch (Exception failure)
        {
            _daemon = stopped ? await Daemon.StartAsync(old.Setup, loggers) : old;
            _logger.LogError("The reload failed, so the old site stays: {Reason}", failure.Message);
        }
    }

    public ValueTask DisposeAsync() => _daemon.DisposeAsync();
}
