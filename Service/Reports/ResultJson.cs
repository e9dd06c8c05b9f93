using System.Text.Json.Nodes;
using Aia.Service.Pipeline;
using Aia.Service.Reports.Analysis;
using Aia.Service.Stages;

namespace Aia.Service.Reports;

/// <summary>Judged states in JSON, for <c>diff</c>, <c>whatif</c> and the HTTP API. The keys are public.</summary>
internal static class ResultJson
{
    /// <summary>What <c>whatif --json</c> calls some quantities, beside their own keys.</summary>
    private static readonly (string Name, string Key)[] WhatIfNames =
    [
        ("tuneX", "tune_x"),
        ("tuneY", "tune_y"),
        ("chromaticityX", "chrom_x"),
        ("chromaticityY", "chrom_y"),
        ("aperturePlusMm", "da_x_plus_mm"),
        ("apertureMinusMm", "da_x_minus_mm"),
        ("trackedAperturePlusMm", "da_tracked_x_plus_mm"),
        ("trackedApertureMinusMm", "da_tracked_x_minus_mm"),
    ];

    /// <summary>Every scalar result by its key. They are null unless the result is valid.</summary>
    public static JsonObject Numbers(View view) =>
        new(view.Catalogue.Numbers.Select(quantity => KeyValuePair.Create(quantity.Key, Json.Number(quantity.ValidIn(view)))));

    /// <summary>The verdict, and the numbers that belong to this very result.</summary>
    public static JsonObject Brief(View view)
    {
        var (result, own) = (view.Result, view.At(view.Result));
        return new()
        {
            ["time"] = Json.Time(result.State.Time),
            ["status"] = view.Status.Label(),
            ["message"] = view.Message,
            ["apertureMm"] = StudyJson.Aperture(result.IsValid ? result.Aperture : null),
            ["tune"] = StudyJson.Pair(result.IsValid ? result.Tune : null),
            ["chromaticity"] = StudyJson.Pair(result.IsValid ? result.Analysis?.Chromaticity : null),
            ["trackedApertureMm"] = StudyJson.Aperture(result.IsValid ? TrackingStage.OnMomentum(own)?.Aperture : null),
            ["quantities"] = Numbers(own),
        };
    }

    /// <summary>The <c>before</c> or <c>after</c> of a command that tries settings.</summary>
    public static JsonObject Tried(View view) => new(
    [
        new("status", view.Status.Label()),
        new("message", view.Message),
        .. WhatIfNames.Select(alias => KeyValuePair.Create(alias.Name, Json.Number(view.Catalogue[alias.Key].ValidIn(view)))),
        new("quantities", Numbers(view)),
    ]);

    public static JsonObject Change(Change change) => new(
    [
        new("label", change.Input.Label),
        new("pv", change.Input.SetpointPv ?? change.Input.Pv),
        new("unit", change.Input.Unit),
        new("from", Json.Number(change.From)),
        new("to", Json.Number(change.To)),
        .. PairsOf(change.Effect),
    ]);

    public static JsonObject? Effect(Effect? effect) => effect is null ? null : new(PairsOf(effect));

    private static KeyValuePair<string, JsonNode?>[] PairsOf(Effect effect) =>
    [
        new("apertureChange", Json.Number(effect.ApertureChange)),
        new("tuneChange", StudyJson.Pair(effect.TuneChange)),
        new("lifetimeChange", Json.Number(effect.LifetimeChange)),
        new("efficiencyChange", Json.Number(effect.EfficiencyChange)),
    ];
}
