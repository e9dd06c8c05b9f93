using Aia.Physics.Analysis;
using Aia.Physics.Confirmation;
using Aia.Physics.Footprints;
using Aia.Service.Reports.Charts;

namespace Aia.Service.Reports.Analysis;

/// <summary>The counterparts of the paper's six figures, then the x–y aperture and the aperture against momentum.</summary>
internal static class StudyFigures
{
    /// <summary>The paper's momenta, for a user who names none but 0.</summary>
    private static readonly ImmutableArray<double> PaperMomenta = [-0.015, 0, 0.015];

    /// <summary>For that user's aperture against momentum.</summary>
    private static readonly ImmutableArray<double> ScannedMomenta = [-0.04, -0.03, -0.02, -0.01, 0, 0.01, 0.02, 0.03, 0.04];

    private const int MostRows = 7;

    /// <summary>Analyses the ring again, since pictures need whole tori and several momenta whatever the tables show.</summary>
    /// <param name="study">Of a stable ring.</param>
    /// <param name="tracking">Null draws no tracked points.</param>
    /// <param name="cancellation">Stops the tracking.</param>
    public static ImmutableArray<Figure> From(Study study, TrackingOptions? tracking, CancellationToken cancellation)
    {
        var options = study.Analysis.Options;
        ImmutableArray<double> chosen = [.. options.Momenta.Append(0).Distinct().Order()];
        var grid = new FootprintOptions { TrackedTurns = tracking is null ? null : FootprintOptions.TurnsFor(tracking.Turns) };
        var footprint = FootprintAnalyzer.Analyze(study.Analysis.OnMomentum, grid, new() { CancellationToken = cancellation });
        study = study with { Footprint = footprint };
        var figures = chosen.Length > 1 ? Draw(At(chosen), study) : Draw(At(PaperMomenta), At(ScannedMomenta));
        return figures.Add(FootprintCharts.Figure(footprint));

        Study At(ImmutableArray<double> momenta)
        {
            var analysis = Analyzer.AnalyzeUntil(
                study.Analysis.Lattice, options with { Momenta = momenta, AmplitudesM = [], KeepContours = true }, cancellation);
            var midPlane = tracking is null
                ? null
                : Analyzer.Confirm(
                    analysis, tracking with { PoincareSections = true, FrequencyMap = false, MomentumAperture = false }, cancellation);
            return study with
            {
                Analysis = analysis,
                Tracking = midPlane is null
                    ? null
                    : midPlane with { FrequencyMap = study.Tracking?.FrequencyMap, MomentumAperture = study.Tracking?.MomentumAperture },
            };
        }
    }

    private static ImmutableArray<Figure> Draw(Study study, Study scan)
    {
        var (ring, tracked, momenta) = (study.Analysis.OnMomentum, study.Tracking?.OnMomentum, study.Momenta.ToList());
        var rows = Enumerable.Range(0, MostRows)
            .Select(row => row * (momenta.Count - 1) / (MostRows - 1)).Distinct().Select(i => momenta[i]);
        return
        [
            new(
                "1-dispersive-orbit",
                "The closed orbit off momentum, beside its linear part. Left: along the ring. Right: at the observation point.",
                2,
                [.. DispersionCharts.From(Analyzer.Dispersion(study.Analysis))]),
            new(
                "2-tori",
                "Tori of the horizontal invariant over tracked particles. The crosses mark the estimated aperture.",
                1,
                [TorusCharts.Tori("Tori and tracking at δ = 0", ring, tracked)]) { ChartSize = (900, 680) },
            new(
                "3-partial-action",
                "One turn moves a point clockwise along its torus. The rotation number is the sector's share of dJ/dK.",
                1,
                [TorusCharts.PartialAction(ring)]) { ChartSize = (900, 680) },
            new(
                "4-rotation-number",
                "The instantaneous rotation number against the launch angle, on a small torus and on a large one. Note the scales.",
                1,
                [.. TorusCharts.RotationNumbers(ring)]) { ChartSize = (900, 360) },
            new("5-detuning", "Tori around each dispersive orbit, and their detuning beside the tracked tunes.", 2, [.. rows.SelectMany(pair => new[]
            {
                TorusCharts.Tori($"Tori at {StudyTables.DeltaText(pair.Estimate.Delta)}", pair.Estimate, pair.Tracked),
                TorusCharts.Detuning(
                    $"Detuning at {StudyTables.DeltaText(pair.Estimate.Delta)}", pair.Estimate, pair.Tracked, withSpread: false),
            })]),
            new(
                "6-tune-spread",
                "The spread of the rotation number on each torus rises towards the aperture, as the motion turns chaotic.",
                1,
                [TorusCharts.Detuning("Detuning at δ = 0", ring, tracked, withSpread: true), TorusCharts.Spread(ring, tracked)])
                {
                    ChartSize = (900, 380),
                },
            new(
                "7-xy-aperture",
                "The x–y aperture at δ = 0. Left: tracked particles, coloured by how much their tunes wander. "
                + "Right: how much one turn changes the invariants.",
                2,
                [ApertureCharts.FrequencyMap(study), ApertureCharts.Fluctuation(study)]),
            new(
                "8-tune-footprint",
                "The tunes of the particles that survive, over the resonance lines.",
                1,
                [ApertureCharts.Footprint(study)]) { ChartSize = (900, 680) },
            new(
                "9-aperture-against-momentum",
                "The mid-plane aperture at each momentum, and the largest sudden change of δ that a particle on the closed orbit survives.",
                1,
                [ApertureCharts.AgainstMomentum(scan)]),
        ];
    }
}
