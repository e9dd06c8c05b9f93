using System.Text;

namespace Aia.Epics.History;

internal static class TextLines
{
    /// <summary>The lines that are not blank, with their numbers.</summary>
    public static IEnumerable<(int Number, string Text)> Lines(this TextReader reader)
    {
        for (var number = 1; reader.ReadLine() is { } text; number++)
        {
            if (!string.IsNullOrWhiteSpace(text))
            {
                yield return (number, text.Plain());
            }
        }
    }

    /// <summary>With ASCII for the no-break spaces of pasted text and the full-width digits of Japanese input methods.</summary>
    public static string Plain(this string text) => Ascii.IsValid(text) ? text : string.Concat(text.Select(letter => letter switch
    {
        '\u00A0' or '\u202F' or '\u3000' => ' ',
        >= '！' and <= '～' => (char)(letter - '！' + '!'),
        _ => letter,
    }));

    /// <summary>Short enough for an error message.</summary>
    public static string Quoted(this string text) => text.Length > 60 ? $"'{text[..60]}…'" : $"'{text}'";
}
