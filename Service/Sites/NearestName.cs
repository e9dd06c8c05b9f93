namespace Aia.Service.Sites;

/// <summary>Finds what a mistyped name was meant to be.</summary>
internal static class NearestName
{
    /// <summary>Longer words are compared by their start, which bounds the work.</summary>
    private const int LongestWord = 100;

    /// <summary>
    /// The candidate that needs the fewest edits, ignoring case; null if there is none within <paramref name="maxEdits"/>.
    /// </summary>
    public static string? Of(string word, IEnumerable<string> candidates, int maxEdits = int.MaxValue) => candidates
        .Select(candidate => (Name: candidate, Edits: Edits(Clip(word), Clip(candidate))))
        .Where(match => match.Edits <= maxEdits)
        .OrderBy(match => match.Edits)
        .ThenByDescending(match => Clip(match.Name).AsSpan().CommonPrefixLength(Clip(word)))
        .Select(match => match.Name)
        .FirstOrDefault();

    /// <summary>The end of a message: "; did you mean 'x'?", or nothing.</summary>
    public static string Hint(string word, IEnumerable<string> candidates, int maxEdits = int.MaxValue) =>
        Of(word, candidates, maxEdits) is { } nearest ? $"; did you mean '{nearest}'?" : "";

    private static string Clip(string word) => word[..Math.Min(word.Length, LongestWord)].ToUpperInvariant();

    private static int Edits(string from, string to)
    {
        int[] row = [.. Enumerable.Range(0, to.Length + 1)];
        foreach (var letter in from)
        {
            var diagonal = row[0]++;
            for (var j = 1; j < row.Length; j++)
            {
                (diagonal, row[j]) = (row[j], Math.Min(Math.Min(row[j], row[j - 1]) + 1, diagonal + (letter == to[j - 1] ? 0 : 1)));
            }
        }

        return row[^1];
    }
}
