using System.Drawing;
using System.Net;
using System.Text.Json.Nodes;
using System.Xml.Linq;

namespace Aia.Service.Displays;

/// <summary>A screen as a Qt Designer <c>.ui</c> file of PyDM widgets. The prefix is the macro P, which has no default in PyDM.</summary>
internal static class PydmDisplay
{
    private const string AxisName = "Axis 1";

    private const int NoLine = 0, SolidLine = 1;

    private static readonly (string Class, string Base, string Module)[] Classes =
    [
        ("PyDMLabel", "QLabel", "pydm.widgets.label"),
        ("PyDMPushButton", "QPushButton", "pydm.widgets.pushbutton"),
        ("PyDMTimePlot", "QGraphicsView", "pydm.widgets.timeplot"),
        ("PyDMWaveformPlot", "QGraphicsView", "pydm.widgets.waveformplot"),
    ];

    public static XElement From(Screen screen) => new(
        "ui",
        new XAttribute("version", "4.0"),
        new XElement("class", "Form"),
        Frame(
            "QWidget",
            "Form",
            new(Point.Empty, screen.Size),
            Property("windowTitle", "string", Literal(screen.Title)),
            screen.Widgets.Select(ToXml)),
        new XElement("customwidgets", Classes.Select(type => new XElement(
            "customwidget",
            new XElement("class", type.Class),
            new XElement("extends", type.Base),
            new XElement("header", type.Module)))));

    private static XElement ToXml(Widget widget, int index) => widget switch
    {
        Caption caption => Frame(
            "QLabel",
            $"caption{index}",
            widget.Box,
            Property("textFormat", "enum", "Qt::PlainText"),
            Property("text", "string", Literal(caption.Text)),
            Font(caption.FontPx, bold: false)),
        Readout readout => Frame(
            "PyDMLabel",
            $"readout{index}",
            widget.Box,
            Font(readout.FontPx, bold: !readout.LongText),
            Property("wordWrap", "bool", readout.LongText),
            Property("showUnits", "bool", true),
            Property("alarmSensitiveBorder", "bool", true),
            readout.LongText ? Property("displayFormat", "enum", "PyDMLabel::String") : null,
            Property("channel", "string", Channel(readout.Pv))),
        Graph { XLabel: null } trend => Frame(
            "PyDMTimePlot",
            $"trend{index}",
            widget.Box,
            Plot(trend),
            List("xLabels", ["Local time"]),
            Property("bufferSize", "number", 3600),
            Property("updatesAsynchronously", "bool", true),
            Property("timeSpan", "double", 3600),
            Property("updateInterval", "double", 1)),
        Graph graph => Frame("PyDMWaveformPlot", $"graph{index}", widget.Box, Plot(graph), List("xLabels", [graph.XLabel])),
        Press press => Frame(
            "PyDMPushButton",
            $"button{index}",
            widget.Box,
            Property("text", "string", press.Text),
            Property("pressValue", "string", 1),
            Property("channel", "string", Channel(press.Pv))),
        _ => throw new ArgumentOutOfRangeException(nameof(widget)),
    };

    private static XElement[] Plot(Graph graph) =>
    [
        List("yAxes", [Axis(graph.YLabel).ToJsonString()]),
        Property("title", "string", WebUtility.HtmlEncode(graph.Title)),
        Property("showLegend", "bool", graph.Curves.Length > 1),
        List("curves", graph.Curves.Select(Describe)),
    ];

    private static JsonObject Axis(string label) => new()
    {
        ["name"] = AxisName,
        ["orientation"] = "left",
        ["label"] = label,
        ["minRange"] = 0,
        ["maxRange"] = 1,
        ["autoRange"] = true,
    };

    private static string Describe(Curve curve)
    {
        var json = curve.XPv is null
            ? new JsonObject { ["channel"] = Channel(curve.YPv) }
            : new JsonObject { ["x_channel"] = Channel(curve.XPv), ["y_channel"] = Channel(curve.YPv) };
        json["name"] = curve.Name;
        json["color"] = ColorTranslator.ToHtml(curve.Colour);
        json["lineStyle"] = curve.Markers ? NoLine : SolidLine;
        json["lineWidth"] = 1;
        json["symbol"] = curve.Markers ? "o" : null;
        json["symbolSize"] = 6;
        json["yAxisName"] = AxisName;
        return json.ToJsonString(new() { Encoder = System.Text.Encodings.Web.JavaScriptEncoder.UnsafeRelaxedJsonEscaping });
    }

    /// <summary>PyDM expands macros until nothing changes, which undoes a doubled $. An invisible word joiner after it holds.</summary>
    private static string Literal(string text) => text.Replace("$", "$\u2060", StringComparison.Ordinal);

    private static string Channel(string pv) => $"ca://${{P}}{pv}";

    private static XElement Frame(string type, string name, Rectangle box, params object?[] content) => new(
        "widget",
        new XAttribute("class", type),
        new XAttribute("name", name),
        Property(
            "geometry", "rect", new XElement[] { new("x", box.X), new("y", box.Y), new("width", box.Width), new("height", box.Height) }),
        content);

    /// <summary>A point is 4/3 of a pixel.</summary>
    private static XElement Font(int sizePx, bool bold) =>
        Property("font", "font", new XElement[] { new("pointsize", sizePx * 3 / 4), new("bold", bold) });

    private static XElement List(string name, IEnumerable<string> items) =>
        Property(name, "stringlist", items.Select(item => new XElement("string", item)));

    /// <summary>stdset="0" sets a property by its name, which PyDM's own need, and Qt's accept.</summary>
    private static XElement Property(string name, string type, object value) =>
        new("property", new XAttribute("name", name), new XAttribute("stdset", 0), new XElement(type, value));
}
