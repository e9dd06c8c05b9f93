using System.Text.RegularExpressions;
using Aia.Physics.Files;
using Aia.Physics.Formats.At;
using Aia.Physics.Formats.Elegant;
using Aia.Physics.Formats.Madx;
using Aia.Physics.Lattices;

namespace Aia.Physics.Formats;

/// <summary>Chooses the reader for a file: by its extension where that is unmistakable, and otherwise by its content.</summary>
internal static partial class LatticeFormat
{
    private const RegexOptions ByLine = RegexOptions.Multiline | RegexOptions.IgnoreCase | RegexOptions.NonBacktracking;

    private const string Formats = "elegant, MAD-X, MAD8, a TFS table, or the Accelerator Toolbox's .mat, .json or .m";

    public static Func<string, ReadLog, Lattice> ReaderOf(string path) => ExtensionOf(path) switch
    {
        ".lte" => ElegantReader.Read,
        ".madx" => MadxReader.Read,
        ".tfs" => TfsReader.Read,
        ".mat" => MatReader.Read,
        ".json" => AtJsonReader.Read,
        ".m" => MScriptReader.Read,
        _ when TextFile.Start(path, "MATLAB ".Length).AsSpan().SequenceEqual("MATLAB "u8) => MatReader.Read,
        _ => ByContent(path, TextFile.Read(path).ReplaceLineEndings("\n").TrimStart()),
    };

    /// <summary>The name of a ring whose file gives it none.</summary>
    public static string NameOf(string path) => Path.GetFileNameWithoutExtension(TextFile.UnpackedName(path));

    private static string ExtensionOf(string path) => Path.GetExtension(TextFile.UnpackedName(path)).ToLowerInvariant();

    private static Func<string, ReadLog, Lattice> ByContent(string path, string text)
    {
        if (Foreign(path, text) is { } format)
        {
            throw new InputException(new(path), $"is {format}, which is not read; give the ring as {Formats}");
        }

        if (text.StartsWith('{'))
        {
            return AtJsonReader.Read;
        }

        if (text is ['@' or '*', ' ' or '\t', ..])
        {
            return TfsReader.Read;
        }

        if (text.Contains("atdrift(", StringComparison.Ordinal))
        {
            return MScriptReader.Read;
        }

        var (semicolons, lineEnds) = CountStatementEnds(text);
        var isElegant = OnlyInElegant().IsMatch(text);
        if (!isElegant && semicolons > 0 && semicolons >= lineEnds)
        {
            return MadxReader.Read;
        }

        if (!isElegant && (ExtensionOf(path) is ".mad" or ".mad8" or ".xsif" or ".seq" || OnlyInMad().IsMatch(text)))
        {
            return MadxReader.ReadMad8;
        }

        return text.Contains("LINE", StringComparison.OrdinalIgnoreCase) || isElegant
            ? ElegantReader.Read
            : throw new InputException(new(path), $"is not a lattice in a known format: {Formats}");
    }

    private static string? Foreign(string path, string text) => ExtensionOf(path) switch
    {
        ".opa" => "an OPA lattice",
        ".yaml" or ".yml" => "YAML",
        ".py" => "a Python program",
        var extension when extension == ".bmad" || OnlyInBmad().IsMatch(text) => "a Bmad lattice",
        var extension when extension == ".sad" || OnlyInSad().IsMatch(text) => "a SAD lattice",
        _ when OnlyInTracy().IsMatch(text) => "a Tracy or OPA lattice",
        _ when text.StartsWith("SDDS", StringComparison.Ordinal) => "an SDDS table, such as elegant's parameter file",
        _ when text.Contains("&run_setup", StringComparison.Ordinal) => "elegant's command file",
        _ => null,
    };

    /// <summary>How many lines end at a semicolon, and how many definitions follow a line that has nothing to end or continue it.</summary>
    private static (int Semicolons, int LineEnds) CountStatementEnds(string text)
    {
        var (semicolons, lineEnds, previousIsOpen) = (0, 0, false);
        foreach (var line in text.AsSpan().EnumerateLines())
        {
            var code = Before(Before(line, "!"), "//").Trim();
            if (!code.IsEmpty)
            {
                semicolons += code[^1] == ';' ? 1 : 0;
                lineEnds += previousIsOpen && code.Contains(':') ? 1 : 0;
                previousIsOpen = code[^1] is not (';' or ',' or '&' or '{' or '}' or '/');
            }
        }

        return (semicolons, lineEnds);

        static ReadOnlySpan<char> Before(ReadOnlySpan<char> line, string mark) => line.IndexOf(mark) is >= 0 and var at ? line[..at] : line;
    }

    [GeneratedRegex(@"^(%|#include:|[^!\n/]*: *(kquad|ksext|koct|csben\w*|ccbend|edrift|rfca|maxamp|malign|ukickmap) *(,|$))", ByLine)]
    private static partial Regex OnlyInElegant();

    [GeneratedRegex(@"^[^!\n""]*(:=|\w\[\w+\]|: *(sequence|constant|rfcavity|multipole)\b|\btwopi\b|, *tilt *(,|$))", ByLine)]
    private static partial Regex OnlyInMad();

    [GeneratedRegex(@"^ *(parameter|beginning) *\[", ByLine)]
    private static partial Regex OnlyInBmad();

    [GeneratedRegex(@"^ *(drift|bend|quad|sext) +[\w.]+ *= *\(", ByLine)]
    private static partial Regex OnlyInSad();

    [GeneratedRegex(@"^( *define +lattice|[^!\n]*: *bending *,)", ByLine)]
    private static partial Regex OnlyInTracy();
}
