using Aia.Physics.Files;

namespace Aia.Physics.Formats.Elegant;

/// <summary>elegant's keywords, by what they mean for four-dimensional tracking.</summary>
internal static class ElegantTypes
{
    /// <summary>They touch only energy, time, charge or output, or act on one turn alone.</summary>
    public static readonly string[] Inert =
    [
        "RFMODE", "TRFMODE", "FRFMODE", "FTRFMODE", "WAKE", "TRWAKE", "LRWAKE", "ZLONGIT", "ZTRANSVERSE",
        "CHARGE", "ENERGY", "SREFFECTS", "IBSCATTER", "TSCATTER", "SCATTER", "SCMULT", "IONEFFECTS", "TFBPICKUP", "TFBDRIVER", "CENTER", "CLEAN",
        "MALIGN", "BUMPER", "MBUMPER", "PFILTER", "SCRAPER", "APCONTOUR", "SPEEDBUMP", "TAPERAPC", "TAPERAPE", "TAPERAPR",
        "RAMPP", "REMCOR", "SAMPLE", "TRCOUNT", "DSCATTER", "CORGPIPE", "CPICKUP", "CKICKER", "EMITTANCE",
    ];

    public static readonly string[] Cavities = ["RFCA", "RFCW", "MODRF", "RAMPRF"];

    public static readonly string[] Markers = ["MARK", "WATCH", "HISTOGRAM", "MHISTOGRAM", "RECIRC", "FLOOR", "SLICE"];

    private static readonly string[] All =
    [
        "DRIF", "EDRIFT", "CSRDRIFT", "LSCDRIFT", "MONI", "HMON", "VMON", "HKICK", "VKICK", "KICKER", "EHKICK", "EVKICK", "EKICKER",
        "QUAD", "KQUAD", "SEXT", "KSEXT", "OCTU", "KOCT", "KQUSE", "MULT", "SBEN", "RBEN", "CSBEND", "CSRCSBEND", "KSBEND",
        "MAXAMP", "RCOL", "ECOL", "EMATRIX", "ROTATE",
        "SOLE", "WIGGLER", "CWIGGLER", "GFWIGGLER", "UKICKMAP", "GKICKMAP", "CCBEND", "NIBEND", "LGBEND", "MATR", "ILMATRIX", "FMULT", "KPOLY",
        "BGGEXP", "BMAPXY", "BMXYZ", "BRAT", "FTABLE", "MAPSOLENOID", "RFDF", "RFTM110", "TWLA", "BEAMBEAM", "SCRIPT", "BRANCH", "QUFRINGE", "MAGNIFY", "TWISS",
        .. Inert,
        .. Cavities,
        .. Markers,
    ];

    /// <summary>A word matches a keyword if either begins with the other. An unknown one stays as it is, and is refused only if the ring uses it.</summary>
    public static string FullName(string word, SourceLocation location) => All.Contains(word) ? word
        : All.Where(type => type.StartsWith(word, StringComparison.Ordinal) || word.StartsWith(type, StringComparison.Ordinal)).ToArray() switch
        {
            [var only] => only,
            [] => word,
            var several => throw new InputException(location, $"{word} could be {string.Join(" or ", several)}"),
        };
}
