using Aia.Physics.Analysis;
using Aia.Physics.Confirmation;
using Aia.Physics.Optics;
using Aia.Service.Pipeline;
using Aia.Service.Sites;
using static Aia.Service.Pipeline.Quantity;
using static Aia.Service.Stages.ApertureQuantities;
using static Aia.Service.Stages.TrackingStage;

namespace Aia.Service.Stages;

/// <summary>The aperture out of the mid-plane and in momentum. Each part is null where the ring is not stable.</summary>
internal sealed record Acceptance(TransverseEstimate? Transverse, FrequencyMap? FrequencyMap, MomentumAperture? MomentumAperture)
{
    public DispersionTable? Dispersion { get; init; }

    /// <summary>With its contour, for the rotation number against the launch angle.</summary>
    public DetuningPoint? LastValidTorus { get; init; }
}

/// <summary>The x–y aperture with its frequency map, the momentum aperture and the dispersions.</summary>
internal static class AcceptanceStage
{
    private const int Rays = TransverseRays.Count, FluctuationPoints = TransverseEstimator.MaxFluctuationPoints;

    /// <summary>As doubles, just within the 16 kB that some clients take by default.</summary>
    private const int MapPoints = 2000;

    public static Stage<Acceptance> Stage { get; } = new("acceptance", "Acceptance")
    {
        Follows = TrackingStage.Stage,
        Patience = 3,
        Compute = Compute,
        Counter = "SURVEY:SEQ",
        Quantities = site => [.. Estimated(), .. Tracked(), .. InMomentum(site), .. RotationNumber()],
    };

    private static Acceptance Compute(StageRun run)
    {
        var analysis = run.Analysis with { Momenta = [] };
        var options = run.Tracking with { MidPlane = false, FrequencyMap = true, MomentumAperture = true };
        var tracked = Analyzer.Confirm(analysis, options, run.Cancellation);
        run.Progress(0.8);
        var lastTorus = analysis.OnMomentum.Detuning.LastOrDefault(point => point is { Valid: true, Source: TuneSource.Invariant });
        return new(Analyzer.EstimateTransverse(analysis, run.Tracking, run.Cancellation), tracked.FrequencyMap, tracked.MomentumAperture)
        {
            Dispersion = Analyzer.Dispersion(run.Analysis),
            LastValidTorus = lastTorus is null ? null : WithContour(lastTorus),
        };

        DetuningPoint WithContour(DetuningPoint torus)
        {
            var one = analysis.Options with { Momenta = [], AmplitudesM = [torus.AmplitudeM], KeepContours = true };
            return Analyzer.AnalyzeUntil(analysis.Lattice, one, run.Cancellation).OnMomentum.Detuning[0];
        }
    }

    private static IEnumerable<Quantity> Estimated()
    {
        return
        [
            .. Boundary("DA:XY", "estimated", answer => answer.Transverse?.Aperture),
            Text("DA:XY:RESONANCE", "Resonance that shapes the invariants", view => Stage.In(view)?.Transverse?.Resonance?.ToString(), 64),
            Fluctuation("FLUCT:X", "Launch x of each fluctuation", "mm", 2, point => MmPerM * point.XM),
            Fluctuation("FLUCT:Y", "Launch y of each fluctuation", "mm", 2, point => MmPerM * point.YM),
            Fluctuation("FLUCT:KX", "Fluctuation of the horizontal invariant", "", 5, point => point.Fluctuation.X),
            Fluctuation("FLUCT:KY", "Fluctuation of the vertical invariant", "", 5, point => point.Fluctuation.Y),
        ];

        static Quantity Fluctuation(string name, string description, string units, int precision, Func<FluctuationPoint, double?> read) =>
            Waveform(name, description, units, precision, FluctuationPoints, view =>
                Stage.In(view)?.Transverse?.Fluctuation.Select(read)) with
            {
                IsUnsure = view => Stage.In(view)?.Transverse?.Resonance is not null,
            };
    }

    private static IEnumerable<Quantity> Tracked()
    {
        return
        [
            .. Boundary("DA:TRACKED:XY", "tracked", answer => answer.FrequencyMap?.Aperture),
            Waveform("DA:TRACKED:XY:LIMIT", "On each ray: 0 dynamic, 1 wall, 2 none", "", 0, Rays, view =>
                Map(view)?.Limits.Select(limit => (double?)(int)limit)),
            Number("FMA:STEP:X", "Launch spacing along x", "mm", 3, view => MmPerM * Map(view)?.StepM.X) with { IsDetail = true },
            Number("FMA:STEP:Y", "Launch spacing along y", "mm", 3, view => MmPerM * Map(view)?.StepM.Y) with { IsDetail = true },
            Points("FMA:X", "Frequency map: launch x", "mm", 2, point => MmPerM * point.XM),
            Points("FMA:Y", "Frequency map: launch y", "mm", 2, point => MmPerM * point.YM),
            Points("FMA:TUNE:X", "Frequency map: horizontal tune", "", 5, point => point.Tune.X),
            Points("FMA:TUNE:Y", "Frequency map: vertical tune", "", 5, point => point.Tune.Y),
            Points("FMA:DIFFUSION", "Frequency map: log10 of the tune change", "", 1, point => point.Diffusion),
        ];

        static FrequencyMap? Map(View view) => Stage.In(view)?.FrequencyMap;

        static Quantity Points(string name, string description, string units, int precision, Func<FrequencyPoint, double?> read) =>
            Waveform(name, description, units, precision, MapPoints, view => Map(view)?.Points.Select(read));
    }

    private static IEnumerable<Quantity> InMomentum(Site site)
    {
        return
        [
            .. site.Beam.LacksRf is null ? [] : MomentumApertureQuantities.Of(Aperture, LimitStates),
            Dispersion("DISP:D1:X", "First-order dispersion at the BPMs", point => point.D1.XM),
            Dispersion("DISP:D2:X", "Second-order dispersion at the BPMs", point => point.D2.XM),
            Dispersion("DISP:D3:X", "Third-order dispersion at the BPMs", point => point.D3.XM),
            Dispersion("DISP:D1:Y", "Vertical dispersion at the BPMs", point => point.D1.YM),
        ];

        static ShownMomentumAperture? Aperture(View view) => Stage.In(view)?.MomentumAperture is { } edge
            ? new(edge.Plus, edge.Minus, edge.Step, (int)edge.PlusLimit, (int)edge.MinusLimit)
            : null;

        // The table begins with the ring's start, so an element's exit is one further on.
        Quantity Dispersion(string name, string description, Func<DispersionPoint, double> read) =>
            Waveform(name, description, "mm", 2, FirstStage.Monitors(site), view => Stage.In(view)?.Dispersion is { } table
                ? Stage.ResultIn(view)!.Analysis!.Orbit.Select(monitor => (double?)(MmPerM * read(table.Along[monitor.ElementIndex + 1])))
                : null);
    }

    private static IEnumerable<Quantity> RotationNumber()
    {
        return
        [
            Number("PRN:X", "Amplitude of the last valid torus", "mm", 2, view => MmPerM * Stage.In(view)?.LastValidTorus?.AmplitudeM)
                with { IsDetail = true },
            Samples("PRN:ANGLE", "Launch angle on that torus", "rad", sample => sample.LaunchAngleRad),
            Samples("PRN:TUNE", "Rotation number from each launch angle", "", sample => sample.RotationNumber),
        ];

        static Quantity Samples(string name, string description, string units, Func<TorusSample, double?> read) =>
            Waveform(name, description, units, 5, TorusPoints, view =>
                Stage.In(view)?.LastValidTorus?.Contour.OrderBy(sample => sample.LaunchAngleRad).Select(read));
    }

    private static IEnumerable<Quantity> Boundary(string stem, string source, Func<Acceptance, TransverseAperture?> part)
    {
        return
        [
            Waveform($"{stem}:X", $"Edge of the x-y aperture, {source}: x", "mm", 2, Rays, view =>
                Edge(view)?.Boundary.Select(point => (double?)(MmPerM * point.XM))),
            Waveform($"{stem}:Y", $"Edge of the x-y aperture, {source}: y", "mm", 2, Rays, view =>
                Edge(view)?.Boundary.Select(point => (double?)(MmPerM * point.YM))),
            Number($"{stem}:AREA", $"Its area above the mid-plane, {source}", "mm^2", 0, view => MmPerM * MmPerM * Edge(view)?.AreaM2)
                with { Noun = $"{source} x-y area", IsHeadline = true },
        ];

        TransverseAperture? Edge(View view) => Stage.In(view) is { } answer ? part(answer) : null;
    }
}
