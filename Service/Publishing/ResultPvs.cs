using Aia.Physics.Analysis;
using Aia.Physics.Lattices;
using Aia.Physics.Optics;
using Aia.Service.Pipeline;
using Aia.Service.Sites;
using static Aia.Service.Publishing.PvDefinition;

namespace Aia.Service.Publishing;

/// <summary>The PVs of the first stage.</summary>
internal static class ResultPvs
{
    public const double Mm = 1e3;

    /// <summary>Each of the 32 tori crosses the axis on both sides.</summary>
    public const int DetuningPoints = 64;

    public const int TorusPoints = 64;

    private const int MostCoefficients = (AnalysisOptions.MaxOrder + 1) * (AnalysisOptions.MaxOrder + 2) / 2;

    public static ImmutableArray<string> StatusLabels { get; } = [.. Enum.GetValues<Status>().Select(status => status.Label())];

    public static int Monitors(Site site) => site.Lattice.Elements.Count(element => element.Kind == ElementKind.Monitor);

    public static IEnumerable<PvDefinition> Status() =>
    [
        Choice("STATUS", "State of the result", StatusLabels, view => (int)view.Status),
        Text("MESSAGE", "The reason for the state, in words", view => view.Message),
    ];

    public static IEnumerable<PvDefinition> Numbers(Site site) =>
        [.. Optics(site), .. FromInvariant(site).Select(pv => pv with { Topics = pv.Topics.Add(Topic.Invariant) }), .. Model(site)];

    private static IEnumerable<PvDefinition> Optics(Site site)
    {
        var alarms = site.Options.Alarms;
        return
        [
            Number("TUNE:X", "Horizontal tune", "", 5, view => view.Result.Tune?.X),
            Number("TUNE:Y", "Vertical tune", "", 5, view => view.Result.Tune?.Y),
            Number("CHROM:X", "Horizontal chromaticity", "", 3, view => view.Result.Analysis?.Chromaticity?.X),
            Number("CHROM:Y", "Vertical chromaticity", "", 3, view => view.Result.Analysis?.Chromaticity?.Y),
            Number("BETA:X", "Horizontal beta at the observation point", "m", 3, view => Stable(view)?.Optics!.BetaM.X),
            Number("BETA:Y", "Vertical beta at the observation point", "m", 3, view => Stable(view)?.Optics!.BetaM.Y),
            Text("RESONANCE:NAME", "The nearest resonance line", view => Nearest(view)?.ToString(), 64),
            Number("RESONANCE:DISTANCE", "Distance from the tunes to that line", "", 4, view => Nearest(view)?.Distance)
                with { Topics = [Topic.Resonance], Limits = (alarms.ResonanceDistance, null) },
            Orbit("ORBIT:S", "Position of each BPM", "m", point => point.SM),
            Orbit("ORBIT:X", "Model orbit at the BPMs, horizontal", "mm", point => Mm * point.XM),
            Orbit("ORBIT:Y", "Model orbit at the BPMs, vertical", "mm", point => Mm * point.YM),
        ];

        Resonance? Nearest(View view) => view.Result.Tune is { } tune ? Resonance.Nearest(tune, alarms.ResonanceOrder) : null;

        PvDefinition Orbit(string name, string description, string units, Func<MonitorOrbit, double?> read) =>
            Waveform(name, description, units, 4, Monitors(site), view => view.Result.Analysis?.Orbit.Select(read));
    }

    private static IEnumerable<PvDefinition> FromInvariant(Site site)
    {
        var (alarms, momenta) = (site.Options.Alarms, site.Options.Momenta.Length);
        return
        [
            Number("DA:X:PLUS", "Aperture towards +x, estimated", "mm", 1, view => Mm * view.Result.Aperture?.PlusM)
                with { Topics = [Topic.Aperture, Topic.Loss], Limits = (alarms.ApertureMm, null) },
            Number("DA:X:MINUS", "Aperture towards -x, estimated", "mm", 1, view => Mm * view.Result.Aperture?.MinusM)
                with { Topics = [Topic.Aperture, Topic.Loss], Limits = (alarms.ApertureMm, null) },
            Number("DA:LOSS", "Aperture lost against the reference", "%", 1, view => 100 * view.Result.LossAgainst(view.Reference?.Result))
                with { Topics = [Topic.Loss], Limits = (null, alarms.LossPercent) },
            Number("DA:TORUS:PLUS", "Outermost closed torus towards +x", "mm", 1, view => Mm * Stable(view)?.OutermostTorusAperture?.PlusM),
            Number("DA:TORUS:MINUS", "Outermost closed torus towards -x", "mm", 1, view => Mm * Stable(view)?.OutermostTorusAperture?.MinusM),
            ByMomentum("DA:DELTA", "The momenta analysed", "", 4, momentum => momentum.Delta),
            ByMomentum("DA:DELTA:PLUS", "Aperture towards +x at each momentum", "mm", 1, momentum => momentum.Optics is null ? 0 : Mm * momentum.Aperture?.PlusM),
            ByMomentum("DA:DELTA:MINUS", "Aperture towards -x at each momentum", "mm", 1, momentum => momentum.Optics is null ? 0 : Mm * momentum.Aperture?.MinusM),
            ByMomentum("DA:DELTA:RESONANT", "1 where a resonance makes it doubtful", "", 0, momentum => momentum.Resonance is null ? 0 : 1),
            ByMomentum("DELTA:TUNE:X", "Horizontal tune at each momentum", "", 5, momentum => momentum.Optics?.Tune.X),
            ByMomentum("DELTA:TUNE:Y", "Vertical tune at each momentum", "", 5, momentum => momentum.Optics?.Tune.Y),
            .. Detuning("ADD", "", DetuningPoints, view => Stable(view)?.Detuning),
            Waveform("ADD:ALL:DELTA", "Momentum of each torus in ADD:ALL", "", 4, momenta * DetuningPoints, view =>
                view.Result.Analysis?.Momenta.SelectMany(momentum => momentum.Detuning.Select(_ => (double?)momentum.Delta))),
            .. Detuning("ADD:ALL", ", all momenta", momenta * DetuningPoints, view => view.Result.Analysis?.Momenta.SelectMany(momentum => momentum.Detuning)),
            Number("AI:ORDER", "Order of the invariant", "", 0, view => Stable(view)?.Order),
            Waveform("AI:COEFFS", "Coefficients of the invariant, in SI", "", 6, MostCoefficients, view => Stable(view)?.Coefficients.Select(value => (double?)value)),
            Waveform("TORUS:X", "The outermost torus: x", "mm", 2, TorusPoints, view => Stable(view)?.OutermostTorus.Select(point => (double?)(Mm * point.XM))),
            Waveform("TORUS:PX", "The outermost torus: px", "mrad", 3, TorusPoints, view => Stable(view)?.OutermostTorus.Select(point => (double?)(Mm * point.Px))),
        ];

        PvDefinition ByMomentum(string name, string description, string units, int precision, Func<MomentumAnalysis, double?> read) =>
            Waveform(name, description, units, precision, momenta, view => view.Result.Analysis?.Momenta.Select(read));
    }

    private static IEnumerable<PvDefinition> Detuning(string stem, string scope, int capacity, Func<View, IEnumerable<DetuningPoint>?> points) =>
    [
        Waveform($"{stem}:X", $"Amplitude of each torus{scope}", "mm", 2, capacity, view => points(view)?.Select(point => (double?)(Mm * point.AmplitudeM))),
        Waveform($"{stem}:TUNE", $"Fractional tune on each{scope}", "", 5, capacity, view => points(view)?.Select(point => point.Tune)),
        Waveform($"{stem}:SPREAD", $"Rotation number's spread{scope}", "", 5, capacity, view => points(view)?.Select(point => point.Spread)),
        Waveform($"{stem}:RESIDUAL", $"Residual of each torus{scope}", "", 5, capacity, view => points(view)?.Select(point => point.Residual)),
        Waveform($"{stem}:VALID", $"1 where the tune is valid{scope}", "", 0, capacity, view => points(view)?.Select(point => (double?)(point.Valid ? 1 : 0))),
    ];

    /// <summary>A site that fits no orbit has no residual, and no alarm for lacking one.</summary>
    private static IEnumerable<PvDefinition> Model(Site site) =>
    [
        Number("ORBIT:RESIDUAL", "Rms of BPMs less model; 0 with no fit", "um", 1, view => view.Result.Ring is { } ring ? 1e6 * ring.Orbit?.ResidualRmsM ?? 0 : null),
        Text("ORBIT:DROPPED", "BPMs left out of the fit", view => string.Join(' ', view.Result.Ring?.Orbit?.Bpms.Where(bpm => bpm.Dropped).Select(bpm => bpm.Name) ?? [])),
        Number("BEAM:DELTA", "The beam's momentum, from the RF", "", 6, view => view.Result.Ring?.Delta),
        Waveform("TRIM", "Trim of each tuneTrim family", "%", 4, site.TrimFamilies.Length, view => view.Result.Ring?.Trims.Select(trim => (double?)(100 * trim.RelativeChange))),
        Text("STATE:TIME", "When the inputs were taken, in UTC", view => view.Result.Sequence == 0 ? null : $"{view.Result.State.Time.UtcDateTime:O}", 64),
        Number("CALC:MS", "Time that the first stage took", "ms", 1, view => view.Result.CalcTime.TotalMilliseconds) with { SharesAlarm = false },
    ];

    private static MomentumAnalysis? Stable(View view) => view.Result.Analysis?.OnMomentum is { Status: MotionStatus.Stable } momentum ? momentum : null;
}
