using Aia.Epics.ChannelAccess;
using Aia.Service.Journal;
using Aia.Service.Live;
using Aia.Service.Pipeline;
using Aia.Service.Publishing;
using Aia.Service.Simulation;
using Aia.Service.Web;
using Microsoft.Extensions.Logging;

namespace Aia.Service.Hosting;

/// <summary>All that a daemon needs, read and checked.</summary>
internal sealed record DaemonSetup(Calculator Calculator, CaServerOptions Server, CaClientOptions Client, string StateFolder)
{
    public TimeProvider Clock { get; init; } = TimeProvider.System;

    /// <summary>Whether to serve the page too, if the site allows it.</summary>
    public bool WithPage { get; init; }

    /// <summary>In the demo, the machine whose scenarios the page may trigger.</summary>
    public Simulator? Simulator { get; init; }
}

/// <summary>The running service for one site: inputs, pipeline and sinks, wired together. A reload makes a new one.</summary>
internal sealed class Daemon : IAsyncDisposable
{
    /// <summary>Each part's stop, so that they end in the reverse of their start.</summary>
    private readonly Stack<Func<ValueTask>> _stops = new();
    private readonly LivePipeline _pipeline;

    private Daemon(DaemonSetup setup, ILogger logger)
    {
        var site = setup.Calculator.Site;
        var allowed = site.Options.Control.Networks();
        (Setup, Board) = (setup, new(site, logger));
        _pipeline = new(setup.Calculator, Board, new(site, Folders.Writable(setup.StateFolder)), setup.Clock, logger);
        Controls = new(_pipeline, allowed, logger);
    }

    public DaemonSetup Setup { get; }

    public ViewBoard Board { get; }

    public Controls Controls { get; }

    /// <summary>The port that Channel Access clients search on.</summary>
    public int Port { get; private set; }

    /// <summary>Null if no page is served.</summary>
    public Uri? PageUrl { get; private set; }

    public bool IsProgressing => _pipeline.IsProgressing;

    public static async Task<Daemon> StartAsync(DaemonSetup setup, ILoggerFactory loggers)
    {
        var daemon = new Daemon(setup, loggers.CreateLogger("aia"));
        try
        {
            await daemon.StartPartsAsync(loggers);
            return daemon;
        }
        catch
        {
            await daemon.DisposeAsync();
            throw;
        }
    }

    /// <summary>The pipeline stops first, so that the sinks get its last result before they flush.</summary>
    public async ValueTask DisposeAsync()
    {
        _pipeline.Dispose();
        while (_stops.TryPop(out var stop))
        {
            await stop();
        }
    }

    private async Task StartPartsAsync(ILoggerFactory loggers)
    {
        var (site, logger) = (Setup.Calculator.Site, loggers.CreateLogger("aia"));
        var publisher = new PvPublisher(site, site.Options.Prefix, Controls, Setup.Clock);
        Board.Add(publisher);
        Board.Add(new StatusLog(logger));
        var server = Keep(new CaServer(publisher.Pvs, Setup.Server, logger));
        Port = server.Port;
        Keep(new HealthMonitor(_pipeline, Board, () => server.Clients, Setup.Clock));
        var journalPath = site.Options.Journal.Enabled ? Path.Combine(Setup.StateFolder, JournalDatabase.FileName) : null;
        if (journalPath is not null)
        {
            Board.Add(Keep(new JournalWriter(site, journalPath, Setup.Clock, logger)));
        }

        if (Setup.WithPage && site.Options.Web.Enabled)
        {
            await StartPageAsync(journalPath, logger);
        }

        // The inputs come last, so that every sink sees the first result.
        Keep(new CaClient(Setup.Client, logger)).Follow(site, _pipeline.Trigger);
        logger.LogInformation("Serving {Site} as {Prefix}* on port {Port}, from {Inputs} inputs", site.Name, site.Options.Prefix, Port, site.Inputs.Length);
    }

    /// <summary>The PVs matter more than the page, so the daemon carries on if another program has its port.</summary>
    private async Task StartPageAsync(string? journalPath, ILogger logger)
    {
        try
        {
            var sources = new WebSources(Board, Setup.Calculator)
            {
                Controls = Controls,
                TriggerScenario = Setup.Simulator is { } simulator ? simulator.Trigger : null,
                JournalPath = journalPath,
                Now = Setup.Clock.GetUtcNow,
            };
            PageUrl = Keep(await WebServer.StartAsync(sources, logger)).Url;
            logger.LogInformation("Serving the page on {Url}", PageUrl);
        }
        catch (IOException failure)
        {
            logger.LogError("Carrying on without the page: {Reason}", failure.Message);
        }
    }

    private T Keep<T>(T part)
        where T : IAsyncDisposable
    {
        _stops.Push(part.DisposeAsync);
        return part;
    }
}
