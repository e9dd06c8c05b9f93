using System.CommandLine;
using Aia.Service.Reports;
using Aia.Service.Reports.Charts;

namespace Aia.Service.Commands;

/// <summary>A command's <c>--plots</c> and <c>--report</c>.</summary>
internal sealed class ReportArguments
{
    private readonly Option<string> _plots = OptionValues.Named<string>("--plots", "DIR", "Draw the figures into this folder, as PNG.");
    private readonly Option<string> _report = OptionValues.Named<string>(
        "--report", "FILE.html", "Write the tables and figures as one self-contained page.");

    public ReportArguments(Command command) => command.AddAll(_plots, _report);

    public ReportFiles Read(ParseResult parsed) => new(parsed.GetValue(_plots), parsed.OutputPath(_report, ".html", ".htm"));
}

/// <summary>Where a report's figures and its page are to go.</summary>
internal sealed record ReportFiles(string? PlotFolder, string? HtmlPath)
{
    public bool Any => PlotFolder is not null || HtmlPath is not null;

    public void Save(Report report, TextWriter progress)
    {
        if (PlotFolder is not null)
        {
            foreach (var figure in report.Figures)
            {
                OutputFile.Write(Path.Combine(PlotFolder, $"{figure.Name}.png"), FigureImage.Png(figure));
            }

            progress.WriteLine($"Wrote {report.Figures.Length} {(report.Figures.Length == 1 ? "figure" : "figures")} to {PlotFolder}");
        }

        if (HtmlPath is not null)
        {
            HtmlReport.Save(report, HtmlPath);
            progress.WriteLine($"Wrote {HtmlPath}");
        }
    }
}
