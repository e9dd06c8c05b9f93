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
    public static Func<string, ReadLog, Lattice> ReaderOf(string path) => Path.GetExtension(TextFile.UnpackedName(path)).ToLowerInvariant() switch
    {
        ".lte" => ElegantReader.Read,
        ".madx" or ".seq" => MadxReader.Read,
        ".tfs" => TfsReader.Read,
        ".mat" => MatReader.Read,
        ".json" => AtJsonReader.Read,
        ".m" => MScriptReader.Read,
        _ when TextFile.ReadBytes(path).AsSpan().StartsWith("MATLAB "u8) => MatReader.Read,
        _ => TextFile.Read(path).TrimStart() switch
        {
            ['{', ..] => AtJsonReader.Read,
            ['@' or '*', ' ', ..] => TfsReader.Read,
            var text when text.Contains("atdrift(", StringComparison.Ordinal) => MScriptReader.Read,
            var text when EndsWithSemicolon().IsMatch(text) => MadxReader.Read,
            var text when text.Contains("LINE", StringComparison.OrdinalIgnoreCase) => ElegantReader.Read,
            _ => throw new InputException(new(path), "is not a lattice in a known format: elegant, MAD-X, a TFS table, or the Accelerator Toolbox's .mat, .json or .m"),
        },
    };

    [GeneratedRegex(@"^[^!\n;]*;[ \t\r]*(!|$)", RegexOptions.Multiline)]
    private static partial Regex EndsWithSemicolon();
}
