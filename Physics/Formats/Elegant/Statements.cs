using System.Text;
using Aia.Physics.Files;

namespace Aia.Physics.Formats.Elegant;

/// <summary>Cuts elegant's text into statements, and a statement into its parts.</summary>
internal static class Statements
{
    /// <summary>Without comments or line breaks. Outside quotes and RPN, blanks are gone and letters are capitals.</summary>
    public static IEnumerable<(string Text, SourceLocation Location)> Of(string path, string text)
    {
        var (statement, number, first, quoted) = (new StringBuilder(), 0, 0, false);
        using var reader = new StringReader(text);
        while (reader.ReadLine()?.Trim() is { } line)
        {
            number++;
            first = statement.Length == 0 ? number : first;
            var verbatim = statement.Length > 0 ? statement[0] is '%' or '#' : line.StartsWith('%') || line.StartsWith('#');
            var before = statement.Length;
            foreach (var c in line)
            {
                quoted ^= c == '"';
                if (c == '!' && !quoted)
                {
                    break;
                }

                if (quoted || verbatim || !(char.IsWhiteSpace(c) || char.IsControl(c)))
                {
                    statement.Append(quoted || verbatim ? c : char.ToUpperInvariant(c));
                }
            }

            while (statement.Length > before && char.IsWhiteSpace(statement[^1]))
            {
                statement.Length--;
            }

            if (statement.Length > before && statement[^1] == '&')
            {
                statement.Length--;
            }
            else if (statement.Length > before)
            {
                yield return quoted
                    ? throw new InputException(new(path, first), "a quote is not closed")
                    : (statement.ToString().TrimEnd(';'), new(path, first));
                statement.Clear();
            }
        }

        if (statement.Length > 0)
        {
            throw new InputException(new(path, first), "the file ends in the middle of a statement");
        }
    }

    /// <summary>Splits at a separator that is outside quotes and brackets. Empty parts are dropped.</summary>
    public static List<string> Split(string text, char separator, SourceLocation location, int most = int.MaxValue)
    {
        var (parts, start, depth, quoted) = (new List<string>(), 0, 0, false);
        for (var i = 0; i < text.Length && parts.Count + 1 < most && depth >= 0; i++)
        {
            quoted ^= text[i] == '"';
            depth += quoted ? 0 : text[i] == '(' ? 1 : text[i] == ')' ? -1 : 0;
            if (text[i] == separator && !quoted && depth == 0)
            {
                parts.Add(text[start..i]);
                start = i + 1;
            }
        }

        parts.Add(text[start..]);
        parts.RemoveAll(part => part.Length == 0);
        return depth == 0 ? parts : throw new InputException(location, "the brackets do not match");
    }

    public static string Unquote(string text) => text.Trim('"');
}
