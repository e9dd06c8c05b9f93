using System.Diagnostics;
using Aia.Physics.Beams;
using Aia.Physics.Confirmation;
using Aia.Physics.SixD;
using Aia.Service.Pipeline;
using Aia.Service.Sites;
using static Aia.Service.Pipeline.Quantity;

namespace Aia.Service.Stages;

/// <summary>The apertures at the observation point. Both are null, which stands for zero, where the RF holds no beam.</summary>
internal sealed record Apertures6(TrackedAperture6? AlongX, TrackedAcceptance? InMomentum);

/// <summary>Tracks the aperture along x and in momentum, with RF and radiation.</summary>
internal static class Aperture6Stage
{
    private const string RfState = "RF";

    /// <summary>Those of the 4-D apertures, with their numbers, and then the RF.</summary>
    private static readonly ImmutableArray<string> LimitStates = TrackingStage.LimitStates.Add(RfState);

    public static Stage<Apertures6> Stage { get; } = new("aperture6", "Apertures with RF and radiation")
    {
        Follows = BeamStage.Stage,
        Lacks = site => site.Beam.LacksRf,
        Patience = 3,
        Compute = Compute,
        Counter = "DA:6D:SEQ",
        Quantities = site => BeamStage.Downstream(
            [.. AlongX(site), .. site.Beam.LacksRf is null ? MomentumApertureQuantities.Of(InMomentum, LimitStates) : []]),
    };

    private static Apertures6? Compute(StageRun run)
    {
        var point = run.Site.Options.Analysis.ObservationPoint;
        return BeamStage.For(run) is { } beam
            ? new(beam.TrackAperture(run.Tracking, point, run.Cancellation), beam.TrackAcceptance(run.Tracking, point, run.Cancellation))
            : null;
    }

    private static IEnumerable<Quantity> AlongX(Site site)
    {
        return
        [
            Side("PLUS", "+x", aperture => aperture.PlusM),
            Side("MINUS", "-x", aperture => aperture.MinusM),
            Limit("DA:6D:LIMIT:PLUS", "What ends the 6-D aperture towards +x", answer => answer.AlongX?.PlusLoss),
            Limit("DA:6D:LIMIT:MINUS", "What ends the 6-D aperture towards -x", answer => answer.AlongX?.MinusLoss),
        ];

        Quantity Side(string side, string towards, Func<TrackedAperture6, double> read) =>
            Number($"DA:6D:X:{side}", $"Aperture towards {towards}, with RF", "mm", 1, view =>
                Stage.In(view) is { } answer ? Math.Round(answer.AlongX is { } aperture ? MmPerM * read(aperture) : 0, 9) : null) with
            {
                Noun = $"6-D aperture towards {towards}",
                IsHeadline = true,
                Rules = [Rule.Of(RuleKind.Low, site.Options.Alarms.ApertureMm) with { Echoes = new($"DA:TRACKED:X:{side}") }],
                Guidance = ApertureQuantities.Guidance,
            };
    }

    private static ShownMomentumAperture? InMomentum(View view)
    {
        if (Stage.In(view) is not { InMomentum: var edge } answer)
        {
            return null;
        }

        return new(
            edge?.Plus ?? 0, edge?.Minus ?? 0, AcceptanceScan.FinestStep, State(answer, edge?.PlusLoss), State(answer, edge?.MinusLoss));
    }

    private static Quantity Limit(string name, string description, Func<Apertures6, ParticleLoss?> loss) =>
        Choice(name, description, LimitStates, view => Stage.In(view) is { } answer ? State(answer, loss(answer)) : null);

    private static int State(Apertures6 answer, ParticleLoss? loss) => (answer.AlongX is null ? LossReason.Rf : loss?.Reason) switch
    {
        null => (int)ApertureLimit.None,
        LossReason.Dynamic => (int)ApertureLimit.Dynamic,
        LossReason.Wall => (int)ApertureLimit.Physical,
        LossReason.Rf => LimitStates.IndexOf(RfState),
        _ => throw new UnreachableException(),
    };
}
