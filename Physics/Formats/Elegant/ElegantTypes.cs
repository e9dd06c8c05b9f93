using Aia.Physics.Files;

namespace Aia.Physics.Formats.Elegant;

/// <summary>elegant's keywords, by what they mean for four-dimensional tracking.</summary>
internal static class ElegantTypes
{
    /// <summary>Types that are taken as drifts whatever their settings, each with what that leaves out.</summary>
    public static readonly Dictionary<string, string> LeftOut = new (string Reason, string Types)[]
    {
        ("collective effects and feedback are not modelled",
            "RFMODE TRFMODE FRFMODE FTRFMODE WAKE TRWAKE LRWAKE ZLONGIT ZTRANSVERSE CHARGE SCMULT IONEFFECTS CORGPIPE "
            + "TFBPICKUP TFBDRIVER CPICKUP CKICKER"),
        ("lumped scattering and radiation are not modelled", "SREFFECTS IBSCATTER TSCATTER SCATTER DSCATTER"),
        ("it is pulsed, and is taken as off", "BUMPER MBUMPER"),
        ("its aperture is not read", "SCRAPER APCONTOUR SPEEDBUMP TAPERAPC TAPERAPE TAPERAPR"),
        ("it only edits elegant's own bunch or reference", "ENERGY RAMPP CENTER CLEAN PFILTER REMCOR SAMPLE TRCOUNT EMITTANCE"),
    }.SelectMany(kind => kind.Types.Split(' ').Select(type => (type, kind.Reason))).ToDictionary();

    public static readonly string[] Cavities = ["RFCA", "RFCW", "MODRF", "RAMPRF"];

    public static readonly string[] Markers = ["MARK", "WATCH", "HISTOGRAM", "MHISTOGRAM", "RECIRC", "FLOOR", "SLICE"];

    private static readonly string[] All =
    [
        "DRIF", "EDRIFT", "CSRDRIFT", "LSCDRIFT", "MONI", "HMON", "VMON", "HKICK", "VKICK", "KICKER", "EHKICK", "EVKICK", "EKICKER",
        "QUAD", "KQUAD", "SEXT", "KSEXT", "OCTU", "KOCT", "KQUSE", "MULT", "SBEN", "RBEN", "CSBEND", "CSRCSBEND", "KSBEND", "MAXAMP",
        "RCOL", "ECOL", "EMATRIX", "ROTATE", "MALIGN", "SOLE", "WIGGLER", "CWIGGLER", "GFWIGGLER", "UKICKMAP", "GKICKMAP", "CCBEND",
        "NIBEND", "LGBEND", "MATR", "ILMATRIX", "FMULT", "KPOLY", "BGGEXP", "BMAPXY", "BMXYZ", "BRAT", "FTABLE", "MAPSOLENOID", "RFDF",
        "RFTM110", "TWLA", "BEAMBEAM", "SCRIPT", "BRANCH", "QUFRINGE", "MAGNIFY", "TWISS",
        .. LeftOut.Keys,
        .. Cavities,
        .. Markers,
    ];

    /// <summary>
    /// A word matches a keyword if either begins with the other. An unknown one stays as it is, and is refused only if the ring uses it.
    /// </summary>
    public static string FullName(string word, SourceLocation location) => All.Contains(word) ? word
        : Array.FindAll(All, type => Begins(type, word) || Begins(word, type)) switch
        {
            [var only] => only,
            [] => word,
            var several => throw new InputException(location, $"{word} could be {string.Join(" or ", several)}"),
        };

    private static bool Begins(string text, string start) => text.StartsWith(start, StringComparison.Ordinal);
}
