using Aia.Physics.Analysis;
using Aia.Physics.Confirmation;
using Aia.Physics.Optics;
using static Aia.Service.Reports.ReportTable;

namespace Aia.Service.Reports.Analysis;

/// <summary>A study as tables for a person.</summary>
internal static class StudyTables
{
    /// <summary>Unless the user chose the amplitudes, a table shows about this many of the points.</summary>
    private const int DetuningRows = 16;

    public static IEnumerable<ReportTable> From(Study study) =>
    [
        Optics(study),
        Momenta(study),
        Apertures(study),
        DeviceReport.ToTable(study.Analysis),
        new("Warnings", [], [.. Warnings(study).Select(warning => ImmutableArray.Create(warning))]),
        .. study.Momenta.Select(pair => Detuning(pair.Estimate, pair.Tracked, study.Analysis.Options.AmplitudesM.IsEmpty)),
        .. FootprintTables.From(study),
        Dispersion(study.Dispersion),
        BeyondMidPlane(study),
    ];

    public static string DeltaText(double delta) => $"δ = {delta * 100:+0.###;-0.###;0} %";

    private static ReportTable Optics(Study study)
    {
        var (analysis, optics) = (study.Analysis, study.Analysis.OnMomentum.Optics);
        PlanePair? orbit = analysis.Orbit.IsEmpty ? null : new(RmsMm(monitor => monitor.XM), RmsMm(monitor => monitor.YM));
        return new($"Optics at {analysis.Options.ObservationPoint ?? "the start"}, δ = 0", ["", "x", "y"],
        [
            Row("Tune", optics?.Tune, "F6"),
            Row("Chromaticity", analysis.Chromaticity, "F3"),
            Row("β (m)", optics?.BetaM, "F4"),
            Row("α", optics?.Alpha, "0.0000;-0.0000;0.0000"),
            Row($"Orbit at {analysis.Orbit.Length} BPMs, rms (mm)", orbit, "F4"),
        ]);

        double RmsMm(Func<MonitorOrbit, double> position) =>
            1e3 * Math.Sqrt(analysis.Orbit.Average(monitor => Math.Pow(position(monitor), 2)));

        static ImmutableArray<string> Row(string name, PlanePair? pair, string format) =>
            [name, Number(pair?.X, format), Number(pair?.Y, format)];
    }

    private static ReportTable Momenta(Study study) => new(
        "Closed orbit and tunes",
        ["δ (%)", "x (mm)", "px (mrad)", "y (mm)", "py (mrad)", "νx", "νy"],
        [.. study.Analysis.Momenta.Select(momentum => (ImmutableArray<string>)
        [
            Number(momentum.Delta * 100, "0.00#"),
            .. Coordinates(momentum.Optics?.ClosedOrbit, 1e3, "0.0000;-0.0000;0.0000"),
            Number(momentum.Optics?.Tune.X, "F6"),
            Number(momentum.Optics?.Tune.Y, "F6"),
        ])]);

    private static ReportTable Apertures(Study study) => new(
        $"Aperture from the closed orbit (mm){(study.Tracking is { } tracking ? $", tracked for {tracking.Turns} turns" : "")}",
        ["δ (%)", "Side", "Estimate", "Range", "Outermost\ntorus", "Tracked", "Step", "Limit", "Estimate\noff by (%)"],
        [.. study.Momenta.SelectMany(pair => (IEnumerable<ImmutableArray<string>>)
        [
            ApertureRow(pair.Estimate, pair.Tracked, "+x", aperture => aperture?.PlusM * 1e3, pair.Tracked?.PlusLimit),
            ApertureRow(pair.Estimate, pair.Tracked, "-x", aperture => aperture?.MinusM * 1e3, pair.Tracked?.MinusLimit),
        ])]);

    private static ImmutableArray<string> ApertureRow(
        MomentumAnalysis momentum, TrackedMomentum? tracked, string side, Func<MidPlaneAperture?, double?> mm, ApertureLimit? limit) =>
    [
        Number(momentum.Delta * 100, "0.00#"),
        side,
        Number(mm(momentum.Aperture), "F2"),
        momentum.ApertureRange is { } range ? $"{mm(range.Low):F1}–{mm(range.High):F1}" : Missing,
        Number(mm(momentum.OutermostTorusAperture), "F2"),
        Number(mm(tracked?.Aperture), "F2"),
        Number(tracked?.StepM * 1e3, "0.###"),
        limit is { } met ? LimitText(met) : Missing,
        Number(limit == ApertureLimit.Dynamic && mm(tracked?.Aperture) > 0
            ? 100 * ((mm(momentum.Aperture) / mm(tracked?.Aperture)) - 1)
            : null, "+0;-0;0"),
    ];

    private static IEnumerable<string> Warnings(Study study) =>
    [
        .. study.Analysis.Momenta.Prepend(study.Analysis.OnMomentum).DistinctBy(momentum => momentum.Delta)
            .Where(momentum => momentum.Message is not null).Select(momentum => $"{DeltaText(momentum.Delta)}: {momentum.Message}"),
        .. study.Momenta.Where(pair => pair.Tracked?.Warning is not null)
            .Select(pair => $"{DeltaText(pair.Estimate.Delta)}: {pair.Tracked!.Warning}"),
        .. study.Transverse?.Resonance is { } resonance
            ? [$"x-y plane: near the resonance {resonance}, where the invariants are doubtful"]
            : Array.Empty<string>(),
    ];

    private static ReportTable Detuning(MomentumAnalysis momentum, TrackedMomentum? tracked, bool thin)
    {
        var (count, stride) = (momentum.Detuning.Length, thin ? Math.Max(1, momentum.Detuning.Length / DetuningRows) : 1);

        // Counting from both ends treats both sides alike.
        return new(
            $"Detuning at {DeltaText(momentum.Delta)}",
            ["x (mm)", "νx", "From", "νx, tracked", "Spread", "Residual", "Valid"],
            [.. momentum.Detuning.Index().Where(pair => Math.Min(pair.Index, count - 1 - pair.Index) % stride == stride / 2)
                .Select(pair => (ImmutableArray<string>)
            [
                Number(pair.Item.AmplitudeM * 1e3, "F2"),
                Number(pair.Item.Tune, "F6"),
                pair.Item.Source is { } source ? Json.Name(source) : Missing,
                Number(tracked?.Tunes[pair.Index], "F6"),
                Number(pair.Item.Spread, "0.0e+0"),
                Number(pair.Item.Residual, "0.0e+0"),
                pair.Item.Valid ? "yes" : "no",
            ])]);
    }

    private static ReportTable Dispersion(DispersionTable? table) => new(
        "Dispersion: the orbit is D1 δ + D2 δ² + D3 δ³",
        ["", "x (m)", "px", "y (m)", "py"],
        table?.AtObservationPoint is { } point
            ? [.. new[] { point.D1, point.D2, point.D3 }
                .Select((term, i) => (ImmutableArray<string>)[$"D{i + 1}", .. Coordinates(term, 1, "0.00000;-0.00000;0.00000")])]
            : []);

    private static ReportTable BeyondMidPlane(Study study)
    {
        var rows = ImmutableArray.CreateBuilder<ImmutableArray<string>>();
        if (study.Transverse is { } estimate)
        {
            rows.Add(
                ["x-y aperture, estimate", estimate.Aperture is { } aperture ? $"{Size(aperture)}, order {estimate.Order}" : "no boundary"]);
        }

        if (study.Tracking?.FrequencyMap is { } map)
        {
            var limits = string.Join(", ", map.Limits.Distinct().Select(LimitText));
            rows.Add(
                ["x-y aperture, tracked", $"{Size(map.Aperture)}; steps {map.StepM.X * 1e3:G3} by {map.StepM.Y * 1e3:G3} mm; limit: {limits}"]);
            double[] diffusion = [.. map.Points.Select(point => point.Diffusion).Order()];
            rows.Add(
                ["Frequency map",
                    $"{diffusion.Length} particles survive{(diffusion.Length > 0 ? $", median log10 of tune change {diffusion[diffusion.Length / 2]:F1}" : "")}"]);
        }

        if (study.Tracking?.MomentumAperture is { } momentum)
        {
            rows.Add(
                ["Momentum aperture", $"+{momentum.Plus * 100:F2} % ({LimitText(momentum.PlusLimit)}), "
                    + $"-{momentum.Minus * 100:F2} % ({LimitText(momentum.MinusLimit)}); step {momentum.Step * 100:G3} %"]);
        }

        return new("Beyond the mid-plane (areas are for y ≥ 0)", [], rows.ToImmutable());

        static string Size(TransverseAperture aperture) =>
            $"{aperture.AreaM2 * 1e6:F1} mm², up to y = {aperture.Boundary.Max(point => point.YM) * 1e3:F2} mm";
    }

    private static string LimitText(ApertureLimit limit) => limit == ApertureLimit.None ? "none met" : Json.Name(limit);

    private static IEnumerable<string> Coordinates(PhasePoint? point, double scale, string format) =>
        new[] { point?.XM, point?.Px, point?.YM, point?.Py }.Select(value => Number(value * scale, format));
}
