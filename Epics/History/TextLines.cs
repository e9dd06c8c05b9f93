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
                yield return (number, text);
            }
        }
    }

    /// <summary>Short enough for an error message.</summary>
    public static string Quoted(this string text) => text.Length > 60 ? $"'{text[..60]}…'" : $"'{text}'";
}
