namespace Aia.Physics.Files;

/// <summary>Keeps users' text from acting on a terminal or forging a line of a log.</summary>
internal static class UserText
{
    /// <summary>With each control character, line breaks included, written as its escape.</summary>
    public static string OnOneLine(this string text) => text.Any(IsControl)
        ? string.Concat(text.Select(letter => letter switch
        {
            '\n' => @"\n",
            '\r' => @"\r",
            '\t' => @"\t",
            _ => IsControl(letter) ? $@"\u{(int)letter:x4}" : $"{letter}",
        }))
        : text;

    /// <summary>As <see cref="OnOneLine"/>, for a text whose line breaks are its own.</summary>
    public static string Printable(this string text) => string.Join('\n', text.Split('\n').Select(OnOneLine));

    /// <summary>For a name: a heading that was wrapped in its cell has a line break where a space is meant.</summary>
    public static string AsName(this string text) => text.ReplaceLineEndings(" ").Replace('\t', ' ').OnOneLine();

    private static bool IsControl(char letter) => char.IsControl(letter) || letter is '\u2028' or '\u2029';
}
