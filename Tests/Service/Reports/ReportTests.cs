using Aia.Service.Reports;
using Aia.Service.Reports.Analysis;
using Aia.Service.Reports.Charts;
using SkiaSharp;

namespace Aia.Tests.Service.Reports;

public class ReportTests
{
    private const string Name = "<script>[red]Q&1\u001b[2J";

    private static readonly Report Sample = new(Name, [new(Name, [Name, "Value"], [[Name, "1.5"], ["b", "-"]]), new("Nothing", [], [])]);

    [Fact]
    public void Names_stay_text_in_the_terminal()
    {
        using var output = new StringWriter();

        TextReport.Write(Sample, output);

        Assert.Equal(4, output.ToString().Split("<script>[red]Q&1").Length - 1);
        Assert.DoesNotContain('\u001b', output.ToString());
        Assert.DoesNotContain("Nothing", output.ToString());
    }

    [Fact]
    public void The_html_report_keeps_names_as_text_and_needs_no_other_file()
    {
        var html = HtmlReport.Render(Sample with { Figures = [Picture(Name)] });

        Assert.DoesNotContain("<script", html);
        Assert.Contains("&lt;script&gt;[red]Q&amp;1", html);
        Assert.Contains("src=\"data:image/png;base64,", html);
        Assert.DoesNotMatch("(src|href)=\"(?!data:)", html);
    }

    [Fact]
    public void Greek_letters_are_drawn_from_the_built_in_typeface()
    {
        Assert.NotEqual(FigureImage.Png(Picture("ν")), FigureImage.Png(Picture("δ")));
        using var font = new SKFont(ScottPlot.Fonts.GetTypeface(ScottPlot.Fonts.Default, bold: false, italic: false));
        Assert.StartsWith("Inter", font.Typeface.FamilyName);
        Assert.True(font.ContainsGlyphs("νδθβ±≠²–−"));
    }

    [Fact]
    public void A_chart_with_nothing_to_show_still_says_why() => Assert.NotEqual(
        FigureImage.Png(new("empty", "", 1, [new("Tori", "x", "y", []) { Note = "no closed orbit" }])),
        FigureImage.Png(new("empty", "", 1, [new("Tori", "x", "y", []) { Note = "unstable" }])));

    [Fact]
    public void Resonance_lines_count_at_their_lowest_order()
    {
        // Round (1/2, 1/3): 2νx = 1 and 3νy = 1, but not 4νx = 2.
        var (x, y) = (new Interval(0.499, 0.501), new Interval(0.333, 0.334));

        var low = ApertureCharts.ResonanceLines(1, 3, x, y).ToList();

        Assert.Equal([[(0.5, 0.333), (0.5, 0.334)], [(0.499, 1 / 3.0), (0.501, 1 / 3.0)]], low);
        Assert.Empty(ApertureCharts.ResonanceLines(4, 4, x, y));
    }

    private static Figure Picture(string title) =>
        new("picture", title, 1, [new(title, "x (mm)", "y (mm)", [new(title, Mark.Line, Ink.Model, [0, 1, 2], [1, double.NaN, 2])])]);
}
