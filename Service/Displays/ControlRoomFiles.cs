using System.Xml.Linq;
using Aia.Service.Pipeline;
using Aia.Service.Publishing;
using Aia.Service.Sites;

namespace Aia.Service.Displays;

/// <summary>The files that <c>aia export</c> writes, all from the table of PVs.</summary>
internal static class ControlRoomFiles
{
    private const string Overview = "aia-overview.bob", Detail = "aia-detail.bob";

    /// <summary>The archiver stores a waveform at its full capacity each time, so the long ones are left to the journal.</summary>
    private const int LongestArchivedWaveform = 64;

    /// <summary>A ramp passes through states that deserve no alarm.</summary>
    private const int AlarmDelaySeconds = 5;

    public static IEnumerable<(string Name, string Content)> For(Site site)
    {
        var (screens, pvs, prefix) = (new Screens(site), PvTable.For(site), site.Options.Prefix);
        var archived = pvs.Where(pv => pv.Group is not (PvGroup.Control or PvGroup.WhatIf) && (pv.IsText || pv.Capacity <= LongestArchivedWaveform));
        return
        [
            (Overview, Xml(PhoebusDisplay.From(screens.Overview(Detail), prefix))),
            (Detail, Xml(PhoebusDisplay.From(screens.Detail(), prefix))),
            ("aia-overview.ui", Xml(PydmDisplay.From(screens.Overview(detailFile: null)))),
            ("aia-archive.txt", string.Concat(archived.Select(pv => $"{prefix}{pv.Name}\n"))),
            ("aia-alarms.xml", Xml(Alarms(site, pvs))),
        ];
    }

    /// <summary>The status, and each PV that has limits of its own.</summary>
    private static XElement Alarms(Site site, ImmutableArray<PvDefinition> pvs)
    {
        var prefix = site.Options.Prefix;
        return new("config", new XAttribute("name", "Accelerator"), new XElement(
            "component",
            new XAttribute("name", "Dynamic aperture"),
            pvs.Where(pv => pv is { Group: PvGroup.Status, IsText: false } || pv.Limits != default).Select(pv => new XElement(
                "pv",
                new XAttribute("name", prefix + pv.Name),
                new XElement("description", $"{site.Name}: {pv.Description}"),
                new XElement("enabled", true),
                new XElement("latching", false),

                // The status takes up every other alarm, so it alone speaks.
                new XElement("annunciating", pv.Group == PvGroup.Status),
                new XElement("delay", AlarmDelaySeconds),
                Entry("guidance", "What to do", Guidance(pv, prefix)),
                Entry("display", "Overview", Overview)))));

        static XElement Entry(string tag, string title, string details) => new(tag, new XElement("title", title), new XElement("details", details));
    }

    private static string Guidance(PvDefinition pv, string prefix) => pv.Topics switch
    {
        [Topic.Aperture or Topic.Loss, ..] => $"The aperture has shrunk, which costs injection efficiency and lifetime. {prefix}WHY:1 names the supply most to blame; check it against its setpoint.",
        [Topic.Resonance, ..] => $"The tunes are near the line in {prefix}RESONANCE:NAME. Compare them with the measured tunes, and move them away.",
        [Topic.Disagreement, ..] => $"The quick estimate and tracking disagree. Trust {prefix}DA:TRACKED:X:PLUS and {prefix}DA:TRACKED:X:MINUS.",
        _ => $"{prefix}MESSAGE gives the reason. If the PV is disconnected, the aia daemon is not running. It never writes to the machine.",
    };

    private static string Xml(XElement root) => $"{new XDeclaration("1.0", "UTF-8", null)}\n{root}\n";
}
