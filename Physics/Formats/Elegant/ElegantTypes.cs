using Aia.Physics.Files;

namespace Aia.Physics.Formats.Elegant;

/// <summary>elegant's keywords, by what they mean for four-dimensional tracking.</summary>
internal static class ElegantTypes
{
    /// <summary>They touch only energy, time, charge or output, or act on one turn alone.</summary>
    public static readonly string[] Inert =
    [
        "RFCA", "RFCW", "MODRF", "RAMPRF", "RFMODE", "TRFMODE", "FRFMODE", "FTRFMODE", "WAKE", "TRWAKE", "LRWAKE", "ZLONGIT", "ZTRANSVERSE",
        "CHARGE", "ENERGY", "SREFFECTS", "IBSCATTER", "TSCATTER", "SCATTER", "SCMULT", "IONEFFECTS", "TFBPICKUP", "TFBDRIVER", "CENTER", "CLEAN",
        "MALIGN", "BUMPER", "MBUMPER", "PFILTER", "SCRAPER", "APCONTOUR", "SPEEDBUMP", "TAPERAPC", "TAPERAPE", "TAPERAPR",
    ];

    public static readonly string[] Markers = ["MARK", "WATCH", "HISTOGRAM", "MHISTOGRAM", "RECIRC", "FLOOR"];

    private static readonly string[] All =
    [
        "DRIF", "EDRIFT", "CSRDRIFT", "LSCDRIFT", "MONI", "HMON", "VMON", "HKICK", "VKICK", "KICKER", "EHKICK", "EVKICK", "EKICKER",
        "QUAD", "KQUAD", "SEXT", "KSEXT", "OCTU", "KOCT", "KQUSE", "MULT", "SBEN", "RBEN", "CSBEND", "CSRCSBEND", "KSBEND",
        "MAXAMP", "RCOL", "ECOL", "EMATRIX", "ROTATE",
        "SOLE", "WIGGLER", "CWIGGLER", "GFWIGGLER", "UKICKMAP", "KICKMAP", "CCBEND", "NIBEND", "LGBEND", "MATR", "ILMATRIX", "FMULT", "KPOLY",
        "BGGEXP", "BMAPXY", "BMXYZ", "BRAT", "FTABLE", "MAPSOLENOID", "RFDF", "RFTM110", "TWLA", "BEAMBEAM", "SCRIPT", "BRANCH", "QUFRINGE", "MAGNIFY", "TWISS",
        .. Inert,
        .. Markers,
    ];

    /// <summary>A word matches a keyword if either begins with the other.</summary>
    public static string FullName(string word, SourceLocation location) => All.Contains(word) ? word
        : All.Where(type => type.StartsWith(word, StringComparison.Ordinal) || word.StartsWith(type, StringComparison.Ordinal)).ToArray() switch
        {
            [var only] => only,
            [] => throw new InputException(location, $"{word} is neither an element type nor an earlier element"),
            var several => throw new InputException(location, $"{word} could be {string.Join(" or ", several)}"),
        };

    /// <summary>Whether a quoted value is a word or a file name, not RPN.</summary>
    public static bool IsText(string attribute) =>
        attribute is "GROUP" or "MODE" or "LABEL" or "FIDUCIAL" or "METHOD" or "DIRECTION" or "COMMAND" or "ID" or "MODEL" or "BRANCH_TO" or "ELSE_TO" or "INSERT_FROM"
        || Array.Exists(["FILE", "COLUMN", "MULTIPOLES", "WAVEFORM", "SIDE", "OUTPUT", "INPUT", "READOUT", "RECORD", "WAKES", "MODULATION", "ZREAL", "ZIMAG"], part => attribute.Contains(part, StringComparison.Ordinal));
}
