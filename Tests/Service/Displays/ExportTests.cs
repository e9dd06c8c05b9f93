using System.Drawing;
using System.Text.Json.Nodes;
using System.Xml.Linq;
using Aia.Epics.ChannelAccess;
using Aia.Service.Displays;
using Aia.Service.Publishing;
using Aia.Service.Sites;
using Aia.Service.Stages;

namespace Aia.Tests.Service.Displays;

public sealed class ExportTests : IDisposable
{
    private const string Prefix = "SR-AI{Ring}";

    private readonly TempFolder _folder = new();

    /// <summary>What a widget needs of its PV.</summary>
    private enum Use
    {
        Any,
        Scalar,
        Text,
        Waveform,
    }

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Every_exported_PV_is_served_with_a_type_that_suits_its_widget()
    {
        Assert.Equal(0, (await Cli.RunAsync("export", Site.BuiltInPath, "--out", _folder.Path, $"--prefix={Prefix}")).ExitCode);
        var served = new PvPublisher(AllStages.CatalogueOf(Site.Load(Site.BuiltInPath)), Prefix, controls: null, TimeProvider.System).Pvs
            .ToDictionary(pv => $"ca://{pv.Name}");
        List<(string Pv, Use Use)>[] files =
        [
            [.. Phoebus("aia-overview.bob")],
            [.. Phoebus("aia-detail.bob"), .. Phoebus("aia-numbers.bob")],
            [.. Phoebus("aia-compare.bob")],
            [.. Pydm("aia-overview.ui")],
            [.. File.ReadLines(_folder.PathOf("aia-archive.txt")).Select(pv => (pv, Use.Any))],
            [.. Load("aia-alarms.xml").Descendants("pv").Select(pv => ((string)pv.Attribute("name")!, Use.Scalar))],
        ];

        Assert.All(files, uses => Assert.Contains(uses, use => use.Pv == $"ca://{Prefix}DA:X:PLUS"));
        Assert.All(files.SelectMany(uses => uses), use =>
        {
            var pv = Assert.Contains(use.Pv, served);
            var actual = pv.Capacity == 1 ? Use.Scalar : pv.Type == PvType.Octet ? Use.Text : Use.Waveform;
            Assert.True(use.Use == Use.Any || use.Use == actual, $"{use.Pv} is {actual}, not {use.Use}");
        });
    }

    [Fact]
    public async Task Both_overviews_have_the_operators_numbers_and_every_headline_is_compared()
    {
        await Cli.RunAsync("export", Site.BuiltInPath, "--out", _folder.Path, $"--prefix={Prefix}");
        string[] wanted =
            ["INJ:EFFICIENCY", "INJ:MARGIN", "LIFETIME:TOUSCHEK", "LIFETIME:MEASURED", "INPUTS:CURRENT", "WHY:JOINT", "ADVICE:START"];
        var headlines = AllStages.CatalogueOf(Site.Load(Site.BuiltInPath)).Numbers.Where(number => number.IsHeadline);

        Assert.Empty(Missing(wanted, Phoebus("aia-overview.bob")));
        Assert.Empty(Missing(wanted, Pydm("aia-overview.ui")));
        Assert.Empty(
            Missing(headlines.SelectMany(pv => new[] { pv.Name, $"REF:{pv.Name}", $"ADVICE:{pv.Name}" }), Phoebus("aia-compare.bob")));

        static IEnumerable<string> Missing(IEnumerable<string> names, IEnumerable<(string Pv, Use)> uses) =>
            names.Select(name => $"ca://{Prefix}{name}").Except(uses.Select(use => use.Pv));
    }

    /// <summary>These records are as softIocPVX took and served them; docs/validation.md has the run.</summary>
    [Fact]
    public async Task The_pvAccess_database_follows_every_result_with_its_alarm_and_stamp_and_no_control()
    {
        await Cli.RunAsync("export", Site.BuiltInPath, "--out", _folder.Path, $"--prefix={Prefix}");
        var records =
            (await File.ReadAllTextAsync(_folder.PathOf("aia-pva.db"), TestContext.Current.CancellationToken)).Split("\nrecord(")[1..]
            .ToDictionary(record => record.Split("PVA:)")[1].Split('"')[0]);

        var results = AllStages.CatalogueOf(Site.Load(Site.BuiltInPath)).Pvs.Where(pv => pv.Write is null);
        Assert.Equal(results.Select(pv => pv.Name), records.Keys);
        Assert.DoesNotContain("REF:MARK", records.Keys);
        Assert.All(records, record =>
        {
            Assert.Contains($"field(INP, \"$(P={Prefix}){record.Key} CP MSS\")", record.Value);
            Assert.Contains("field(TSE, \"-2\")", record.Value);
            Assert.All(record.Value.Split('\n')[1..^2], line => Assert.Matches(@"^    (field|info)\([\w:]+, ""[ !#-\[\]-~]*""\)$", line));
        });
        Assert.Matches(@"(?s)^ai, .*EGU, ""mm"".*PREC, ""1""", records["DA:X:PLUS"]);
        Assert.Matches(@"(?s)^mbbi, .*TWST, ""ALARM""", records["STATUS"]);
        Assert.Matches(@"(?s)^waveform, .*""CHAR"".*Q:form, ""String""", records["MESSAGE"]);
    }

    [Fact]
    public async Task A_name_with_markup_stays_text()
    {
        await Cli.RunAsync("export", Site.BuiltInPath, "--out", _folder.Path, "--name=<b>R&D</b>");

        Assert.StartsWith("<b>R&D</b>", Load("aia-overview.bob").Element("name")!.Value);
        Assert.All(
            Load("aia-overview.ui").Descendants("widget").Where(widget => (string?)widget.Attribute("class") == "QLabel"),
            label => Assert.Equal("Qt::PlainText", Property(label, "textFormat")));
    }

    [Fact]
    public async Task A_name_with_a_macro_or_an_escape_stays_text_and_the_alarm_root_can_be_chosen()
    {
        await Cli.RunAsync("export", Site.BuiltInPath, "--out", _folder.Path, "--name=$(P)\n${P}\e", "--alarm-root", "Ring");

        Assert.StartsWith(@"\$(P) \${P}\u001b", Load("aia-overview.bob").Element("name")!.Value);
        var macros = Load("aia-overview.ui").Descendants("string").Where(text => text.Value.Contains("${P}", StringComparison.Ordinal));
        Assert.All(macros, text => Assert.Contains("ca://${P}", text.Value, StringComparison.Ordinal));
        Assert.Equal("Ring", (string?)Load("aia-alarms.xml").Attribute("name"));
    }

    [Fact]
    public void No_widgets_overlap_and_each_screen_fits_a_monitor()
    {
        var screens = new Screens(AllStages.CatalogueOf(Site.Load(Site.BuiltInPath)));

        Assert.All(
            [screens.Overview([("A", "a"), ("B", "b"), ("C", "c")]), screens.Detail(), screens.Numbers(), screens.Comparison()], screen =>
        {
            Assert.True(new Rectangle(0, 0, 1920, 1000).Contains(new Rectangle(Point.Empty, screen.Size)), $"{screen.Size}");
            Assert.All(screen.Widgets, widget => Assert.Single(screen.Widgets, other => other.Box.IntersectsWith(widget.Box)));
        });
    }

    private static string? Property(XElement widget, string name) =>
        widget.Elements("property").FirstOrDefault(property => (string?)property.Attribute("name") == name)?.Value;

    private XElement Load(string name) => XElement.Load(_folder.PathOf(name));

    private IEnumerable<(string, Use)> Phoebus(string name) =>
        from widget in Load(name).Elements("widget")
        from pv in widget.Descendants()
        where pv.Name.LocalName is "pv_name" or "x_pv" or "y_pv"
        select (pv.Value.Replace($"$(P={Prefix})", Prefix, StringComparison.Ordinal),
            (string?)widget.Attribute("type") == "xyplot" ? Use.Waveform : widget.Element("format")?.Value == "6" ? Use.Text : Use.Scalar);

    private IEnumerable<(string, Use)> Pydm(string name)
    {
        var form = Load(name);
        var labels = form.Descendants("widget").Where(widget => Property(widget, "channel") is not null)
            .Select(widget =>
                (Channel: Property(widget, "channel")!,
                    Use: Property(widget, "displayFormat") == "PyDMLabel::String" ? Use.Text : Use.Scalar));
        var curves = form.Descendants("property").Where(property => (string?)property.Attribute("name") == "curves").Descendants("string")
            .SelectMany(
                curve => JsonNode.Parse(curve.Value)!.AsObject().Where(pair => pair.Key.EndsWith("channel", StringComparison.Ordinal)))
            .Select(pair => (Channel: (string)pair.Value!, Use: pair.Key == "channel" ? Use.Scalar : Use.Waveform));
        return labels.Concat(curves).Select(use => (use.Channel.Replace("${P}", Prefix, StringComparison.Ordinal), use.Use));
    }
}
