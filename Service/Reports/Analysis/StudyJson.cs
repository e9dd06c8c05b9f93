using System.Text.Json.Nodes;
using Aia.Physics.Analysis;
using Aia.Physics.Confirmation;
using Aia.Physics.Footprints;
using Aia.Physics.Optics;
using static Aia.Service.Reports.Json;

namespace Aia.Service.Reports.Analysis;

/// <summary>The JSON of <c>analyze --json</c>, which the HTTP API shares. The keys are public: docs/commands.md lists them.</summary>
internal static class StudyJson
{
    public static JsonObject From(Study study)
    {
        var (analysis, ring) = (study.Analysis, study.Analysis.OnMomentum);
        return new()
        {
            ["line"] = analysis.Lattice.Name,
            ["energyGeV"] = Number(analysis.Lattice.EnergyGeV),
            ["observationPoint"] = analysis.Options.ObservationPoint,
            ["status"] = Name(ring.Status),
            ["message"] = ring.Message,
            ["circumference"] = Number(analysis.Lattice.CircumferenceM),
            ["tune"] = Pair(ring.Optics?.Tune),
            ["chromaticity"] = Pair(analysis.Chromaticity),
            ["betaAtStart"] = Pair(ring.Optics?.BetaM),
            ["alphaAtStart"] = Pair(ring.Optics?.Alpha),
            ["momenta"] = Array(study.Momenta.Index(), pair =>
                Momentum(pair.Item.Estimate, pair.Item.Tracked, study.Tracking?.Turns, study.Footprints.ElementAtOrDefault(pair.Index))),
            ["bpmOrbitMm"] = MonitorOrbits(analysis.Orbit),
            ["dispersion"] = study.Dispersion is { } dispersion ? Dispersion(dispersion) : null,
            ["xyAperture"] = study.Transverse is { } estimate ? Estimate(estimate) : null,
            ["trackedXyAperture"] = study.Tracking?.FrequencyMap is { } map ? TrackedAperture(map, study.Tracking.Turns) : null,
            ["frequencyMap"] = study.Tracking?.FrequencyMap?.Points is { } points ? FrequencyMap(points) : null,
            ["momentumAperture"] = study.Tracking?.MomentumAperture is { } momentum
                ? MomentumAperture(momentum, study.Tracking.Turns)
                : null,
            ["resonantTerms"] = FootprintJson.From(study.ResonantTerms),
            ["devices"] = DeviceReport.ToJson(analysis),
        };
    }

    public static JsonArray? Pair(PlanePair? pair) => pair is { } value ? new(Number(value.X), Number(value.Y)) : null;

    public static JsonObject? Aperture(MidPlaneAperture? aperture) =>
        aperture is { } value ? new() { ["plus"] = Mm(value.PlusM), ["minus"] = Mm(value.MinusM) } : null;

    private static JsonObject Momentum(MomentumAnalysis momentum, TrackedMomentum? tracked, int? turns, Footprint? footprint) => new()
    {
        ["delta"] = momentum.Delta,
        ["status"] = Name(momentum.Status),
        ["message"] = momentum.Message,
        ["resonance"] = momentum.Resonance?.ToString(),
        ["closedOrbit"] = momentum.Optics is { } optics ? Point(optics.ClosedOrbit) : null,
        ["fractionalTune"] = Pair(momentum.Optics?.FractionalTune),
        ["apertureMm"] = Aperture(momentum.Aperture),
        ["apertureLowMm"] = Aperture(momentum.ApertureRange?.Low),
        ["apertureHighMm"] = Aperture(momentum.ApertureRange?.High),
        ["offPlaneApertureMm"] = Aperture(momentum.OffPlaneAperture),
        ["outermostTorusMm"] = Aperture(momentum.OutermostTorusAperture),
        ["trackedApertureMm"] = tracked is null ? null : new JsonObject
        {
            ["plus"] = Mm(tracked.Aperture.PlusM),
            ["minus"] = Mm(tracked.Aperture.MinusM),
            ["step"] = Mm(tracked.StepM),
            ["turns"] = turns,
            ["plusLimit"] = Name(tracked.PlusLimit),
            ["minusLimit"] = Name(tracked.MinusLimit),
            ["warning"] = tracked.Warning,
        },
        ["disagreement"] = Number(tracked?.Disagreement),
        ["detuning"] = new JsonObject
        {
            ["xMm"] = Array(momentum.Detuning, point => Mm(point.AmplitudeM)),
            ["tuneX"] = Array(momentum.Detuning, point => Number(point.Tune)),
            ["trackedTuneX"] = Array(momentum.Detuning.Index(), point => Number(tracked?.Tunes[point.Index])),
            ["spread"] = Array(momentum.Detuning, point => Number(point.Spread)),
            ["residual"] = Array(momentum.Detuning, point => Number(point.Residual)),
            ["valid"] = Array(momentum.Detuning, point => point.Valid),
            ["source"] = Array(momentum.Detuning, point => point.Source is { } source ? Name(source) : null),
        },
        ["anharmonicity"] = FootprintJson.From(momentum.Anharmonicity),
        ["footprint"] = FootprintJson.From(footprint),
        ["invariant"] = momentum.Coefficients.IsEmpty ? null : new JsonObject
        {
            ["order"] = momentum.Order,
            ["coefficients"] = Array(momentum.Coefficients, coefficient => Number(coefficient)),
            ["outermostTorus"] = new JsonObject
            {
                ["xMm"] = Array(momentum.OutermostTorus, point => Mm(point.XM)),
                ["pxMrad"] = Array(momentum.OutermostTorus, point => Mm(point.Px)),
            },
        },
    };

    /// <summary>Many lattices give all their monitors one name, so later ones are NAME#2, NAME#3…</summary>
    private static JsonObject MonitorOrbits(ImmutableArray<MonitorOrbit> monitors)
    {
        var (orbits, counts) = (new JsonObject(), new Dictionary<string, int>());
        foreach (var monitor in monitors)
        {
            var key = monitor.Name;
            while (orbits.ContainsKey(key))
            {
                key = $"{monitor.Name}#{counts[monitor.Name] = counts.GetValueOrDefault(monitor.Name, 1) + 1}";
            }

            orbits[key] = new JsonArray(Mm(monitor.XM), Mm(monitor.YM));
        }

        return orbits;
    }

    private static JsonObject Dispersion(DispersionTable table) => new()
    {
        ["d1"] = Point(table.AtObservationPoint.D1),
        ["d2"] = Point(table.AtObservationPoint.D2),
        ["d3"] = Point(table.AtObservationPoint.D3),
        ["along"] = new JsonObject
        {
            ["s"] = Array(table.Along, point => Number(point.SM)),
            ["d1"] = Array(table.Along, point => Point(point.D1)),
            ["d2"] = Array(table.Along, point => Point(point.D2)),
            ["d3"] = Array(table.Along, point => Point(point.D3)),
            ["orbits"] = Array(
                table.Orbits, orbit => new JsonObject { ["delta"] = orbit.Delta, ["closedOrbit"] = Array(orbit.Orbit, Point) }),
        },
    };

    private static JsonObject Estimate(TransverseEstimate estimate)
    {
        var json = Boundary(estimate.Aperture);
        json["order"] = estimate.Order;
        json["resonance"] = estimate.Resonance?.ToString();
        json["fluctuation"] = new JsonObject
        {
            ["xMm"] = Array(estimate.Fluctuation, point => Mm(point.XM)),
            ["yMm"] = Array(estimate.Fluctuation, point => Mm(point.YM)),
            ["kx"] = Array(estimate.Fluctuation, point => Number(point.Fluctuation.X)),
            ["ky"] = Array(estimate.Fluctuation, point => Number(point.Fluctuation.Y)),
        };
        return json;
    }

    private static JsonObject TrackedAperture(FrequencyMap map, int turns)
    {
        var json = Boundary(map.Aperture);
        json["limits"] = Array(map.Limits, limit => Name(limit));
        json["stepMm"] = new JsonArray(Mm(map.StepM.X), Mm(map.StepM.Y));
        json["turns"] = turns;
        return json;
    }

    private static JsonObject Boundary(TransverseAperture? aperture) => new()
    {
        ["xMm"] = Array(aperture?.Boundary ?? [], point => Mm(point.XM)),
        ["yMm"] = Array(aperture?.Boundary ?? [], point => Mm(point.YM)),
        ["areaMm2"] = Number(aperture?.AreaM2 * 1e6),
    };

    private static JsonObject FrequencyMap(ImmutableArray<FrequencyPoint> points) => new()
    {
        ["xMm"] = Array(points, point => Mm(point.XM)),
        ["yMm"] = Array(points, point => Mm(point.YM)),
        ["tuneX"] = Array(points, point => Number(point.Tune.X)),
        ["tuneY"] = Array(points, point => Number(point.Tune.Y)),
        ["diffusion"] = Array(points, point => Number(point.Diffusion)),
    };

    private static JsonObject MomentumAperture(MomentumAperture aperture, int turns) => new()
    {
        ["plus"] = Math.Round(aperture.Plus, 12),
        ["minus"] = Math.Round(aperture.Minus, 12),
        ["step"] = aperture.Step,
        ["turns"] = turns,
        ["plusLimit"] = Name(aperture.PlusLimit),
        ["minusLimit"] = Name(aperture.MinusLimit),
    };

    private static JsonArray Point(PhasePoint point) => new(Number(point.XM), Number(point.Px), Number(point.YM), Number(point.Py));
}
