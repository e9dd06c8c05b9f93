using System.Text.RegularExpressions;
using Aia.Epics.History;

namespace Aia.Epics.SavedSettings;

/// <summary>An autosave <c>.sav</c> file.</summary>
internal static partial class AutosaveFile
{
    public static bool Recognises(string line) => Banner().IsMatch(line);

    public static Snapshot Read(TextReader reader, TimeReader times)
    {
        var (values, time) = (ImmutableArray.CreateBuilder<Sample>(), (DateTimeOffset?)null);
        foreach (var (number, text) in Snapshot.Lines(reader))
        {
            if (text.Trim() == "<END>")
            {
                return new(time, values.DrainToImmutable());
            }

            if (Recognises(text))
            {
                time = Stamp().Match(text) is { Success: true } stamp ? times.TryRead(stamp.Result("20${1}-$2-$3 $4:$5:$6"), number) : null;
            }
            else if (Entry().Match(text) is { Success: true, Groups: var entry })
            {
                var (pv, value) = (entry["pv"].Value, entry["value"].Value.Trim());
                values.Add(entry["unread"].Success ? Sample.Lost(pv, default)
                    : value.StartsWith("@array@", StringComparison.Ordinal) ? Sample.Of(
                        pv, default, [.. Element().Matches(value).Select(element => element.Groups[1].Value)])
                    : Sample.Of(pv, default, value));
            }
        }

        throw new HistoryException(0, "the file lacks its <END> line, so it is incomplete; try its .savB copy");
    }

    [GeneratedRegex(@"^\s*#\s*(save/restore|autosave)\s+[VR]?\d", RegexOptions.IgnoreCase)]
    private static partial Regex Banner();

    [GeneratedRegex(@"(\d\d)(\d\d)(\d\d)-(\d\d)(\d\d)(\d\d)\s*$")]
    private static partial Regex Stamp();

    [GeneratedRegex(@"^\s*(?<unread>#)?(?<pv>[^\s#!]\S*)(?<value>.*)$")]
    private static partial Regex Entry();

    [GeneratedRegex(@"""((?:[^""\\]|\\.)*)""")]
    private static partial Regex Element();
}
