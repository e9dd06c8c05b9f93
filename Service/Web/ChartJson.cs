using System.Text.Json.Nodes;
using Aia.Service.Reports;
using Aia.Service.Reports.Charts;

namespace Aia.Service.Web;

/// <summary>A chart of the page, with its line of help.</summary>
internal sealed record PageChart(string Id, Chart Chart, string Help);

/// <summary>Charts and tables as the page's scripts take them.</summary>
internal static class ChartJson
{
    private const int SignificantDigits = 8, MostDecimals = 15;

    /// <summary>Traces with nothing to show are left out.</summary>
    public static JsonArray From(IEnumerable<PageChart> charts) => Json.Array(charts, each => new JsonObject
    {
        ["id"] = each.Id,
        ["help"] = each.Help,
        ["title"] = each.Chart.Title,
        ["xLabel"] = each.Chart.XLabel,
        ["yLabel"] = each.Chart.YLabel,
        ["xRange"] = Range(each.Chart.XRange),
        ["yRange"] = Range(each.Chart.YRange),
        ["timeAxis"] = each.Chart.TimeAxis,
        ["note"] = each.Chart.Note,
        ["colours"] = each.Chart.Colours is { } scale ? new JsonObject { ["label"] = scale.Label, ["range"] = Range(scale.Range) } : null,
        ["traces"] = Json.Array(each.Chart.Traces.Where(trace => trace.Y.Any(double.IsFinite)), trace => new JsonObject
        {
            ["label"] = trace.Label,
            ["mark"] = Json.Name(trace.Mark),
            ["ink"] = Json.Name(trace.Ink),
            ["x"] = Numbers(trace.X),
            ["y"] = Numbers(trace.Y),
            ["error"] = Numbers(trace.Error),
            ["shade"] = Numbers(trace.Shade),
        }),
    });

    public static JsonArray From(IEnumerable<ReportTable> tables) => Json.Array(tables.Where(table => !table.Rows.IsEmpty), ToJson);

    private static JsonObject ToJson(ReportTable table) => new()
    {
        ["title"] = table.Title,
        ["headers"] = Json.Array(table.Headers, header => header),
        ["rows"] = Json.Array(table.Rows, row => Json.Array(row, cell => cell)),
    };

    private static JsonArray? Range(Interval? range) => range is { } known ? new(known.Min, known.Max) : null;

    private static JsonArray? Numbers(double[]? values) => values is null ? null : Json.Array(values, value => Json.Number(Short(value)));

    private static double Short(double value) => double.IsNormal(value)
        ? Math.Round(value, (int)Math.Clamp(SignificantDigits - 1 - Math.Floor(Math.Log10(Math.Abs(value))), 0, MostDecimals))
        : value;
}
