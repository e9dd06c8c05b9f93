using System.Globalization;
using System.Text.RegularExpressions;
using Aia.Physics.Files;
using Aia.Physics.Lattices;

namespace Aia.Physics.Formats.At;

/// <summary>
/// Reads the .m files that AT generates: one list of constructor calls with literal arguments. Any other MATLAB is refused.
/// </summary>
internal sealed partial class MScriptReader
{
    private const int MaxDepth = 8;

    /// <summary>Each constructor's class, and the fields that its leading arguments give.</summary>
    private static readonly Dictionary<string, (string Class, string[] Fields)> Constructors = new(StringComparer.OrdinalIgnoreCase)
    {
        ["atdrift"] = ("Drift", ["Length"]),
        ["atmarker"] = ("Marker", []),
        ["atmonitor"] = ("Monitor", []),
        ["ataperture"] = ("Aperture", ["Limits"]),
        ["atcorrector"] = ("Corrector", ["Length", "KickAngle"]),
        ["atquadrupole"] = ("Quadrupole", ["Length", "K"]),
        ["atskewquad"] = ("Multipole", ["Length", "Qs"]),
        ["atsextupole"] = ("Sextupole", ["Length", "S"]),
        ["atoctupole"] = ("Octupole", ["Length", "PolynomA", "PolynomB"]),
        ["atmultipole"] = ("Multipole", ["Length", "PolynomA", "PolynomB"]),
        ["atthinmultipole"] = ("ThinMultipole", ["PolynomA", "PolynomB"]),
        ["atsbend"] = ("Bend", ["Length", "BendingAngle", "K"]),
        ["atrbend"] = ("Bend", ["Length", "BendingAngle", "K"]),
        ["atrfcavity"] = ("RFCavity", ["Length", "Voltage", "Frequency", "HarmNumber", "Energy"]),
        ["atringparam"] = ("RingParam", ["Energy", "Periodicity"]),
        ["atwiggler"] = ("Wiggler", ["Length", "Lw", "Bmax", "Energy"]),
        ["atsolenoid"] = ("Solenoid", ["Length", "K"]),
        ["atM66"] = ("Matrix66", ["M66"]),
    };

    /// <summary>The constructors of kick maps take text among their leading arguments.</summary>
    private static readonly Dictionary<string, string[]> KickMapConstructors = new(StringComparer.OrdinalIgnoreCase)
    {
        ["atinsertiondevicekickmap"] =
        [
            "PassMethod", "Filename_in", "Normalization_energy", "Nslice", "Length",
            "xkick", "ykick", "xkick1", "ykick1", "xtable", "ytable",
        ],
        ["atidtable"] = ["Nslice", AtDevices.MapFileField, "Normalization_energy", "PassMethod"],
    };

    private readonly string _path, _text;
    private readonly ReadLog _log;
    private int _at, _line = 1;

    private MScriptReader(string path, ReadLog log) => (_path, _text, _log) = (path, log.Open(path).ReplaceLineEndings("\n"), log);

    private char Next => _at < _text.Length ? _text[_at] : '\0';

    public static Lattice Read(string path, ReadLog log) =>
        AtRing.Build(path, LatticeFormat.NameOf(path), new MScriptReader(path, log).Elements(), log);

    private static void ApplyDefaults(string constructor, AtElement element, ReadLog log)
    {
        var fields = element.Fields;
        foreach (var (shorthand, polynomial, order) in new[] { ("K", "PolynomB", 1), ("S", "PolynomB", 2), ("Qs", "PolynomA", 1) })
        {
            // As in the constructors, the short form replaces that term of the polynomial.
            if (element.Class != "Solenoid" && element.Numbers(shorthand) is [var value])
            {
                double[] terms = [.. element.Numbers(polynomial), .. new double[order + 1]];
                if (terms[order] != 0 && Math.Abs(terms[order] - value) > 1e-12 * Math.Abs(value))
                {
                    log.Note(
                        element.Location, element.Name, $"{shorthand} disagrees with {polynomial}, and is used, as AT's constructors do");
                }

                terms[order] = value;
                fields[polynomial] = terms;
            }
        }

        if (constructor.Equals("atrbend", StringComparison.OrdinalIgnoreCase))
        {
            fields.TryAdd("EntranceAngle", new[] { element["BendingAngle"] / 2 });
            fields.TryAdd("ExitAngle", new[] { element["BendingAngle"] / 2 });
        }

        fields.TryAdd("PassMethod", element.Class switch
        {
            "Wiggler" => "GWigSymplecticPass",
            "Solenoid" => "SolenoidLinearPass",
            "Aperture" => "AperturePass",
            null => constructor,
            _ => null,
        });
    }

    private List<AtElement> Elements()
    {
        Skip();
        Take(FunctionHeader());
        _ = Take(ListStart()) ?? throw NotData();
        var elements = new List<AtElement>();
        while (!Take('}'))
        {
            if (!Take(';') && !Take(','))
            {
                elements.Add(elements.Count < BeamLines.MaxElements
                    ? Element()
                    : throw new InputException(new(_path, _line), $"has more than {BeamLines.MaxElements} elements"));
            }
        }

        while (_at < _text.Length)
        {
            _ = Take(Trailer()) ?? throw NotData();
        }

        return elements;
    }

    private AtElement Element()
    {
        var location = new SourceLocation(_path, _line);
        var constructor = Take(Word()) is { } word && word.StartsWith("at", StringComparison.Ordinal) && Take('(') ? word : throw NotData();
        var arguments = new Queue<object?>(Values(')', depth: 0));
        var element =
            new AtElement(location, new() { ["FamName"] = arguments.TryDequeue(out var name) && name is string ? name : throw NotData() });
        var known = Constructors.TryGetValue(constructor, out var signature);
        element.Fields["Class"] = signature.Class;
        if (KickMapConstructors.TryGetValue(constructor, out var leading))
        {
            element.Fields["PassMethod"] = "IdTablePass";
            foreach (var field in leading.Take(arguments.Count))
            {
                element.Fields[field] = arguments.Dequeue();
            }
        }

        for (var position = 0; arguments.TryPeek(out var argument) && argument is not string; position++)
        {
            element.Fields[signature.Fields?.ElementAtOrDefault(position) ?? $"argument {position}"] = arguments.Dequeue();
        }

        if (arguments.Count % 2 == 1)
        {
            element.Fields["PassMethod"] = arguments.Dequeue();
        }

        while (arguments.Count > 0)
        {
            var field = arguments.Dequeue() as string
                ?? throw new InputException(location, $"{element.Name}: expected pairs of a field's name and its value");
            element.Fields[field] = arguments.Dequeue();
        }

        // The leading arguments of a constructor that we do not know may hold its length or its field.
        if (!known && constructor != "atbaselem" && element.Fields.ContainsKey("argument 0")
            && constructor is not ("atenergyloss" or "atQuantDiff" or "atSimpleQuantDiff"))
        {
            throw new InputException(
                location, $"{element.Name}: the constructor {constructor} is not known; save the ring as .mat or .json");
        }

        ApplyDefaults(constructor, element, _log);
        return element;
    }

    private List<object?> Values(char close, int depth)
    {
        var values = new List<object?>();
        while (!Take(close))
        {
            if (!Take(',') && (close == ')' || !Take(';')))
            {
                values.Add(depth < MaxDepth ? Value(depth + 1) : throw NotData());
            }
        }

        return values;
    }

    private object? Value(int depth)
    {
        if (Take(Number()) is { } number)
        {
            return new[] { double.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) ? value : double.NaN };
        }

        if (Take(Quoted()) is { } quoted)
        {
            return quoted[1..^1].Replace("''", "'", StringComparison.Ordinal);
        }

        if (Take('['))
        {
            return Values(']', depth).SelectMany(part => part as double[] ?? [double.NaN]).ToArray();
        }

        switch (Take('{') ? "{" : Take(Word()))
        {
            case "true" or "True":
                return new[] { 1.0 };
            case "false" or "False":
                return new[] { 0.0 };
            case "{":
                Values('}', depth);
                return null;
            case "zeros" or "struct" or "atparticle" when Take('('):
                return Values(')', depth) is [double[] and [0], ..] or [double[], double[] and [0]] ? "" : null;
            default:
                throw NotData();
        }
    }

    private bool Take(char symbol)
    {
        if (Next != symbol)
        {
            return false;
        }

        _at++;
        Skip();
        return true;
    }

    private string? Take(Regex pattern)
    {
        if (pattern.Match(_text, _at) is not { Success: true, Value: var text })
        {
            return null;
        }

        (_at, _line) = (_at + text.Length, _line + text.AsSpan().Count('\n'));
        Skip();
        return text;
    }

    /// <summary>Blanks, comments, and the rest of a line after three dots.</summary>
    private void Skip()
    {
        for (var inComment = false; _at < _text.Length; _at++)
        {
            _line += Next == '\n' ? 1 : 0;
            inComment = Next != '\n' && (inComment || Next == '%' || _text.AsSpan(_at).StartsWith("..."));
            if (!inComment && !char.IsWhiteSpace(Next) && !char.IsControl(Next))
            {
                return;
            }
        }
    }

    private InputException NotData() => new(new(_path, _line), _at >= _text.Length
        ? "the file ends before its list of elements does"
        : "this is a MATLAB program, not the list of elements that atwritem generates, and it is never run; "
            + "save the ring as .mat or .json");

    [GeneratedRegex(@"\Gfunction\b[^\n%;]*;?")]
    private static partial Regex FunctionHeader();

    [GeneratedRegex(@"\G\w+\s*=\s*\{")]
    private static partial Regex ListStart();

    /// <summary>pyAT ends a file with two helper functions.</summary>
    [GeneratedRegex(@"\G([';]|end\b|function v=(False|True)\(\)|v=(false|true);)")]
    private static partial Regex Trailer();

    [GeneratedRegex(@"\G[A-Za-z]\w*")]
    private static partial Regex Word();

    /// <summary>It must end at a separator, so that 1-2 is not taken for two numbers.</summary>
    [GeneratedRegex(@"\G[-+]?((?>[0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?|(?i:inf|nan))(?=[\s,;)\]}])")]
    private static partial Regex Number();

    [GeneratedRegex("""\G('(?>[^'\n]+|'')*'|"[^"\n]*")""")]
    private static partial Regex Quoted();
}
