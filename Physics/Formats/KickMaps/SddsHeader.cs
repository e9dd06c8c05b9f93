using System.Globalization;
using System.Text.RegularExpressions;
using Aia.Physics.Files;

namespace Aia.Physics.Formats.KickMaps;

/// <summary>One namelist of an SDDS header, such as a column's definition.</summary>
internal sealed record SddsField(string Kind, SourceLocation Location, Dictionary<string, string> Settings)
{
    public string Name => this["name"];

    public string Type => this["type"];

    /// <summary>Empty where it is not set.</summary>
    public string this[string key] => Settings.GetValueOrDefault(key, "");

    public int Count(string key, int fallback) => !Settings.TryGetValue(key, out var text) ? fallback
        : int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var count) ? count
        : throw new InputException(Location, $"{key} must be a whole number");
}

/// <summary>The namelists at the start of an SDDS file, up to and with &amp;data.</summary>
internal sealed partial class SddsHeader
{
    private const int MaxLines = 10_000, MaxNamelistLength = 1 << 16;

    private readonly List<SddsField> _fields = [];

    public SddsHeader(SddsCursor cursor)
    {
        var (pending, start) = ("", cursor.Here);
        cursor.Line();
        while (_fields is not [.., { Kind: "data" }])
        {
            var line = cursor.Line()?.Trim() ?? throw new InputException(cursor.Here, "the file ends before its header's &data");
            if (cursor.Here.Line > MaxLines || pending.Length + line.Length > MaxNamelistLength)
            {
                throw new InputException(cursor.Here, "the header is too long for SDDS");
            }

            BigEndian |= line.StartsWith("!#", StringComparison.Ordinal) && line.Contains("big-endian", StringComparison.Ordinal);
            start = pending.Length == 0 ? cursor.Here : start;
            pending = line.StartsWith('!') ? pending : TakeNamelists($"{pending} {line}".Trim(), start);
        }

        BigEndian |= Data["endian"] == "big";
    }

    public bool BigEndian { get; }

    public SddsField Data => _fields[^1];

    public SddsField[] Of(string kind) => [.. _fields.Where(field => field.Kind == kind)];

    /// <summary>Returns what is left of one that goes on in the next line.</summary>
    private string TakeNamelists(string text, SourceLocation location)
    {
        while (Namelist().Match(text) is { Success: true } match)
        {
            var settings = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase);
            foreach (Match setting in Setting().Matches(match.Groups[2].Value))
            {
                settings[setting.Groups[1].Value] = setting.Groups[2].Value.Trim('"');
            }

            var kind = match.Groups[1].Value.ToLowerInvariant();
            _fields.Add(kind != "include" ? new(kind, location, settings) : throw new InputException(location, "&include is not read"));
            text = text[match.Length..].TrimStart();
        }

        return text is "" or ['&', ..]
            ? text
            : throw new InputException(location, "expected a namelist of the SDDS header, such as &column or &data");
    }

    [GeneratedRegex("""^&(\w+)((?>"(?>\\.|[^"\\])*"|[^"&])*)&end""", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Namelist();

    [GeneratedRegex("""\b(\w+)\s*=\s*("(?>\\.|[^"\\])*"|[^\s,]*)""")]
    private static partial Regex Setting();
}
