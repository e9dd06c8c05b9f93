using System.Diagnostics;
using System.Text;
using Aia.Epics.ChannelAccess;
using Aia.Service.Pipeline;

namespace Aia.Service.Displays;

/// <summary>A database for pvxs's softIocPVX. Each record follows one result over Channel Access, with its alarm and time stamp.</summary>
internal static class PvAccessDatabase
{
    public const string FileName = "aia-pva.db";

    /// <summary>A record with the very name that it follows would be linked to itself.</summary>
    private const string Infix = "PVA:";

    /// <summary>What the fields of an mbbi record's states begin with.</summary>
    private static readonly string[] StateFields =
        ["ZR", "ON", "TW", "TH", "FR", "FV", "SX", "SV", "EI", "NI", "TE", "EL", "TV", "TT", "FT", "FF"];

    /// <summary>The controls are left out: a write through the IOC would hide its client from <c>control.allow</c>.</summary>
    public static string From(Catalogue catalogue)
    {
        var prefix = catalogue.Site.Options.Prefix;
        var text = new StringBuilder($"""
            # Serves aia's results over pvAccess:  softIocPVX -d {FileName}
            # The macro P is the daemon's prefix, and PVA is that of these records.

            """.ReplaceLineEndings("\n"));
        foreach (var pv in catalogue.Pvs.Where(pv => pv.Write is null))
        {
            var (type, own) = Record(pv);
            string[] lines =
            [
                Field("DESC", pv.Description),
                $"field(INP, \"$(P={prefix}){pv.Name} CP MSS\")",
                Field("TSE", -2),
                Field("DISP", 1),
                .. own,
            ];
            text.Append($"\nrecord({type}, \"$(PVA={prefix}{Infix}){pv.Name}\") {{\n");
            text.AppendJoin("", lines.Select(line => $"    {line}\n")).Append("}\n");
        }

        return text.ToString();
    }

    /// <summary>A deadband of −1 passes on every result, so that all its numbers carry its stamp.</summary>
    private static (string Type, string[] Lines) Record(Quantity pv) => pv switch
    {
        { IsText: true } => ("waveform", [Field("FTVL", "CHAR"), Field("NELM", pv.Capacity), "info(Q:form, \"String\")"]),
        { Capacity: > 1 } => ("waveform", [Field("FTVL", "DOUBLE"), Field("NELM", pv.Capacity), .. Display(pv)]),
        { Type: PvType.Real64 } => ("ai", [Field("MDEL", -1), .. Display(pv)]),
        { Type: PvType.Integer32 } => ("longin", [Field("MDEL", -1)]),
        { Type: PvType.Choice } => ("mbbi", [.. pv.States.Select((state, i) => Field($"{StateFields[i]}ST", state))]),
        _ => throw new UnreachableException($"{pv.Name} has no record type"),
    };

    private static string[] Display(Quantity pv) => [Field("EGU", pv.Units), Field("PREC", pv.Precision)];

    private static string Field(string name, object value) => $"field({name}, \"{value}\")";
}
