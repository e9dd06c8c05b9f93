using System.Net;
using Aia.Epics.ChannelAccess;
using Aia.Physics.Files;
using Aia.Service.Pipeline;
using Aia.Service.Publishing;
using Aia.Service.Simulation;
using Aia.Service.Sites;
using Aia.Service.Stages;
using Aia.Service.Web;

namespace Aia.Service.Hosting;

/// <summary>All that a daemon needs, read and checked.</summary>
internal sealed record DaemonSetup(StageRunner Runner, CaServerOptions Server, CaClientOptions Client, string StateFolder)
{
    public Site Site => Runner.Catalogue.Site;

    public TimeProvider Clock { get; init; } = TimeProvider.System;

    /// <summary>Whether to serve the page too, if the site allows it.</summary>
    public bool WithPage { get; init; }

    /// <summary>In the demo, the machine whose scenarios the page may trigger.</summary>
    public Simulator? Simulator { get; init; }

    /// <summary>Null if no page is to be served.</summary>
    public IPEndPoint? PageEndPoint => WithPage && Site.Options.Web.Enabled ? WebServer.EndPointOf(Site.Options.Web) : null;

    /// <summary>Everything in a site for which <c>serve</c> would refuse it. <c>check</c> and a reload ask the same.</summary>
    public static IEnumerable<Action> Checks(Site site) =>
    [
        () => PvPublisher.RefuseClash(AllStages.CatalogueOf(site), site.Options.Prefix),
        () => site.Options.Control.Networks(),
        () => _ = site.Options.Web.Enabled ? WebServer.EndPointOf(site.Options.Web) : null,
        () => EpicsEnvironment.Server(site),
        () => EpicsEnvironment.Client(site),
    ];

    /// <exception cref="InputException">The site cannot be served.</exception>
    public static DaemonSetup For(Site site)
    {
        foreach (var check in Checks(site))
        {
            check();
        }

        return new(
            AllStages.RunnerOf(site), EpicsEnvironment.Server(site), EpicsEnvironment.Client(site), Folders.Writable(Folders.State(site)))
        {
            WithPage = true,
        };
    }
}
