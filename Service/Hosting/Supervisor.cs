using Aia.Physics.Files;
using Microsoft.Extensions.Logging;

namespace Aia.Service.Hosting;

/// <summary>Owns the running daemon, and replaces it on a reload.</summary>
internal sealed class Supervisor(Daemon first, Func<DaemonSetup> prepare, ILoggerFactory loggers) : IAsyncDisposable
{
    private readonly ILogger _logger = loggers.CreateLogger("aia");
    private volatile Daemon _daemon = first;

    public Daemon Daemon => _daemon;

    /// <summary>
    /// The new site is read and checked while the old one still runs. If it cannot start all the same, the old one starts again.
    /// </summary>
    /// <returns>Why the old site stays; null if the new one runs.</returns>
    public async Task<string?> ReloadAsync()
    {
        var old = _daemon;
        DaemonSetup setup;
        try
        {
            setup = prepare();
            RefuseWhatIsTaken(setup, old);
        }
        catch (Exception failure)
        {
            _logger.LogError(StackOf(failure), "The reload failed, so the old site stays: {Reason}", failure.Message);
            return failure.Message;
        }

        await old.DisposeAsync();
        try
        {
            _daemon = await Daemon.StartAsync(setup, loggers);
            _logger.LogInformation("Reloaded the site");
            return null;
        }
        catch (Exception failure)
        {
            _logger.LogError(StackOf(failure), "The new site could not start, so the old one starts again: {Reason}", failure.Message);
            _daemon = await Daemon.StartAsync(old.Setup, loggers);
            return failure.Message;
        }
    }

    public ValueTask DisposeAsync() => _daemon.DisposeAsync();

    /// <summary>A refusal explains itself.</summary>
    private static Exception? StackOf(Exception failure) => failure is InputException ? null : failure;

    /// <summary>What the old daemon holds will be free. A page that it never had is no reason to refuse.</summary>
    private static void RefuseWhatIsTaken(DaemonSetup setup, Daemon old)
    {
        if (Path.GetFullPath(setup.StateFolder) != Path.GetFullPath(old.Setup.StateFolder))
        {
            Folders.Lock(setup.StateFolder).Dispose();
        }

        if (setup.PageEndPoint is { } page && !page.Equals(old.Setup.PageEndPoint)
            && Ports.FaultOfPage(page.Port == old.PageUrl?.Port ? new(page.Address, 0) : page) is { } fault)
        {
            throw new InputException(fault);
        }
    }
}
