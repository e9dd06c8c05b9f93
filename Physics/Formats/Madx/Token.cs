using Aia.Physics.Files;

namespace Aia.Physics.Formats.Madx;

internal enum TokenKind
{
    Name,
    Number,
    Quoted,
    Symbol,
}

/// <summary>A piece of MAD-X text, as written, without any quotes.</summary>
internal readonly record struct Token(TokenKind Kind, string Text, SourceLocation Location)
{
    private static readonly string[] Pairs = [":=", "->", "==", "<=", ">=", "<>", "&&", "||"];

    /// <summary>Whether this is that symbol, or that word in any case.</summary>
    public bool Is(string text) => Kind != TokenKind.Quoted && Text.Equals(text, StringComparison.OrdinalIgnoreCase);

    /// <summary>Cuts a text into tokens, without its comments. Lines count from that of <paramref name="start"/>.</summary>
    public static ArraySegment<Token> Split(string text, SourceLocation start)
    {
        var (tokens, location) = (new List<Token>(), start);
        for (var rest = text.ReplaceLineEndings("\n").AsSpan(); !rest.IsEmpty;)
        {
            var (kind, length) = Measure(rest, location);
            if (kind is not null)
            {
                tokens.Add(new(kind.Value, (kind == TokenKind.Quoted ? rest[1..(length - 1)] : rest[..length]).ToString(), location));
            }

            location = location with { Line = location.Line + rest[..length].Count('\n') };
            rest = rest[length..];
        }

        return tokens.ToArray();
    }

    /// <summary>The length of what the text starts with. Blanks and comments have no kind.</summary>
    private static (TokenKind? Kind, int Length) Measure(ReadOnlySpan<char> text, SourceLocation location)
    {
        switch (text)
        {
            case ['!', ..] or ['/', '/', ..]:
                return (null, text.IndexOf('\n') is >= 0 and var end ? end : text.Length);
            case ['/', '*', .. var comment]:
                return comment.IndexOf("*/") is >= 0 and var close
                    ? (null, close + 4)
                    : throw new InputException(location, "a comment is not closed");
            case [('"' or '\'') and var quote, .. var quoted]:
                return quoted.IndexOf(quote) is >= 0 and var last
                    ? (TokenKind.Quoted, last + 2)
                    : throw new InputException(location, "a quote is not closed");
            case [>= '0' and <= '9', ..] or ['.', >= '0' and <= '9', ..]:
                return (TokenKind.Number, NumberLength(text));
            case [var first, ..] when char.IsLetter(first) || first is '_' or '$':
                return (TokenKind.Name, Run(text, 1, letter => char.IsLetterOrDigit(letter) || letter is '_' or '.' or '$' or '%'));
        }

        foreach (var pair in Pairs)
        {
            if (text.StartsWith(pair))
            {
                return (TokenKind.Symbol, 2);
            }
        }

        // A lone & is a line continuation left over from MAD8.
        return (char.IsWhiteSpace(text[0]) || char.IsControl(text[0]) || text[0] == '&' ? null : TokenKind.Symbol, 1);
    }

    private static int NumberLength(ReadOnlySpan<char> text)
    {
        var end = Run(text, 0, letter => letter is (>= '0' and <= '9') or '.');
        return text[end..] is ['e' or 'E' or 'd' or 'D', >= '0' and <= '9', ..]
            or ['e' or 'E' or 'd' or 'D', '+' or '-', >= '0' and <= '9', ..]
            ? Run(text, end + 2, char.IsAsciiDigit)
            : end;
    }

    private static int Run(ReadOnlySpan<char> text, int end, Func<char, bool> belongs)
    {
        while (end < text.Length && belongs(text[end]))
        {
            end++;
        }

        return end;
    }
}
