using Aia.Physics.Analysis;
using Aia.Physics.Confirmation;
using Aia.Service.Pipeline;
using Aia.Service.Sites;
using Aia.Service.Sites.Options;
using static Aia.Service.Pipeline.Quantity;
using static Aia.Service.Stages.ApertureQuantities;

namespace Aia.Service.Stages;

/// <summary>Confirms the mid-plane aperture and the tunes by tracking, at each momentum.</summary>
internal static class TrackingStage
{
    public static Stage<TrackingConfirmation> Stage { get; } = new("tracking", "Tracking")
    {
        Compute = run => Analyzer.Confirm(run.Analysis, run.Tracking with { PoincareSections = true }, run.Cancellation),
        Objections = tracking => tracking.OnMomentum?.Warning is { } warning ? [(Status.Warning, warning)] : [],
        Counter = "DA:TRACKED:SEQ",
        Quantities = Quantities,
    };

    public static ImmutableArray<string> LimitStates { get; } = [.. Enum.GetNames<ApertureLimit>().Select(name => name.ToUpperInvariant())];

    /// <summary>At δ = 0.</summary>
    public static TrackedMomentum? OnMomentum(View view) => Stage.In(view)?.OnMomentum;

    private static IEnumerable<Quantity> Quantities(Site site)
    {
        var (alarms, loss) = (site.Options.Alarms, new Topic("DA:TRACKED:LOSS"));

        // Only tracking sees a wall, or holds the site's own limit to the last word.
        var isSiteOwn = site.Options.Tracking.PhysicalApertures || alarms.ApertureMm != new AlarmOptions().ApertureMm;
        return
        [
            Side("PLUS", "+x", aperture => aperture.PlusM),
            Side("MINUS", "-x", aperture => aperture.MinusM),
            Number(loss.Name, "Tracked aperture lost", "%", 1, view => LossPercent(view, each => OnMomentum(each)?.Aperture)) with
            {
                Rules =
                [
                    Rule.Of(RuleKind.High, alarms.LossPercent) with { Words = Lost, Echoes = Loss, IsWithinScatter = IsWithinScatter },
                ],
                Guidance = Guidance,
            },
            Choice("DA:TRACKED:LIMIT:PLUS", "What ends the aperture towards +x", LimitStates, view => (int?)OnMomentum(view)?.PlusLimit),
            Choice("DA:TRACKED:LIMIT:MINUS", "What ends the aperture towards -x", LimitStates, view => (int?)OnMomentum(view)?.MinusLimit),
            Number("DA:TRACKED:STEP", "Spacing of the launch points", "mm", 3, view =>
                MmPerM * OnMomentum(view)?.StepM) with { IsDetail = true },
            Count("DA:TRACKED:TURNS", "Turns that a particle must survive", view => Stage.In(view)?.Turns),
            Number("DA:DISAGREEMENT", "Estimate less tracked, on the worse side", "%", 1, Disagreement) with
            {
                Noun = "estimate's disagreement with tracking",
                Rules = [Disagrees(RuleKind.High, 1), Disagrees(RuleKind.Low, -1)],
                Guidance = "The quick estimate and tracking disagree. Trust DA:TRACKED:X:PLUS and DA:TRACKED:X:MINUS.",
            },
            ByMomentum("DA:TRACKED:DELTA:PLUS", "Tracked aperture, +x, at each momentum", tracked => tracked.Aperture.PlusM),
            ByMomentum("DA:TRACKED:DELTA:MINUS", "Tracked aperture, -x, at each momentum", tracked => tracked.Aperture.MinusM),
            ByMomentum("DA:TRACKED:DELTA:STEP", "Launch spacing at each momentum", tracked => tracked.StepM),
            Waveform("ADD:TRACKED:X", "Amplitude of each tracked tune", "mm", 2, DetuningPoints, view =>
                Stage.ResultIn(view)?.Analysis?.OnMomentum.Detuning.Select(point => (double?)(MmPerM * point.AmplitudeM))),
            Waveform("ADD:TRACKED:TUNE", "Fractional tune by tracking", "", 5, DetuningPoints, view => OnMomentum(view)?.Tunes),
        ];

        static double? Disagreement(View view) => OnMomentum(view) is { } tracked ? 100 * tracked.Disagreement ?? 0 : null;

        // The first stage's ranges know no walls.
        static bool IsWithinScatter(View view) =>
            OnMomentum(view) is { PlusLimit: ApertureLimit.Dynamic, MinusLimit: ApertureLimit.Dynamic }
            && RangesOverlap(view, each => OnMomentum(each)?.Aperture, analysis => analysis.OnMomentum);

        static string Lost(View view, double percent) => $"the tracked aperture is {percent:F0} % below the reference";

        Rule Disagrees(RuleKind kind, int sign)
        {
            var size = Rule.Of(kind, alarms.DisagreementPercent);
            var way = sign > 0 ? "above" : "below";
            return new(kind, sign * size.Minor, sign * size.Major)
            {
                Words = (_, percent) =>
                    $"the estimated aperture is {Math.Abs(percent):F0} % {way} the tracked one: trust the tracked one",
            };
        }

        // Rounded to a picometre, so that 33.5 mm is not stored as 33.50000000000001.
        Quantity Side(string side, string towards, Func<MidPlaneAperture, double> read) =>
            Number($"DA:TRACKED:X:{side}", $"Aperture towards {towards}, tracked", "mm", 1, view =>
                OnMomentum(view) is { } tracked ? Math.Round(MmPerM * read(tracked.Aperture), 9) : null) with
            {
                Noun = $"tracked aperture towards {towards}",
                IsHeadline = true,
                Rules = [Rule.Of(RuleKind.Low, alarms.ApertureMm) with { Echoes = new($"DA:X:{side}"), IsSiteOwn = isSiteOwn }],
                Topics = [loss],
                Guidance = Guidance,
            };

        Quantity ByMomentum(string name, string description, Func<TrackedMomentum, double> read) =>
            Waveform(name, description, "mm", 2, site.Options.Momenta.Length, view =>
                Stage.In(view)?.Momenta.Select(tracked => (double?)(tracked is null ? 0 : MmPerM * read(tracked))));
    }
}
