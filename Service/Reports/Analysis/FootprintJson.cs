using System.Text.Json.Nodes;
using Aia.Physics.Footprints;
using Aia.Physics.Invariants;
using static Aia.Service.Reports.Json;

namespace Aia.Service.Reports.Analysis;

/// <summary>The JSON of both tunes. The keys are public: docs/footprint.md lists them.</summary>
internal static class FootprintJson
{
    public static JsonObject? From(Anharmonicity? anharmonicity) => anharmonicity is not { } slopes ? null : new()
    {
        ["xx"] = Number(slopes.XXPerM),
        ["xy"] = Number(slopes.XYPerM),
        ["yy"] = Number(slopes.YYPerM),
    };

    public static JsonObject? From(Footprint? footprint) => footprint is not { Points: var points } ? null : new()
    {
        ["xMm"] = Array(points, point => Mm(point.Launch.XM)),
        ["yMm"] = Array(points, point => Mm(point.Launch.YM)),
        ["tuneX"] = Array(points, point => Number(point.Tune?.X)),
        ["tuneY"] = Array(points, point => Number(point.Tune?.Y)),
        ["trackedTuneX"] = Array(points, point => Number(point.TrackedTune?.X)),
        ["trackedTuneY"] = Array(points, point => Number(point.TrackedTune?.Y)),
        ["spread"] = Array(points, point => Number(point.Spread)),
        ["valid"] = Array(points, point => point.Valid),
        ["lost"] = Array(points, point => point.Lost),
        ["resonance"] = Array(points, point => point.Resonance?.ToString()),
        ["message"] = footprint.Message,
        ["crossings"] = Array(footprint.Crossings, crossing => new JsonObject
        {
            ["resonance"] = crossing.Resonance.ToString(),
            ["order"] = crossing.Resonance.Order,
            ["xMm"] = Mm(crossing.Launch.XM),
            ["yMm"] = Mm(crossing.Launch.YM),
        }),
    };

    public static JsonObject? From(ResonantTerms? terms) => terms is null ? null : new()
    {
        ["amplitudeMm"] = Mm(terms.AmplitudeM),
        ["terms"] = Array(terms.Terms, term => new JsonObject
        {
            ["resonance"] = term.Resonance.ToString(),
            ["order"] = term.Resonance.Order,
            ["strength"] = Number(term.Strength),
            ["referenceStrength"] = Number(term.ReferenceStrength),
            ["change"] = Number(term.Change),
        }),
    };
}
