using System.Globalization;
using System.Text;
using Aia.Epics.History;

namespace Aia.Epics.Archiver;

/// <summary>Streams the appliance's JSON, which no standard parser accepts: it has bare NaN, and quotes that are not escaped.</summary>
internal sealed class LooseJson(TextReader reader)
{
    private const int MaxDepth = 16, MaxTextLength = 1 << 20, MaxPartsOfValue = 1 << 20;

    private readonly StringBuilder _text = new();
    private int _parts;
    private int _next = reader.Read();

    public int Line { get; private set; } = 1;

    /// <summary>The next character that is not blank; −1 at the end.</summary>
    public int Peek()
    {
        while (_next >= 0 && char.IsWhiteSpace((char)_next))
        {
            Take();
        }

        return _next;
    }

    /// <summary>Stops before each element of an array, which the caller must then read.</summary>
    public IEnumerable<int> Elements() => Sequence('[', ']');

    /// <summary>Stops before the value of each key of an object, which the caller must then read.</summary>
    public IEnumerable<string> Keys() => Sequence('{', '}').Select(_ =>
    {
        var key = ReadString();
        Expect(':');
        return key;
    });

    /// <summary>A dictionary, a list, or the text of anything else.</summary>
    public object ReadValue()
    {
        _parts = 0;
        return ReadValue(0);
    }

    private object ReadValue(int depth)
    {
        _parts++;
        return _parts <= MaxPartsOfValue ? ReadPart(depth) : throw new HistoryException(Line, "a value has more than a million parts");
    }

    private object ReadPart(int depth) => Peek() switch
    {
        _ when depth > MaxDepth => throw new HistoryException(Line, "the JSON is nested too deeply"),
        '[' => Elements().Select(_ => ReadValue(depth + 1)).ToList(),
        '{' => Keys().Aggregate(new Dictionary<string, object>(), (members, key) =>
        {
            members[key] = ReadValue(depth + 1);
            return members;
        }),
        '"' => ReadString(),
        _ => ReadWord(),
    };

    private IEnumerable<int> Sequence(char open, char close)
    {
        Expect(open);
        for (var index = 0; Peek() != close; index++)
        {
            yield return index;
            if (Peek() != close)
            {
                Expect(',');
            }
        }

        Take();
    }

    private string ReadWord()
    {
        _text.Clear();
        while (_next >= 0 && (char.IsAsciiLetterOrDigit((char)_next) || _next is '-' or '+' or '.'))
        {
            Keep(Take());
        }

        return _text.Length > 0 && _next >= 0 ? _text.ToString() : throw Unexpected("a value");
    }

    /// <summary>A quote ends a string only if punctuation follows it.</summary>
    private string ReadString()
    {
        Expect('"');
        for (_text.Clear(); ;)
        {
            var letter = Take();
            if (letter == '"' && Peek() is ',' or ':' or ']' or '}')
            {
                return _text.ToString();
            }

            Keep(letter != '\\' ? letter : Take() switch { 'n' => '\n', 't' => '\t', 'r' => '\r', 'u' => ReadCode(), var other => other });
        }
    }

    private char ReadCode() =>
        ushort.TryParse([Take(), Take(), Take(), Take()], NumberStyles.AllowHexSpecifier, null, out var code) ? (char)code : '?';

    private void Keep(char letter) => _text.Append(
        _text.Length < MaxTextLength ? letter : throw new HistoryException(Line, "a value is longer than a million characters"));

    private void Expect(char letter) => _ = Peek() == letter ? Take() : throw Unexpected($"'{letter}'");

    private char Take()
    {
        var letter = _next >= 0 ? (char)_next : throw Unexpected("more");
        Line += letter == '\n' ? 1 : 0;
        _next = reader.Read();
        return letter;
    }

    private HistoryException Unexpected(string expected) =>
        new(Line, _next < 0 ? "the reply is cut off" : $"expected {expected}, not '{(char)_next}'");
}
