using System.Reflection;
using Aia.Service.Reports.Charts;
using static System.Net.WebUtility;

namespace Aia.Service.Reports;

/// <summary>A report as one HTML file for the logbook, with its pictures inside and no scripts.</summary>
internal static class HtmlReport
{
    private const string Style = """
        body { font: 15px/1.45 system-ui, sans-serif; color: #222; background: #fff; max-width: 82rem; margin: 2rem auto; padding: 0 1rem; }
        h1 { font-size: 1.6rem; } h2 { font-size: 1.1rem; margin: 1.8rem 0 .4rem; }
        table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
        th, td { text-align: left; vertical-align: top; padding: .15rem .7rem; border-bottom: 1px solid #e2e2e2; }
        th { border-bottom-color: #888; vertical-align: bottom; white-space: pre-line; } .number { text-align: right; }
        figure { margin: 2rem 0; break-inside: avoid; } img { max-width: 100%; }
        figcaption, footer { color: #555; max-width: 60rem; } footer { margin-top: 2rem; }
        """;

    public static void Save(Report report, string path) => OutputFile.Write(path, System.Text.Encoding.UTF8.GetBytes(Render(report)));

    public static string Render(Report report) => $"""
        <!doctype html>
        <html lang="en">
        <head>
        <meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <title>{HtmlEncode(report.Title)}</title>
        <style>
        {Style}
        </style>
        </head>
        <body>
        <h1>{HtmlEncode(report.Title)}</h1>
        {string.Join('\n', report.Tables.Where(table => !table.Rows.IsEmpty).Select(Render))}
        {string.Join('\n', report.Figures.Select(Render))}
        <footer>Written by aia {Assembly.GetExecutingAssembly().GetName().Version!.ToString(3)} on {DateTime.UtcNow:yyyy-MM-dd HH:mm} UTC.</footer>
        </body>
        </html>

        """;

    private static string Render(ReportTable table)
    {
        string[] classes = [.. table.Rows[0].Select((_, column) => table.IsNumeric(column) ? " class=\"number\"" : "")];
        var head = table.Headers.IsEmpty ? "" : Row("th", table.Headers);
        return $"<h2>{HtmlEncode(table.Title)}</h2>\n<table>\n{head}{string.Concat(table.Rows.Select(row => Row("td", row)))}</table>";

        string Row(string tag, ImmutableArray<string> cells) =>
            $"<tr>{string.Concat(cells.Select((cell, column) => $"<{tag}{classes[column]}>{HtmlEncode(cell)}</{tag}>"))}</tr>\n";
    }

    private static string Render(Figure figure) => $"""
        <figure>
        <img width="{figure.Columns * figure.ChartSize.Width}" alt="{HtmlEncode(figure.Charts[0].Title)}" src="data:image/png;base64,{Convert.ToBase64String(FigureImage.Png(figure))}">
        <figcaption>{HtmlEncode(figure.Caption)}</figcaption>
        </figure>
        """;
}
