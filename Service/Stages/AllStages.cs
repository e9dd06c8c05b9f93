using Aia.Physics.Files;
using Aia.Service.Pipeline;
using Aia.Service.Sites;

namespace Aia.Service.Stages;

/// <summary>The one list of stages. A stage stands after the one that it follows.</summary>
internal static class AllStages
{
    public static ImmutableArray<QuantityGroup> Groups { get; } =
    [
        FirstStage.Group,
        OpticsStage.Stage,
        TrackingStage.Stage,
        AcceptanceStage.Stage,
        FootprintStage.Stage,
        BeamStage.Stage,
        Aperture6Stage.Stage,
        LifetimeStage.Stage,
        InjectionStage.Stage,
        DaemonGroups.Reference,
        RankingStage.Stage,
        ResonantTermsStage.Stage,
        WhatIfStage.Stage,
        AdviceStage.Stage,
        DaemonGroups.Health,
        DaemonGroups.Controls,
    ];

    /// <exception cref="InputException">The site's limits name no result.</exception>
    public static Catalogue CatalogueOf(Site site) => new(site, Groups);

    /// <exception cref="InputException">That, or the site's analysis keys are at fault.</exception>
    public static StageRunner RunnerOf(Site site) => new(new(site), CatalogueOf(site));
}
