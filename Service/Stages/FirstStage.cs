using Aia.Physics.Analysis;
using Aia.Physics.Lattices;
using Aia.Physics.Optics;
using Aia.Service.Pipeline;
using Aia.Service.Sites;
using static Aia.Service.Pipeline.Quantity;

namespace Aia.Service.Stages;

/// <summary>What comes with every result: the optics, the aperture, the model behind them, and the verdict.</summary>
internal static class FirstStage
{
    public static FirstGroup Group { get; } = new("first", "First stage")
    {
        Counter = "SEQ",
        Quantities = site =>
            [.. ApertureQuantities.For(site), .. Optics(site), .. FootprintStage.Anharmonicities(), .. Model(site), .. Verdict()],
    };

    public static int Monitors(Site site) => site.Lattice.Elements.Count(element => element.Kind == ElementKind.Monitor);

    /// <summary>The analysis at δ = 0, if the motion is stable.</summary>
    public static MomentumAnalysis? Stable(View view) =>
        view.Result.Analysis?.OnMomentum is { Status: MotionStatus.Stable } momentum ? momentum : null;

    public static Resonance? NearestResonance(View view) =>
        view.Result.Tune is { } tune ? Resonance.Nearest(tune, view.Site.Options.Alarms.ResonanceOrder) : null;

    private static IEnumerable<Quantity> Optics(Site site)
    {
        var alarms = site.Options.Alarms;
        return
        [
            Number("TUNE:X", "Horizontal tune", "", 5, view => view.Result.Tune?.X) with { IsHeadline = true },
            Number("TUNE:Y", "Vertical tune", "", 5, view => view.Result.Tune?.Y) with { IsHeadline = true },
            Chromaticity("CHROM:X", "Horizontal chromaticity", pair => pair.X),
            Chromaticity("CHROM:Y", "Vertical chromaticity", pair => pair.Y),
            Number("BETA:X", "Horizontal beta at the observation point", "m", 3, view => Stable(view)?.Optics!.BetaM.X)
                with { Noun = "horizontal beta" },
            Number("BETA:Y", "Vertical beta at the observation point", "m", 3, view => Stable(view)?.Optics!.BetaM.Y)
                with { Noun = "vertical beta" },
            Text("RESONANCE:NAME", "The nearest resonance line", view => NearestResonance(view)?.ToString(), 64),
            Number("RESONANCE:DISTANCE", "Distance from the tunes to that line", "", 4, view => NearestResonance(view)?.Distance) with
            {
                Noun = "distance to a resonance",
                Rules = [Rule.Of(RuleKind.Low, alarms.ResonanceDistance) with { Words = NearResonance }],
                Guidance = "The tunes are near the line in RESONANCE:NAME. Compare them with the measured tunes, and move them away.",
            },
            Orbit("ORBIT:S", "Position of each BPM", "m", point => point.SM),
            Orbit("ORBIT:X", "Model orbit at the BPMs, horizontal", "mm", point => MmPerM * point.XM),
            Orbit("ORBIT:Y", "Model orbit at the BPMs, vertical", "mm", point => MmPerM * point.YM),
        ];

        static string NearResonance(View view, double distance) =>
            $"the tunes are {distance:F4} from the resonance {NearestResonance(view)}";

        Quantity Chromaticity(string name, string description, Func<PlanePair, double> plane) =>
            Number(name, description, "", 3, view => view.Result.Analysis?.Chromaticity is { } pair ? plane(pair) : null) with
            {
                IsHeadline = true,
                Rules = [Rule.Of(RuleKind.Sign, alarms.ChromaticityPastZero), Rule.Of(RuleKind.Change, alarms.ChromaticityChange)],
                Guidance = "The beam may go unstable at high current. WHY:1 names the supply most to blame; check the sextupoles.",
            };

        Quantity Orbit(string name, string description, string units, Func<MonitorOrbit, double?> read) =>
            Waveform(name, description, units, 4, Monitors(site), view => view.Result.Analysis?.Orbit.Select(read));
    }

    /// <summary>A site that fits no orbit has no residual, and no alarm for lacking one.</summary>
    private static IEnumerable<Quantity> Model(Site site) =>
    [
        Number("ORBIT:RESIDUAL", "Rms of BPMs less model; 0 with no fit", "um", 1, view =>
            view.Result.Ring is { } ring ? 1e6 * ring.Orbit?.ResidualRmsM ?? 0 : null) with { Noun = "orbit fit's residual" },
        Text("ORBIT:DROPPED", "BPMs left out of the fit", view =>
            string.Join(' ', view.Result.Ring?.Orbit?.Bpms.Where(bpm => bpm.Dropped).Select(bpm => bpm.Name) ?? [])),
        Number("BEAM:DELTA", "The beam's momentum, from the RF", "", 6, view => view.Result.Ring?.Delta)
            with { Noun = "beam's momentum deviation" },
        Waveform("TRIM", "Trim of each tuneTrim family", "%", 4, site.TrimFamilies.Length, view =>
            view.Result.Ring?.Trims.Select(trim => (double?)(100 * trim.RelativeChange))),
        Text("STATE:TIME", "When the inputs were taken, in UTC", view =>
            view.Result.Sequence == 0 ? null : $"{view.Result.State.Time.UtcDateTime:O}", 64),
        Number("CALC:MS", "Time that the first stage took", "ms", 1, view => view.Result.CalcTime.TotalMilliseconds)
            with { SharesAlarm = false, IsDetail = true },
    ];

    private static IEnumerable<Quantity> Verdict() =>
    [
        Choice("STATUS", "State of the result", StatusMeaning.Labels, view => (int)view.Status) with
        {
            IsVerdict = true,
            Guidance = "MESSAGE gives the reason. If the PV is disconnected, the aia daemon is not running. It never writes to the machine.",
        },
        Text("MESSAGE", "The reason for the state, in words", view => view.Message) with { IsVerdict = true },
    ];
}
