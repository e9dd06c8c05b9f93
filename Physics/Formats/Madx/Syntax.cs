using Aia.Physics.Files;

namespace Aia.Physics.Formats.Madx;

/// <summary>One of a statement's <c>name=value</c> or <c>name:=value</c> parts. A bare name has no value.</summary>
internal sealed record Setting(string Name, ArraySegment<Token> Value, bool Deferred, SourceLocation Location)
{
    /// <summary>A name or a path, quoted or not.</summary>
    public string Text => string.Concat(Value.Select(token => token.Text));

    /// <summary>A flag is set by its bare name, and cleared by a minus before it.</summary>
    public bool IsNegated { get; init; }
}

/// <summary>Finds the structure in a run of tokens.</summary>
internal static class Syntax
{
    /// <summary>The index of the first such symbol outside brackets, or −1.</summary>
    public static int IndexOutsideBrackets(this ArraySegment<Token> tokens, string symbol)
    {
        for (var (i, depth) = (0, 0); i < tokens.Count; i++)
        {
            if (tokens[i].Kind == TokenKind.Symbol)
            {
                depth -= tokens[i].Text is ")" or "}" ? 1 : 0;
                if (depth <= 0 && tokens[i].Text == symbol)
                {
                    return i;
                }

                depth += tokens[i].Text is "(" or "{" ? 1 : 0;
            }
        }

        return -1;
    }

    /// <summary>The parts between commas, without empty ones.</summary>
    public static IEnumerable<ArraySegment<Token>> Items(this ArraySegment<Token> tokens)
    {
        while (tokens.Count > 0)
        {
            var comma = tokens.IndexOutsideBrackets(",");
            if (comma != 0)
            {
                yield return comma < 0 ? tokens : tokens[..comma];
            }

            tokens = tokens[(comma < 0 ? tokens.Count : comma + 1)..];
        }
    }

    /// <summary>Takes a bracketed group off the front, and returns what is inside it.</summary>
    public static ArraySegment<Token> TakeGroup(ref ArraySegment<Token> tokens, string open, string close, SourceLocation location)
    {
        var end = tokens is [var first, ..] && first.Is(open) ? tokens.IndexOutsideBrackets(close) : -1;
        var inside = end > 0 ? tokens[1..end] : throw new InputException(location, $"expected {open} … {close}");
        tokens = tokens[(end + 1)..];
        return inside;
    }

    public static List<Setting> Settings(this ArraySegment<Token> tokens) =>
    [
        .. tokens.Items().Select(item => item switch
        {
            [{ Kind: TokenKind.Name } name] => new Setting(name.Text.ToLowerInvariant(), item[..0], false, name.Location),
            [{ Text: "-" }, { Kind: TokenKind.Name } name] =>
                new(name.Text.ToLowerInvariant(), item[..0], false, name.Location) { IsNegated = true },
            [{ Kind: TokenKind.Name } name, { Text: "=" or ":=" } sign, _, ..] =>
                new(name.Text.ToLowerInvariant(), item[2..], sign.Text == ":=", name.Location),
            [{ Kind: TokenKind.Name } name, { Text: ":" }, { Text: "=" }, _, ..] =>
                new(name.Text.ToLowerInvariant(), item[3..], true, name.Location),
            _ => throw new InputException(
                item[0].Location, $"expected NAME=VALUE at '{item.Excerpt()}'; is a comma or a semicolon missing?"),
        }),
    ];

    public static Setting? Find(this List<Setting> settings, string name) => settings.FindLast(setting => setting.Name == name);

    public static string Excerpt(this ArraySegment<Token> tokens) =>
        string.Join(' ', tokens.Take(6).Select(token => token.Text[..Math.Min(token.Text.Length, 40)]));
}
