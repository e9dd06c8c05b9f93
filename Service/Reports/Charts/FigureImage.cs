using ScottPlot;
using ScottPlot.TickGenerators;
using SkiaSharp;

namespace Aia.Service.Reports.Charts;

/// <summary>Draws a figure with ScottPlot.</summary>
internal static class FigureImage
{
    /// <summary>Image pixels for each CSS pixel, so that a figure stays sharp in print.</summary>
    private const float Sharpness = 1.5f;

    /// <summary>ScottPlot shares its typefaces between plots, and they are not thread-safe.</summary>
    private static readonly Lock Drawing = new();

    public static byte[] Png(Figure figure)
    {
        var (width, height) = ((int)(figure.ChartSize.Width * Sharpness), (int)(figure.ChartSize.Height * Sharpness));
        var rows = (figure.Charts.Length + figure.Columns - 1) / figure.Columns;
        using var surface = SKSurface.Create(new SKImageInfo(width * figure.Columns, height * rows));
        using var panel = SKSurface.Create(new SKImageInfo(width, height));
        surface.Canvas.Clear(SKColors.White);
        lock (Drawing)
        {
            ChartFont.Install();
            foreach (var (i, chart) in figure.Charts.Index())
            {
                using var plot = ToPlot(chart);
                panel.Canvas.Save();
                plot.Render(panel);
                panel.Canvas.RestoreToCount(1);
                surface.Canvas.DrawSurface(panel, i % figure.Columns * width, i / figure.Columns * height);
            }
        }

        using var pixels = surface.PeekPixels();
        using var png = pixels.Encode(new SKPngEncoderOptions(SKPngEncoderFilterFlags.NoFilters, zLibLevel: 6))!;
        return png.ToArray();
    }

    private static Plot ToPlot(Chart chart)
    {
        var plot = new Plot { ScaleFactor = Sharpness };
        if (chart.TimeAxis)
        {
            var seconds = chart.XRange is { } span && span.Max - span.Min < TimeSpan.MillisecondsPerHour ? ":ss" : "";
            plot.Axes.DateTimeTicksBottom()
                .TickGenerator = new DateTimeAutomatic { LabelFormatter = time => time.ToString($"HH:mm{seconds}\nyyyy-MM-dd", null) };
        }

        plot.Title(chart.Title, size: 15);
        plot.XLabel(chart.XLabel, size: 14);
        plot.YLabel(chart.YLabel, size: 14);
        plot.Axes.Bottom.Label.Bold = plot.Axes.Left.Label.Bold = false;
        plot.Axes.Left.MinimumSize = 75;
        plot.Axes.Right.MinimumSize = 25;
        plot.Grid.MajorLineColor = Color.FromHex("#eeeeee");
        var shades = chart.Colours is { } scale ? new Shades(scale.Range) : null;
        foreach (var trace in chart.Traces.Where(trace => trace.Y.Any(double.IsFinite)))
        {
            Draw(plot, chart.TimeAxis ? trace with { X = [.. trace.X.Select(ToDate)] } : trace, shades);
        }

        if (shades is not null)
        {
            var bar = plot.Add.ColorBar(shades);
            (bar.Label, bar.LabelStyle.FontSize, bar.LabelStyle.Bold, bar.Width) = (chart.Colours!.Label, 13, false, 14);
        }

        if (chart.Note is not null)
        {
            var note = plot.Add.Annotation(chart.Note, Alignment.MiddleCenter);
            (note.LabelBackgroundColor, note.LabelShadowColor, note.LabelBorderWidth) = (Colors.White, Colors.Transparent, 0);
        }

        plot.Axes.Margins(0.03, 0.08);
        if (chart.XRange is { } x)
        {
            plot.Axes.SetLimitsX(chart.TimeAxis ? ToDate(x.Min) : x.Min, chart.TimeAxis ? ToDate(x.Max) : x.Max);
        }

        if (chart.YRange is { } y)
        {
            plot.Axes.SetLimitsY(y.Min, y.Max);
        }

        // An empty legend would blank the whole plot.
        if (plot.Legend.GetItems().Length > 0)
        {
            plot.ShowLegend(Edge.Bottom).Padding = new(0, 4);
            (plot.Legend.Orientation, plot.Legend.FontSize) = (Orientation.Horizontal, 12);
            (plot.Legend.OutlineWidth, plot.Legend.ShadowColor) = (0, Colors.Transparent);
        }

        return plot;
    }

    private static void Draw(Plot plot, Trace trace, Shades? shades)
    {
        var colour = ColourOf(trace.Ink);
        var shown = Enumerable.Range(0, trace.X.Length).Where(i => double.IsFinite(trace.X[i]) && double.IsFinite(trace.Y[i])).ToList();
        if (trace.Shade is { } shade)
        {
            shown.ForEach(i => plot.Add.Marker(trace.X[i], trace.Y[i], MarkerShape.FilledCircle, 5, shades!.At(shade[i])));
            return;
        }

        if (trace.Mark == Mark.Area)
        {
            var area = plot.Add.Polygon(trace.X, trace.Y);
            (area.FillColor, area.LineColor, area.LegendText) = (colour.WithAlpha(0.3), colour, trace.Label ?? "");
            return;
        }

        if (trace.Error is { } error)
        {
            plot.Add.ErrorBar(Shown(trace.X), Shown(trace.Y), Shown(error)).Color = colour;
        }

        var scatter = plot.Add.Scatter(trace.X, trace.Y, colour);
        scatter.LegendText = trace.Label ?? "";
        scatter.LinePattern = trace.Mark == Mark.Dashed ? LinePattern.DenselyDashed : LinePattern.Solid;
        scatter.MarkerShape = trace.Mark == Mark.Crosses ? MarkerShape.Eks : MarkerShape.FilledCircle;
        scatter.MarkerLineWidth = trace.Mark == Mark.Crosses ? 1.5f : 0;
        (scatter.LineWidth, scatter.MarkerSize) = trace.Mark switch
        {
            Mark.ThinLine => (1, 0),
            Mark.LineAndMarkers => (2, 5),
            Mark.Markers => (0, 5),
            Mark.Crosses => (0, 9),
            Mark.Dots => (0, 2.5f),
            _ => (2, 0),
        };

        double[] Shown(double[] values) => [.. shown.Select(i => values[i])];
    }

    private static double ToDate(double unixMs) => DateTime.UnixEpoch.ToOADate() + (unixMs / TimeSpan.MillisecondsPerDay);

    private static Color ColourOf(Ink ink) => Color.FromHex(ink switch
    {
        Ink.Model => "#1f6fc4",
        Ink.Tracked => "#e8820c",
        Ink.Third => "#12917a",
        Ink.Fourth => "#a04fb8",
        Ink.Faint => "#a6a6a6",
        _ => "#222222",
    });

    private sealed class Shades(Interval range) : IHasColorAxis
    {
        public IColormap Colormap { get; set; } = new ScottPlot.Colormaps.Viridis();

        public ScottPlot.Range GetRange() => new(range.Min, range.Max);

        public Color At(double value) => Colormap.GetColor(Math.Clamp((value - range.Min) / (range.Max - range.Min), 0, 1));
    }
}
