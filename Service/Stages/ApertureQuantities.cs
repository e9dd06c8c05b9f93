using Aia.Physics.Analysis;
using Aia.Service.Pipeline;
using Aia.Service.Sites;
using Aia.Service.Sites.Options;
using static Aia.Service.Pipeline.Quantity;
using static Aia.Service.Stages.FirstStage;

namespace Aia.Service.Stages;

/// <summary>The first stage's aperture, detuning and invariant.</summary>
internal static class ApertureQuantities
{
    public const int DetuningPoints = MomentumAnalysis.DetuningPoints, TorusPoints = MomentumAnalysis.TorusPoints;

    public const string Guidance =
        "The aperture has shrunk, which costs injection efficiency and lifetime. "
        + "WHY:1 names the input most to blame; check it against its setpoint.";

    private const int MostCoefficients = (AnalysisOptions.MaxOrder + 1) * (AnalysisOptions.MaxOrder + 2) / 2;

    public static Topic Loss { get; } = new("DA:LOSS");

    public static IEnumerable<Quantity> For(Site site) => OnMomentum(site.Options.Alarms).Concat(OffMomentum(site)).Concat(Tori(site))
        .Select(quantity => quantity with { Topics = quantity.Topics.Add(Topic.Invariant) });

    /// <summary>The share of the reference's aperture that is gone, in per cent and on the worse side. Negative for a gain.</summary>
    public static double? LossPercent(View view, Func<View, MidPlaneAperture?> aperture) =>
        aperture(view) is { } now && view.Reference is { } reference && aperture(reference.View) is { PlusM: > 0, MinusM: > 0 } then
            ? 100 * (1 - Math.Min(now.PlusM / then.PlusM, now.MinusM / then.MinusM))
            : null;

    /// <summary>
    /// Whether the side that has lost most could still be where the reference's was: its upper bound reaches that one's lower bound.
    /// A chaotic edge moves so on noise alone.
    /// </summary>
    public static bool RangesOverlap((MidPlaneAperture Edge, ApertureRange? Range) now, (MidPlaneAperture Edge, ApertureRange? Range) then)
    {
        var (high, low) = (now.Range?.High, then.Range?.Low);
        return now.Edge.PlusM / then.Edge.PlusM < now.Edge.MinusM / then.Edge.MinusM
            ? high?.PlusM > low?.PlusM
            : high?.MinusM > low?.MinusM;
    }

    /// <summary>The same, for a view and its reference.</summary>
    public static bool RangesOverlap(View view, Func<View, MidPlaneAperture?> aperture, Func<RingAnalysis, MomentumAnalysis?> momentum)
    {
        return view.Reference?.View is { } reference && (aperture(view), aperture(reference)) is ({ } now, { } then)
            && RangesOverlap((now, Range(view)), (then, Range(reference)));

        ApertureRange? Range(View each) => each.Result.Analysis is { } analysis ? momentum(analysis)?.ApertureRange : null;
    }

    private static IEnumerable<Quantity> OnMomentum(AlarmOptions alarms)
    {
        return
        [
            Side("PLUS", "+x", aperture => aperture.PlusM),
            Side("MINUS", "-x", aperture => aperture.MinusM),
            Number(Loss.Name, "Aperture lost against the reference", "%", 1, view => LossPercent(view, each => each.Result.Aperture)) with
            {
                Rules =
                [
                    Rule.Of(RuleKind.High, alarms.LossPercent) with
                    {
                        Words = (_, loss) => $"the aperture is {loss:F0} % below the reference",
                        IsWithinScatter = view => RangesOverlap(view, each => each.Result.Aperture, analysis => analysis.OnMomentum),
                    },
                ],
                Guidance = Guidance,
            },
            Number("DA:TORUS:PLUS", "Outermost closed torus towards +x", "mm", 1, view =>
                MmPerM * Stable(view)?.OutermostTorusAperture?.PlusM),
            Number("DA:TORUS:MINUS", "Outermost closed torus towards -x", "mm", 1, view =>
                MmPerM * Stable(view)?.OutermostTorusAperture?.MinusM),
            .. Bounds("PLUS", "+x", aperture => aperture?.PlusM),
            .. Bounds("MINUS", "-x", aperture => aperture?.MinusM),
        ];

        static Quantity[] Bounds(string side, string towards, Func<MidPlaneAperture?, double?> read) =>
        [
            Number($"DA:X:{side}:LOW", $"Aperture towards {towards}, lower bound", "mm", 1, view =>
                MmPerM * read(Stable(view)?.ApertureRange?.Low)),
            Number($"DA:X:{side}:HIGH", $"Aperture towards {towards}, upper bound", "mm", 1, view =>
                MmPerM * read(Stable(view)?.ApertureRange?.High)),
            Number($"DA:OFFPLANE:{side}", $"Aperture towards {towards}, off the mid-plane", "mm", 1, view =>
                MmPerM * read(Stable(view)?.OffPlaneAperture)),
        ];

        Quantity Side(string side, string towards, Func<MidPlaneAperture, double> read) =>
            Number($"DA:X:{side}", $"Aperture towards {towards}, estimated", "mm", 1, view =>
                view.Result.Aperture is { } edge ? MmPerM * read(edge) : null) with
            {
                Noun = $"aperture towards {towards}",
                IsHeadline = true,
                Rules = [Rule.Of(RuleKind.Low, alarms.ApertureMm)],
                Topics = [Loss],
                Guidance = Guidance,
            };
    }

    private static IEnumerable<Quantity> OffMomentum(Site site)
    {
        var (momenta, loss) = (site.Options.Momenta, new Topic("DA:DELTA:LOSS"));
        var others = momenta.Index().Where(momentum => momentum.Item != 0).DistinctBy(momentum => momentum.Item).ToList();
        return
        [
            ByMomentum("DA:DELTA", "The momenta analysed", "", 4, momentum => momentum.Delta),
            ByMomentum("DA:DELTA:PLUS", "Aperture towards +x at each momentum", "mm", 1, momentum =>
                MmPerM * Edge(momentum)?.PlusM) with { Topics = [loss] },
            ByMomentum("DA:DELTA:MINUS", "Aperture towards -x at each momentum", "mm", 1, momentum =>
                MmPerM * Edge(momentum)?.MinusM) with { Topics = [loss] },
            .. others.SelectMany(momentum =>
                new[] { Side(momentum, "plus", "+x", edge => edge?.PlusM), Side(momentum, "minus", "-x", edge => edge?.MinusM) }),
            Number(loss.Name, "Largest aperture loss off momentum", "%", 1, view => others.Count == 0 ? 0 : Worst(view).Percent) with
            {
                Rules =
                [
                    Rule.Of(RuleKind.High, site.Options.Alarms.OffMomentumLossPercent) with
                    {
                        Words = LostOffMomentum,
                        Echoes = Loss,
                        IsWithinScatter = view => others.Count > 0 && Overlaps(view, momenta.IndexOf(Worst(view).Delta)),
                    },
                ],
                Guidance = "Lifetime suffers first. WHY:1 names the input most to blame; check the sextupoles and the chromaticity.",
            },
            ByMomentum("DA:DELTA:RESONANT", "1 where a resonance makes it doubtful", "", 0, momentum => momentum.Resonance is null ? 0 : 1),
            ByMomentum("DELTA:TUNE:X", "Horizontal tune at each momentum", "", 5, momentum => momentum.Optics?.Tune.X),
            ByMomentum("DELTA:TUNE:Y", "Vertical tune at each momentum", "", 5, momentum => momentum.Optics?.Tune.Y),
        ];

        // A momentum that holds no beam has an aperture of 0.
        static MidPlaneAperture? Edge(MomentumAnalysis? momentum) => momentum is { Optics: null } ? new(0, 0) : momentum?.Aperture;

        static MidPlaneAperture? EdgeAt(View view, int index) => Edge(view.Result.Analysis?.Momenta.ElementAtOrDefault(index));

        static bool Overlaps(View view, int index) =>
            RangesOverlap(view, each => EdgeAt(each, index), analysis => analysis.Momenta.ElementAtOrDefault(index));

        // Where the reference has no aperture either, nothing is lost.
        static double LossAt(View view, int index) => LossPercent(view, each => EdgeAt(each, index)) ?? 0;

        (double Delta, double? Percent) Worst(View view) => others
            .Select(momentum => (momentum.Item, Percent: view.Reference is null ? null : (double?)LossAt(view, momentum.Index)))
            .MaxBy(each => each.Percent);

        string LostOffMomentum(View view, double percent) =>
            $"the aperture at δ = {100 * Worst(view).Delta:+0.###;-0.###} % is {percent:F0} % below the reference";

        Quantity Side((int Index, double Item) momentum, string side, string towards, Func<MidPlaneAperture?, double?> read) =>
            Number(
                $"da_x_{side}_mm_at_{momentum.Item}",
                $"Aperture {towards} at δ = {100 * momentum.Item:+0.###;-0.###} %",
                "mm",
                1,
                view => MmPerM * read(EdgeAt(view, momentum.Index))) with
            {
                Key = $"da_x_{side}_mm_at_{momentum.Item}",
                IsServed = false,
            };

        Quantity ByMomentum(string name, string description, string units, int precision, Func<MomentumAnalysis, double?> read) =>
            Waveform(name, description, units, precision, momenta.Length, view => view.Result.Analysis?.Momenta.Select(read));
    }

    private static IEnumerable<Quantity> Tori(Site site)
    {
        var allPoints = site.Options.Momenta.Length * DetuningPoints;
        return
        [
            .. Detuning("ADD", "", DetuningPoints, view => Stable(view)?.Detuning),
            Waveform("ADD:ALL:DELTA", "Momentum of each point in ADD:ALL", "", 4, allPoints, view =>
                view.Result.Analysis?.Momenta.SelectMany(momentum => momentum.Detuning.Select(_ => (double?)momentum.Delta))),
            .. Detuning("ADD:ALL", ", all momenta", allPoints, view =>
                view.Result.Analysis?.Momenta.SelectMany(momentum => momentum.Detuning)),
            Number("AI:ORDER", "Order of the invariant", "", 0, view => Stable(view)?.Order) with { IsDetail = true },
            Waveform("AI:COEFFS", "Coefficients of the invariant, in SI", "", 6, MostCoefficients, view =>
                Stable(view)?.Coefficients.Select(value => (double?)value)),
            Waveform("TORUS:X", "The outermost torus: x", "mm", 2, TorusPoints, view =>
                Stable(view)?.OutermostTorus.Select(point => (double?)(MmPerM * point.XM))),
            Waveform("TORUS:PX", "The outermost torus: px", "mrad", 3, TorusPoints, view =>
                Stable(view)?.OutermostTorus.Select(point => (double?)(MmPerM * point.Px))),
        ];
    }

    private static IEnumerable<Quantity> Detuning(string stem, string scope, int capacity, Func<View, IEnumerable<DetuningPoint>?> points)
    {
        return
        [
            Each("X", "Amplitude of each tune", "mm", 2, point => MmPerM * point.AmplitudeM),
            Each("TUNE", "Fractional tune at each", "", 5, point => point.Tune),
            Each("SPREAD", "Rotation number's spread", "", 5, point => point.Spread),
            Each("RESIDUAL", "Residual of each torus", "", 5, point => point.Residual),
            Each("VALID", "1 where the tune is valid", "", 0, point => point.Valid ? 1 : 0),
            Each("SOURCE", "0 invariant, 1 short track", "", 0, point => (int?)point.Source),
        ];

        Quantity Each(string name, string description, string units, int precision, Func<DetuningPoint, double?> read) =>
            Waveform($"{stem}:{name}", description + scope, units, precision, capacity, view => points(view)?.Select(read));
    }
}
