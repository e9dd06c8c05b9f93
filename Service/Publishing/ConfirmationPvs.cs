using Aia.Physics.Analysis;
using Aia.Physics.Confirmation;
using Aia.Physics.Optics;
using Aia.Service.Pipeline;
using Aia.Service.Sites;
using static Aia.Service.Publishing.PvDefinition;
using static Aia.Service.Publishing.ResultPvs;

namespace Aia.Service.Publishing;

/// <summary>The PVs of the stages that follow the first.</summary>
internal static class ConfirmationPvs
{
    private const int Rays = 25, FluctuationPoints = 520;

    /// <summary>As doubles, just within the 16 kB that some clients take by default.</summary>
    private const int MapPoints = 2000;

    private static readonly ImmutableArray<string> LimitLabels = [.. Enum.GetNames<ApertureLimit>().Select(name => name.ToUpperInvariant())];

    public static IEnumerable<PvDefinition> Tracking(Site site)
    {
        var momenta = site.Options.Momenta.Length;
        return
        [
            Number("DA:TRACKED:X:PLUS", "Aperture towards +x, tracked", "mm", 1, view => Mm * MidPlane(view)?.Aperture.PlusM),
            Number("DA:TRACKED:X:MINUS", "Aperture towards -x, tracked", "mm", 1, view => Mm * MidPlane(view)?.Aperture.MinusM),
            Choice("DA:TRACKED:LIMIT:PLUS", "What ends the aperture towards +x", LimitLabels, view => (int?)MidPlane(view)?.PlusLimit),
            Choice("DA:TRACKED:LIMIT:MINUS", "What ends the aperture towards -x", LimitLabels, view => (int?)MidPlane(view)?.MinusLimit),
            Number("DA:TRACKED:STEP", "Spacing of the launch points", "mm", 3, view => Mm * MidPlane(view)?.StepM),
            Count("DA:TRACKED:TURNS", "Turns that a particle must survive", view => view.Tracked?.Tracking.Turns),
            Number("DA:DISAGREEMENT", "Estimate less tracked, on the worse side", "%", 1, view => MidPlane(view) is { } tracked ? 100 * tracked.Disagreement ?? 0 : null)
                with { Topics = [Topic.Disagreement], Limits = (null, site.Options.Alarms.DisagreementPercent) },
            ByMomentum("DA:TRACKED:DELTA:PLUS", "Tracked aperture, +x, at each momentum", tracked => tracked.Aperture.PlusM),
            ByMomentum("DA:TRACKED:DELTA:MINUS", "Tracked aperture, -x, at each momentum", tracked => tracked.Aperture.MinusM),
            ByMomentum("DA:TRACKED:DELTA:STEP", "Launch spacing at each momentum", tracked => tracked.StepM),
            Waveform("ADD:TRACKED:X", "Amplitude of each tracked tune", "mm", 2, DetuningPoints, view =>
                view.Tracked?.Result.Analysis!.OnMomentum.Detuning.Select(point => (double?)(Mm * point.AmplitudeM))),
            Waveform("ADD:TRACKED:TUNE", "Fractional tune by tracking", "", 5, DetuningPoints, view => MidPlane(view)?.Tunes),
            Count("DA:TRACKED:SEQ", "The result that these belong to", view => view.Tracked?.Result.Sequence),
        ];

        PvDefinition ByMomentum(string name, string description, Func<TrackedMomentum, double> read) =>
            Waveform(name, description, "mm", 2, momenta, view => view.Tracked?.Tracking.Momenta.Select(tracked => (double?)(tracked is null ? 0 : Mm * read(tracked))));
    }

    public static IEnumerable<PvDefinition> Survey(Site site) =>
    [
        .. Boundary("DA:XY", "estimated", view => view.Survey?.Transverse?.Aperture).Select(pv => pv with { Topics = [Topic.Transverse] }),
        Text("DA:XY:RESONANCE", "Resonance that makes the estimate unsure", view => view.Survey?.Transverse?.Resonance?.ToString(), 64),
        Fluctuation("FLUCT:X", "Launch x of each fluctuation", "mm", 2, point => Mm * point.XM),
        Fluctuation("FLUCT:Y", "Launch y of each fluctuation", "mm", 2, point => Mm * point.YM),
        Fluctuation("FLUCT:KX", "Fluctuation of the horizontal invariant", "", 5, point => point.Fluctuation.X),
        Fluctuation("FLUCT:KY", "Fluctuation of the vertical invariant", "", 5, point => point.Fluctuation.Y),
        .. Boundary("DA:TRACKED:XY", "tracked", view => view.Survey?.FrequencyMap?.Aperture),
        Waveform("DA:TRACKED:XY:LIMIT", "On each ray: 0 dynamic, 1 wall, 2 none", "", 0, Rays, view => view.Survey?.FrequencyMap?.Limits.Select(limit => (double?)(int)limit)),
        Number("FMA:STEP:X", "Launch spacing along x", "mm", 3, view => Mm * view.Survey?.FrequencyMap?.StepM.X),
        Number("FMA:STEP:Y", "Launch spacing along y", "mm", 3, view => Mm * view.Survey?.FrequencyMap?.StepM.Y),
        Map("FMA:X", "Frequency map: launch x", "mm", 2, point => Mm * point.XM),
        Map("FMA:Y", "Frequency map: launch y", "mm", 2, point => Mm * point.YM),
        Map("FMA:TUNE:X", "Frequency map: horizontal tune", "", 5, point => point.Tune.X),
        Map("FMA:TUNE:Y", "Frequency map: vertical tune", "", 5, point => point.Tune.Y),
        Map("FMA:DIFFUSION", "Frequency map: log10 of the tune change", "", 1, point => point.Diffusion),
        Number("MA:PLUS", "Momentum aperture, upwards", "%", 1, view => 100 * view.Survey?.MomentumAperture?.Plus),
        Number("MA:MINUS", "Momentum aperture, downwards", "%", 1, view => 100 * view.Survey?.MomentumAperture?.Minus),
        Number("MA:STEP", "Spacing of the momenta tried", "%", 2, view => 100 * view.Survey?.MomentumAperture?.Step),
        Choice("MA:LIMIT:PLUS", "What ends the momentum aperture upwards", LimitLabels, view => (int?)view.Survey?.MomentumAperture?.PlusLimit),
        Choice("MA:LIMIT:MINUS", "What ends it downwards", LimitLabels, view => (int?)view.Survey?.MomentumAperture?.MinusLimit),
        Dispersion(site, "DISP:D1:X", "First-order dispersion at the BPMs", point => point.D1.XM),
        Dispersion(site, "DISP:D2:X", "Second-order dispersion at the BPMs", point => point.D2.XM),
        Dispersion(site, "DISP:D3:X", "Third-order dispersion at the BPMs", point => point.D3.XM),
        Dispersion(site, "DISP:D1:Y", "Vertical dispersion at the BPMs", point => point.D1.YM),
        Number("PRN:X", "Amplitude of the last valid torus", "mm", 2, view => Mm * view.Survey?.LastValidTorus?.AmplitudeM),
        Rotation("PRN:ANGLE", "Launch angle on that torus", "rad", sample => sample.LaunchAngleRad),
        Rotation("PRN:TUNE", "Rotation number from each launch angle", "", sample => sample.RotationNumber),
        Count("SURVEY:SEQ", "The result that these belong to", view => view.Survey?.Result.Sequence),
    ];

    private static TrackedMomentum? MidPlane(View view) => view.Tracked?.Tracking.OnMomentum;

    private static IEnumerable<PvDefinition> Boundary(string stem, string source, Func<View, TransverseAperture?> aperture) =>
    [
        Waveform($"{stem}:X", $"Edge of the x-y aperture, {source}: x", "mm", 2, Rays, view => aperture(view)?.Boundary.Select(point => (double?)(Mm * point.XM))),
        Waveform($"{stem}:Y", $"Edge of the x-y aperture, {source}: y", "mm", 2, Rays, view => aperture(view)?.Boundary.Select(point => (double?)(Mm * point.YM))),
        Number($"{stem}:AREA", $"Its area above the mid-plane, {source}", "mm^2", 0, view => Mm * Mm * aperture(view)?.AreaM2),
    ];

    private static PvDefinition Fluctuation(string name, string description, string units, int precision, Func<FluctuationPoint, double?> read) =>
        Waveform(name, description, units, precision, FluctuationPoints, view => view.Survey?.Transverse?.Fluctuation.Select(read));

    private static PvDefinition Map(string name, string description, string units, int precision, Func<FrequencyPoint, double?> read) =>
        Waveform(name, description, units, precision, MapPoints, view => view.Survey?.FrequencyMap?.Points.Select(read));

    private static PvDefinition Rotation(string name, string description, string units, Func<TorusSample, double?> read) =>
        Waveform(name, description, units, 5, TorusPoints, view => view.Survey?.LastValidTorus?.Contour.OrderBy(sample => sample.LaunchAngleRad).Select(read));

    /// <summary>The table begins with the ring's start, so an element's exit is one further on.</summary>
    private static PvDefinition Dispersion(Site site, string name, string description, Func<DispersionPoint, double> read) =>
        Waveform(name, description, "mm", 2, Monitors(site), view => view.Survey is { Dispersion: { } table, Result.Analysis: { } analysis }
            ? analysis.Orbit.Select(monitor => (double?)(Mm * read(table.Along[monitor.ElementIndex + 1])))
            : null);
}
