using System.Text.Json.Nodes;
using Aia.Physics.Analysis;
using Aia.Physics.Optics;
using Aia.Service.Sites.Binding;

namespace Aia.Service.Reports.Analysis;

/// <summary>A ring's insertion devices, for a person and as JSON. docs/devices.md lists the keys.</summary>
internal static class DeviceReport
{
    public static JsonArray ToJson(RingAnalysis analysis) => Json.Array(Effects(analysis), effect => new JsonObject
    {
        ["name"] = effect.Element.Name,
        ["s"] = Json.Number(effect.SM),
        ["length"] = Json.Number(effect.Element.LengthM),
        ["fieldT"] = Json.Number(FieldT(effect, analysis)),
        ["tuneShift"] = Pair(effect.TuneShift, Json.Number),
        ["misfit"] = effect.Device.Wall is null ? null : Json.Number(effect.Device.Misfit),
        ["wallMm"] = effect.Device.Wall is not { } wall ? null : new JsonObject
        {
            ["x"] = new JsonArray(Json.Mm(wall.MinXM), Json.Mm(wall.MaxXM)),
            ["y"] = new JsonArray(Json.Mm(wall.MinYM), Json.Mm(wall.MaxYM)),
        },
        ["wallAtStartMm"] = Pair(effect.WallAtStartM, metres => Json.Mm(metres)),
    });

    public static ReportTable ToTable(RingAnalysis analysis) => new(
        $"Insertion devices, and their kick maps' edges: walls, also as seen from {analysis.Options.ObservationPoint ?? "the start"}",
        ["Name", "s (m)", "Field (T)", "Δνx", "Δνy", "Misfit (%)", "Wall x (mm)", "Wall y (mm)", "Seen\nx (mm)", "Seen\ny (mm)"],
        [.. Effects(analysis).Select(effect => (ImmutableArray<string>)
        [
            effect.Element.Name,
            ReportTable.Number(effect.SM, "F2"),
            ReportTable.Number(FieldT(effect, analysis), "F2"),
            ReportTable.Number(effect.TuneShift?.X, "0.00000;-0.00000;0.00000"),
            ReportTable.Number(effect.TuneShift?.Y, "0.00000;-0.00000;0.00000"),
            ReportTable.Number(effect.Device.Wall is null ? null : 100 * effect.Device.Misfit, "F2"),
            Span(effect.Device.Wall?.MinXM, effect.Device.Wall?.MaxXM),
            Span(effect.Device.Wall?.MinYM, effect.Device.Wall?.MaxYM),
            ReportTable.Number(1e3 * effect.WallAtStartM?.X, "F1"),
            ReportTable.Number(1e3 * effect.WallAtStartM?.Y, "F1"),
        ])]);

    private static ImmutableArray<DeviceEffect> Effects(RingAnalysis analysis) => DeviceEffect.Of(analysis.OnMomentum.RingOptics);

    /// <summary>The peak of the planar sinusoid that radiates as much.</summary>
    private static double? FieldT(DeviceEffect effect, RingAnalysis analysis) => analysis.Lattice.EnergyGeV is { } energyGeV
        ? Rigidity.TeslaMetres(energyGeV)
            * double.Hypot(effect.Device.Wiggle.HorizontalCurvaturePerM, effect.Device.Wiggle.VerticalCurvaturePerM)
        : null;

    private static JsonArray? Pair(PlanePair? pair, Func<double?, JsonNode?> write) =>
        pair is { } both ? new(write(both.X), write(both.Y)) : null;

    private static string Span(double? minM, double? maxM) =>
        minM is null ? ReportTable.Missing
        : minM == -maxM ? $"±{ReportTable.Number(1e3 * maxM, "0.##")}"
        : $"{ReportTable.Number(1e3 * minM, "0.##")} to {ReportTable.Number(1e3 * maxM, "0.##")}";
}
