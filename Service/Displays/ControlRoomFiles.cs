using System.Text.RegularExpressions;
using System.Xml.Linq;
using Aia.Epics.ChannelAccess;
using Aia.Service.Pipeline;
using Aia.Service.Sites;
using Aia.Service.Stages;

namespace Aia.Service.Displays;

/// <summary>The files that <c>aia export</c> writes, all from the table of PVs.</summary>
internal static partial class ControlRoomFiles
{
    private const string Overview = "aia-overview.bob";

    /// <summary>The archiver stores a waveform at its full capacity each time, so the long ones are left to the journal.</summary>
    private const int LongestArchivedWaveform = 64;

    /// <summary>A ramp passes through states that deserve no alarm.</summary>
    private const int AlarmDelaySeconds = 5;

    public static IEnumerable<(string Name, string Content)> For(Site site, string alarmRoot)
    {
        var catalogue = AllStages.CatalogueOf(site);
        var (screens, pvs, prefix) = (new Screens(catalogue), catalogue.Pvs, site.Options.Prefix);
        (string Button, string File, Screen Screen)[] linked =
        [
            ("Physics detail", "aia-detail.bob", screens.Detail()),
            ("Every number", "aia-numbers.bob", screens.Numbers()),
            ("Compare", "aia-compare.bob", screens.Comparison()),
        ];
        var archived = pvs.Where(pv => pv.Write is null && pv.Group != WhatIfStage.Stage)
            .Where(pv => pv.IsText || pv.Capacity <= LongestArchivedWaveform);
        return
        [
            (Overview, Xml(PhoebusDisplay.From(screens.Overview([.. linked.Select(each => (each.Button, each.File))]), prefix))),
            .. linked.Select(each => (each.File, Xml(PhoebusDisplay.From(each.Screen, prefix)))),
            ("aia-overview.ui", Xml(PydmDisplay.From(screens.Overview(links: [])))),
            (PvAccessDatabase.FileName, PvAccessDatabase.From(catalogue)),
            ("aia-archive.txt", string.Concat(archived.Select(pv => $"{PvName.Scheme}{prefix}{pv.Name}\n"))),
            ("aia-alarms.xml", Xml(Alarms(site, pvs, alarmRoot))),
        ];
    }

    /// <summary>The status, and each PV that has limits of its own.</summary>
    private static XElement Alarms(Site site, ImmutableArray<Quantity> pvs, string root)
    {
        var prefix = site.Options.Prefix;
        return new("config", new XAttribute("name", root), new XElement(
            "component",
            new XAttribute("name", "Dynamic aperture"),
            pvs.Where(pv => pv is { IsVerdict: true, IsText: false } || !pv.Rules.IsEmpty).Select(pv => new XElement(
                "pv",
                new XAttribute("name", PvName.Scheme + prefix + pv.Name),
                new XElement("description", $"{site.Name}: {pv.Description}"),
                new XElement("enabled", true),
                new XElement("latching", false),

                // The status takes up every other alarm, so it alone speaks.
                new XElement("annunciating", pv.IsVerdict),
                new XElement("delay", AlarmDelaySeconds),
                Entry("guidance", "What to do", Guidance(pv, prefix)),
                Entry("display", "Overview", Overview)))));

        static XElement Entry(string tag, string title, string details) =>
            new(tag, new XElement("title", title), new XElement("details", details));
    }

    /// <summary>With the site's prefix before each PV that it names.</summary>
    private static string Guidance(Quantity pv, string prefix) =>
        NamedPv().Replace(pv.Guidance ?? "MESSAGE gives the reason, and WHY:1 the input most to blame.", name => prefix + name.Value);

    [GeneratedRegex(@"\bMESSAGE\b|\b[A-Z]+(:[A-Z0-9]+)+")]
    private static partial Regex NamedPv();

    private static string Xml(XElement root) => $"{new XDeclaration("1.0", "UTF-8", null)}\n{root}\n";
}
