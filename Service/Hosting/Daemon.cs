using Aia.Epics.ChannelAccess;
using Aia.Service.Journal;
using Aia.Service.Live;
using Aia.Service.Pipeline;
using Aia.Service.Publishing;
using Aia.Service.Web;
using Microsoft.Extensions.Logging;

namespace Aia.Service.Hosting;

/// <summary>The running service for one site: inputs, pipeline and sinks, wired together. A reload makes a new one.</summary>
internal sealed class Daemon : IAsyncDisposable
{
    /// <summary>Each part's stop, so that they end in the reverse of their start.</summary>
    private readonly Stack<Func<ValueTask>> _stops = new();
    private readonly ILogger _logger;
    private readonly IDisposable _folderLock;
    private readonly ReferenceKeeper _references;
    private readonly LiveStages _stages;
    private readonly LivePipeline _pipeline;
    private readonly InputWatch _inputs;

    private Daemon(DaemonSetup setup, ILogger logger)
    {
        var (runner, clock) = (setup.Runner, setup.Clock);
        var allowed = setup.Site.Options.Control.Networks();
        _logger = logger;
        _folderLock = Folders.Lock(setup.StateFolder);
        Setup = setup;
        Board = new(runner.Catalogue, logger);
        _references = new(runner, Board, new(setup.Site, setup.StateFolder), clock, logger);
        _stages = new(runner, runner.Catalogue.Stages, Board, clock, logger);
        _pipeline = new(runner.Calculator, Board, _references, _stages.RightOfWay, clock, logger);
        _inputs = new(_pipeline.Trigger, Board, clock, logger);
        Controls = new(new Requests(Board, _pipeline.Trigger, _inputs, _references, _stages), allowed, logger);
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
            await daemon.StartPartsAsync();
            return daemon;
        }
        catch
        {
            await daemon.DisposeAsync();
            throw;
        }
    }

    /// <summary>The stages stop first, so that the sinks get their last results before they flush.</summary>
    public async ValueTask DisposeAsync()
    {
        _pipeline.Dispose();
        _stages.Dispose();
        while (_stops.TryPop(out var stop))
        {
            await stop();
        }

        _folderLock.Dispose();
    }

    private async Task StartPartsAsync()
    {
        var (site, catalogue, clock) = (Setup.Site, Setup.Runner.Catalogue, Setup.Clock);
        var publisher = new PvPublisher(catalogue, site.Options.Prefix, Controls, clock);
        Board.Add(publisher);
        Board.Add(new StatusLog(_logger));
        var server = Keep(new CaServer(publisher.Pvs, Setup.Server, _logger));
        Port = server.Port;
        var journal = site.Options.Journal.Enabled
            ? Keep(new JournalWriter(catalogue, Path.Combine(Setup.StateFolder, JournalDatabase.FileName), clock, _logger))
            : null;
        if (journal is not null)
        {
            Board.Add(journal);
        }

        Keep(new HealthMonitor(_pipeline, _stages, Board, WithSinks, clock));
        if (Setup.PageEndPoint is not null)
        {
            await StartPageAsync(journal);
        }

        // The inputs come last, so that every sink sees the first result.
        Board.Add(Keep(_inputs));
        _inputs.Start(Setup.Client);
        _logger.LogInformation(
            "Serving {Site} as {Prefix}* on port {Port}, from {Inputs} inputs", site.Name, site.Options.Prefix, Port, site.Inputs.Length);

        Health WithSinks(Health health)
        {
            Board.SetFault("journal", journal?.Trouble);
            return health with { Clients = server.Clients, UnrecordedResults = journal?.Missed ?? 0 };
        }
    }

    /// <summary>The PVs matter more than the page, so the daemon carries on if another program has its port.</summary>
    private async Task StartPageAsync(JournalWriter? journal)
    {
        try
        {
            var sources = new WebSources(Board, _stages.Runner)
            {
                Controls = Controls,
                TriggerScenario = Setup.Simulator is { } simulator ? simulator.Trigger : null,
                Journal = journal,
                References = _references.Store,
                Now = Setup.Clock.GetUtcNow,
            };
            PageUrl = Keep(await WebServer.StartAsync(sources, _logger)).Url;
            _logger.LogInformation("Serving the page on {Url}", PageUrl);
        }
        catch (IOException failure)
        {
            _logger.LogError("Carrying on without the page: {Reason}", failure.Message);
        }
    }

    private T Keep<T>(T part)
        where T : IAsyncDisposable
    {
        _stops.Push(part.DisposeAsync);
        return part;
    }
}
