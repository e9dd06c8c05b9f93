using System.Text.Json.Nodes;
using Aia.Service.Pipeline;
using Aia.Service.Reports.Analysis;

namespace Aia.Service.Reports;

/// <summary>The pipeline's results in JSON, for <c>diff</c> and the HTTP API. The keys are public.</summary>
internal static class ResultJson
{
    /// <summary>The numbers are null unless the result is valid.</summary>
    public static JsonObject Brief(Result result) => new()
    {
        ["time"] = Json.Time(result.State.Time),
        ["status"] = result.Status.Label(),
        ["message"] = result.Message,
        ["apertureMm"] = StudyJson.Aperture(result.IsValid ? result.Aperture : null),
        ["tune"] = StudyJson.Pair(result.IsValid ? result.Tune : null),
        ["chromaticity"] = StudyJson.Pair(result.IsValid ? result.Analysis?.Chromaticity : null),
    };

    public static JsonObject Change(Change change) => new()
    {
        ["label"] = change.Supply.Label,
        ["pv"] = change.Supply.SetpointPv ?? change.Supply.Pv,
        ["unit"] = change.Supply.Unit,
        ["from"] = Json.Number(change.From),
        ["to"] = Json.Number(change.To),
        ["apertureChange"] = Json.Number(change.ApertureChange),
        ["tuneChange"] = StudyJson.Pair(change.TuneChange),
    };
}
