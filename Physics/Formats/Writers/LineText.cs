using System.Globalization;
using System.Text;
using Aia.Physics.Lattices;

namespace Aia.Physics.Formats.Writers;

/// <summary>The definitions and the line of an elegant or MAD-X file. Equal elements of one name share a definition.</summary>
/// <param name="log">For the notes.</param>
/// <param name="continuation">What ends a line that is continued.</param>
/// <param name="terminator">What ends a statement.</param>
internal sealed class LineText(WriteLog log, string continuation, string terminator)
{
    private const int Width = 100, LongestName = 36;

    /// <summary>
    /// Words of elegant, of MAD-X, and of Python, in which pyAT evaluates both. Most could be an element's name elsewhere.
    /// </summary>
    private static readonly HashSet<string> Reserved = new(
        """
        RING LINE USE RETURN TITLE DRIF DRIFT EDRIFT MARK MARKER MONI MONITOR HMON VMON HMONITOR VMONITOR KICKER HKICK VKICK HKICKER
        VKICKER TKICKER QUAD KQUAD QUADRUPOLE SEXT KSEXT SEXTUPOLE OCTU KOCT OCTUPOLE MULT MULTIPOLE SBEN RBEN SBEND RBEND CSBEND RFCA
        RFCAVITY SOLE SOLENOID EMATRIX MATRIX ROTATE SROTATION RCOL ECOL COLLIMATOR RCOLLIMATOR ECOLLIMATOR UKICKMAP WIGGLER MAXAMP
        MALIGN WATCH CHARGE ENERGY SCRAPER WIRE INSTRUMENT PLACEHOLDER DIPEDGE SEQUENCE BEAM CALL OPTION SELECT TWISS SURVEY MATCH SAVE
        SET VALUE SHOW PRINT PLOT TRACK START RUN STOP EXIT QUIT EXEC MACRO APERTURE CORRECT EMIT IBS INSTALL MOVE REMOVE CYCLE REFLECT
        GLOBAL REAL CONST INT SHARED E PI TWOPI ABS EXP LOG SIN COS TAN SQRT TRUE FALSE NONE ELECTRON CIRCLE ELLIPSE RECTANGLE IF ELSE
        WHILE AND AS IN IS OR NOT FOR FROM DEF DEL TRY WITH PASS CLASS BREAK
        """.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));

    private readonly Dictionary<(string Name, string Definition), string> _names = [];
    private readonly Dictionary<string, int> _uses = [];
    private readonly StringBuilder _definitions = new();
    private readonly List<string> _members = [];

    /// <summary>With every digit that the number has.</summary>
    public static string Number(double value) => (value + 0.0).ToString("R", CultureInfo.InvariantCulture);

    public static string Length(Element piece) => $"L={Number(piece.LengthM)}";

    /// <summary>The attributes that are not zero.</summary>
    public static IEnumerable<string> Set(params (string Name, double Value)[] attributes) =>
        attributes.Where(attribute => attribute.Value != 0).Select(attribute => $"{attribute.Name}={Number(attribute.Value)}");

    public void Add(string name, string type, params IEnumerable<string> attributes)
    {
        string[] words = [type, .. attributes];
        var key = (name, string.Join(',', words));
        if (!_names.TryGetValue(key, out var written))
        {
            written = NewName(name);
            _names[key] = written;
            _definitions.Append(Statement($"{written}: ", words, ""));
        }

        _members.Add(written);
    }

    /// <summary>A kicker, or else an element of one of the types that are named.</summary>
    public void AddWithoutMultipoles(Element piece, string monitor, string marker, string drift)
    {
        (string Type, string[] Attributes) definition = piece.Kind switch
        {
            ElementKind.Corrector =>
                ("KICKER", [Length(piece), .. Set(("HKICK", piece.HorizontalKickRad), ("VKICK", piece.VerticalKickRad))]),
            ElementKind.Monitor => (monitor, [.. Set(("L", piece.LengthM))]),
            ElementKind.Marker => (marker, []),
            ElementKind.Drift => (drift, [Length(piece)]),
            _ => throw new InvalidOperationException($"{piece.Name} is no plain piece."),
        };
        Add(piece.Name, definition.Type, definition.Attributes);
    }

    public override string ToString() => $"{_definitions}\n{Statement("RING: LINE=(", _members, ")")}";

    private string NewName(string name)
    {
        var plain =
            string.Concat(name.Take(LongestName).Select(c => char.IsAsciiLetterOrDigit(c) || c == '.' ? char.ToUpperInvariant(c) : '_'));
        plain = plain is not [>= 'A' and <= 'Z', ..] ? $"E_{plain}" : plain;
        plain = Reserved.Contains(plain) ? $"{plain}_" : plain;
        if (!plain.Equals(name, StringComparison.OrdinalIgnoreCase) && name != "drift")
        {
            log.Note(name, "the name is changed to one that every reader of the format takes");
        }

        // pyAT reads a dot as an underscore.
        var (stem, written) = (plain.Replace('.', '_'), plain);
        while (!_uses.TryAdd(written.Replace('.', '_'), 1))
        {
            _uses[stem]++;
            written = $"{plain}_{_uses[stem]}";
        }

        return written;
    }

    private string Statement(string start, IReadOnlyList<string> words, string end)
    {
        var (text, lineStart) = (new StringBuilder(start), 0);
        for (var i = 0; i < words.Count; i++)
        {
            if (i > 0 && text.Length - lineStart + words[i].Length > Width)
            {
                text.Append(continuation).Append('\n');
                lineStart = text.Length;
                text.Append(' ');
            }

            text.Append(i > 0 ? " " : "").Append(words[i]).Append(i < words.Count - 1 ? "," : "");
        }

        return text.Append(end).Append(terminator).Append('\n').ToString();
    }
}
