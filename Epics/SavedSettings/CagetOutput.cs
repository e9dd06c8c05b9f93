using System.Text.RegularExpressions;
using Aia.Epics.History;

namespace Aia.Epics.SavedSettings;

/// <summary>The output of <c>caget</c>: a name and its value on each line, with no time.</summary>
internal static partial class CagetOutput
{
    /// <summary>The PV of a line that has one with a number, or null.</summary>
    public static string? PvOf(string line) => Words(line) is [var pv, var value, ..] && Sample.ParseNumber(value) is not null ? pv : null;

    /// <param name="reader">The text.</param>
    /// <param name="warn">Told of each line that is skipped, and of coarse numbers.</param>
    public static Snapshot Read(TextReader reader, Action<string> warn)
    {
        var (values, digits) = (ImmutableArray.CreateBuilder<Sample>(), new DigitCount());
        foreach (var (number, text) in Snapshot.Lines(reader).Where(line => !line.Text.TrimStart().StartsWith('#')))
        {
            if (NotFound().Match(text) is { Success: true } absent)
            {
                values.Add(Sample.Lost(absent.Groups["pv"].Value, default));
            }
            else if (Words(text) is [var pv, _, ..] words)
            {
                digits.Add(words[1]);
                values.Add(CamonitorLog.ToSample(pv, default, words[1..]));
            }
            else
            {
                warn($"line {number} is skipped, since it is no PV with a value: {text.Quoted()}");
            }
        }

        digits.WarnIfCoarse("caget", warn);
        return new(null, values.DrainToImmutable());
    }

    private static string[] Words(string line) => line.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);

    [GeneratedRegex("^Channel connect timed out: '(?<pv>.+)' not found")]
    private static partial Regex NotFound();
}
