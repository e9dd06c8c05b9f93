using System.Drawing;
using System.Xml.Linq;
using Aia.Epics.ChannelAccess;

namespace Aia.Service.Displays;

/// <summary>A screen as a Display Builder <c>.bob</c> file. Each widget states its version, or Phoebus reads it as a legacy one.</summary>
internal static class PhoebusDisplay
{
    private const int StringFormat = 6, NoLine = 0, Line = 1, Step = 2, NoPoints = 0, Circles = 2, Middle = 1;

    /// <param name="screen">The layout.</param>
    /// <param name="prefix">Used unless the caller defines the macro P.</param>
    public static XElement From(Screen screen, string prefix) => new(
        "display",
        new XAttribute("version", "2.0.0"),
        new XElement("name", Literal(screen.Title)),
        new XElement("width", screen.Size.Width),
        new XElement("height", screen.Size.Height),
        screen.Widgets.Select((widget, i) => ToXml(widget, i, $"{PvName.Scheme}$(P={prefix})")));

    /// <summary>Phoebus expands macros in every text.</summary>
    private static string Literal(string text) => text.Replace("$", @"\$", StringComparison.Ordinal);

    private static XElement ToXml(Widget widget, int index, string prefix)
    {
        return widget switch
        {
            Caption caption => Frame(
                "label",
                "2.0.0",
                new XElement("text", Literal(caption.Text)),
                Font(caption.FontPx, "REGULAR"),
                new XElement("vertical_alignment", Middle)),
            Readout readout => Frame(
                "textupdate",
                "2.0.0",
                new XElement("pv_name", prefix + readout.Pv),
                Font(readout.FontPx, readout.LongText ? "REGULAR" : "BOLD"),
                readout.LongText ? new XElement("format", StringFormat) : null,
                new XElement("vertical_alignment", Middle)),
            Graph { XLabel: null } trend => Frame("stripchart", "2.1.0", new XElement("start", "1 hours"), Plot(trend, prefix)),
            Graph graph => Frame("xyplot", "3.0.0", Axis("x_axis", graph.XLabel), Plot(graph, prefix)),
            Link link => Frame(
                "action_button",
                "3.0.0",
                new XElement("actions", new XElement(
                    "action",
                    new XAttribute("type", "open_display"),
                    new XElement("file", link.FileName),
                    new XElement("target", "tab"),
                    new XElement("description", link.Text)))),
            Press press => Frame(
                "action_button",
                "3.0.0",
                new XElement("pv_name", prefix + press.Pv),
                new XElement("actions", new XElement(
                    "action",
                    new XAttribute("type", "write_pv"),
                    new XElement("pv_name", prefix + press.Pv),
                    new XElement("value", 1),
                    new XElement("description", press.Text)))),
            _ => throw new ArgumentOutOfRangeException(nameof(widget)),
        };

        XElement Frame(string type, string version, params object?[] properties) => new(
            "widget",
            new XAttribute("type", type),
            new XAttribute("version", version),
            new XElement("name", $"{type}_{index}"),
            new XElement("x", widget.Box.X),
            new XElement("y", widget.Box.Y),
            new XElement("width", widget.Box.Width),
            new XElement("height", widget.Box.Height),
            properties);
    }

    private static XElement[] Plot(Graph graph, string prefix) =>
    [
        new("title", graph.Title),
        new("show_toolbar", false),
        new("show_legend", graph.Curves.Length > 1),
        new("y_axes", Axis("y_axis", graph.YLabel)),
        new("traces", graph.Curves.Select(curve => new XElement(
            "trace",
            new XElement("name", curve.Name),
            curve.XPv is null ? null : new XElement("x_pv", prefix + curve.XPv),
            new XElement("y_pv", prefix + curve.YPv),
            new XElement("axis", 0),
            new XElement("trace_type", curve.Markers ? NoLine : curve.XPv is null ? Step : Line),
            new XElement("color", Colour(curve.Colour)),
            new XElement("line_width", 2),
            new XElement("point_type", curve.Markers ? Circles : NoPoints),
            new XElement("point_size", 6)))),
    ];

    private static XElement Axis(string tag, string title) =>
        new(tag, new XElement("title", title), new XElement("autoscale", true), new XElement("show_grid", true));

    private static XElement Colour(Color colour) =>
        new("color", new XAttribute("red", colour.R), new XAttribute("green", colour.G), new XAttribute("blue", colour.B));

    private static XElement Font(int sizePx, string style) =>
        new(
            "font", new XElement(
                "font", new XAttribute("family", "Liberation Sans"), new XAttribute("style", style), new XAttribute("size", sizePx)));
}
