using System.Text;
using Aia.Physics.Files;

namespace Aia.Physics.Formats.Madx;

/// <summary>
/// Puts MAD8 into MAD-X's words. A statement ends with its line unless an &amp; continues it, and every value is deferred.
/// </summary>
internal static class Mad8Syntax
{
    /// <summary>What opens a block that defines nothing, and what closes it.</summary>
    private static readonly Dictionary<string, string> Blocks = new(StringComparer.OrdinalIgnoreCase)
    {
        ["subroutine"] = "endsubroutine",
        ["do"] = "enddo",
        ["cell"] = "endmatch",
        ["match"] = "endmatch",
        ["harmon"] = "endharm",
        ["track"] = "endtrack",
    };

    public static ArraySegment<Token> Translate(string text, SourceLocation start, ReadLog log)
    {
        var translated = new List<Token>();
        (string Word, SourceLocation From)? awaited = null;
        foreach (var statement in Statements(Token.Split(WithSemicolons(text), start)))
        {
            var command = statement is [_, { Text: ":" }, var labelled, ..] && labelled.Is("subroutine") ? labelled : statement[0];
            var isCommand = command != statement[0] || statement is not [_, { Text: ":" or ":=" or "=" or "(" or "[" }, ..];
            if (awaited is var (word, _))
            {
                awaited = command.Is(word) ? null : awaited;
            }
            else if (isCommand && Blocks.TryGetValue(command.Text, out var end))
            {
                awaited = (end, command.Location);
                log.Note(command.Location, command.Text, "is not run, so the strengths are those from before it");
            }
            else
            {
                translated.AddRange(Reworded(WithArrows(statement)));
                translated.Add(Symbol(";", command));
            }
        }

        return awaited is var (missing, from)
            ? throw new InputException(from, $"this block has no {missing.ToUpperInvariant()}")
            : translated.ToArray();
    }

    /// <summary>Turns a multipole's K0L, T0, K1L, T1… into the lists KNL and KSL.</summary>
    public static void GatherMultipoles(Dictionary<string, double[]> numbers)
    {
        var (normal, skew) = (new double[ElementConversions.MaxOrder + 1], new double[ElementConversions.MaxOrder + 1]);
        for (var n = 0; n < normal.Length; n++)
        {
            numbers.Remove($"k{n}l", out var strength);
            numbers.Remove($"t{n}", out var tilt);
            var (sin, cos) = Math.SinCos((n + 1) * (tilt?.FirstOrDefault() ?? 0));
            (normal[n], skew[n]) = (cos * (strength?.FirstOrDefault() ?? 0), -sin * (strength?.FirstOrDefault() ?? 0));
        }

        numbers.TryAdd("knl", normal);
        numbers.TryAdd("ksl", skew);
    }

    /// <summary>Without comments and titles. Every line keeps its number.</summary>
    private static string WithSemicolons(string text)
    {
        var (result, commentDepth, inTitle) = (new StringBuilder(), 0, false);
        foreach (var line in text.AsSpan().EnumerateLines())
        {
            var (code, continued) = CodeOf(line);
            commentDepth += IsCommand(code, "comment") ? 1 : 0;
            var isSkipped = commentDepth > 0 || inTitle || IsCommand(code, "title");
            commentDepth -= commentDepth > 0 && IsCommand(code, "endcomment") ? 1 : 0;

            // TITLE alone takes the next line.
            inTitle = IsCommand(code, "title") && (continued || code.TrimEnd(',').Length == "title".Length);
            result.Append(isSkipped ? "" : code).Append(isSkipped || continued || code.Length == 0 ? "\n" : ";\n");
        }

        return result.ToString();

        static bool IsCommand(string code, string word) => code.StartsWith(word, StringComparison.OrdinalIgnoreCase)
            && code.AsSpan(word.Length) is [] or [',' or ' ' or '\t' or '"', ..]
            && code.AsSpan(word.Length).TrimStart() is not [':' or '=', ..];
    }

    private static (string Code, bool Continued) CodeOf(ReadOnlySpan<char> line)
    {
        var quoted = false;
        for (var i = 0; i < line.Length; i++)
        {
            quoted ^= line[i] == '"';
            if (!quoted && line[i] is '!' or '&')
            {
                return (line[..i].Trim().ToString(), line[i] == '&');
            }
        }

        return (line.Trim().ToString(), false);
    }

    private static IEnumerable<Token[]> Statements(ArraySegment<Token> tokens)
    {
        var start = 0;
        for (var i = 0; i <= tokens.Count; i++)
        {
            if (i == tokens.Count || tokens[i].Is(";"))
            {
                if (i > start)
                {
                    yield return [.. tokens[start..i]];
                }

                start = i + 1;
            }
        }
    }

    /// <summary>Q[K1] becomes Q->K1.</summary>
    private static Token[] WithArrows(Token[] statement)
    {
        var result = new List<Token>();
        for (var i = 0; i < statement.Length; i++)
        {
            if (statement.AsSpan(i) is [{ Text: "[" } bracket, { Kind: TokenKind.Name } attribute, { Text: "]" }, ..])
            {
                result.AddRange(Symbol("->", bracket), attribute);
                i += 2;
            }
            else
            {
                result.Add(statement[i]);
            }
        }

        return [.. result];
    }

    private static IEnumerable<Token> Reworded(Token[] statement) => statement switch
    {
        [var set, { Text: "," }, .. var rest] when set.Is("set") => Assignment(rest),
        [var set, { Kind: TokenKind.Name }, ..] when set.Is("set") => Assignment(statement[1..]),
        [var name, { Text: ":" }, var kind, { Text: "=" or "," or ":=" }, .. var value] when kind.Is("constant") || kind.Is("parameter") =>
            [name, Symbol(":=", name), .. value],
        [_, { Text: ":" }, var kind, ..] when kind.Is("sigma0") || kind.Is("string") => [],
        [var name, { Text: ":" } colon, var kind, .. var rest] when kind.Is("wire") || kind.Is("profile") || kind.Is("prof") =>
            Deferred([name, colon, kind with { Text = "instrument" }, .. rest]),
        [var call, ..] when call.Is("call") => statement.Select(token => token.Is("filename") ? token with { Text = "file" } : token),
        _ => Deferred(statement),
    };

    /// <summary>SET evaluates at once.</summary>
    private static Token[] Assignment(Token[] targetAndValue)
    {
        var targetLength = targetAndValue is [_, { Text: "->" }, _, ..] ? 3 : Math.Min(1, targetAndValue.Length);
        var value = targetAndValue[targetLength..].SkipWhile(token => token.Is(",") || token.Is("="));
        return targetLength == 0 ? [] : [.. targetAndValue[..targetLength], Symbol("=", targetAndValue[0]), .. value];
    }

    private static IEnumerable<Token> Deferred(Token[] statement) => statement.Select(token => token.Is("=") ? Symbol(":=", token) : token);

    private static Token Symbol(string text, Token near) => new(TokenKind.Symbol, text, near.Location);
}
