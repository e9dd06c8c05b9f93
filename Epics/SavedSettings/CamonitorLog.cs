using System.Text.RegularExpressions;
using Aia.Epics.History;

namespace Aia.Epics.SavedSettings;

/// <summary>The output of <c>camonitor</c>, with server or client time stamps.</summary>
internal static partial class CamonitorLog
{
    public static bool Recognises(string line) => Line().IsMatch(line);

    /// <param name="reader">The text.</param>
    /// <param name="times">For its local times.</param>
    /// <param name="warn">Told of each line that is skipped, and of coarse numbers.</param>
    public static IEnumerable<Sample> Read(TextReader reader, TimeReader times, Action<string> warn)
    {
        var (latest, digits, lastOf) = (default(DateTimeOffset), new DigitCount(), new Dictionary<string, Sample>());
        foreach (var (number, text) in reader.Lines())
        {
            if (Line().Match(text) is not { Success: true, Groups: var parts })
            {
                warn($"line {number} is skipped, since it is no PV with a time stamp: {text.Quoted()}");
                continue;
            }

            var (pv, separator) = (parts["pv"].Value, parts["separator"].Value);
            var time = parts["time"].Success ? times.Read(parts["time"].Value, number) : latest;
            latest = time > latest ? time : latest;

            // Lines are in the order of arrival, and a PV that comes back repeats its old stamp.
            if (lastOf.TryGetValue(pv, out var last) && time < last.Time)
            {
                time = last.State == SampleState.Disconnected ? latest : last.Time;
            }

            var words = parts["rest"].Value.Split([" ", "\t", separator], StringSplitOptions.RemoveEmptyEntries);
            digits.Add(words.FirstOrDefault(""));
            lastOf[pv] = ToSample(pv, time, words);
            yield return lastOf[pv];
        }

        digits.WarnIfCoarse("camonitor", warn);
    }

    /// <summary>From the words after a line's name and stamp.</summary>
    public static Sample ToSample(string pv, DateTimeOffset time, string[] words)
    {
        var hasAlarm = words is [.., _, "NO_ALARM" or "MINOR" or "MAJOR" or "INVALID"];
        var (value, status, severity) = hasAlarm ? (words[..^2], words[^2], words[^1]) : (words, "", "");
        return value switch
        {
            ["***", ..] => Sample.Lost(pv, time),
            [var count, .. var elements] when elements.Length > 1 && count == $"{elements.Length}" =>
                Sample.Of(pv, time, elements).WithAlarm(severity, status),
            _ => Sample.Of(pv, time, string.Join(' ', value)).WithAlarm(severity, status),
        };
    }

    /// <summary>With both stamps, the client's is the one in brackets, and the server's is taken.</summary>
    [GeneratedRegex(@"^\s*(?<pv>[^\s,;|#""][^\s,;|]*) *(?<separator>[\s,;|])\s*"
        + @"(?:(?:\(?(?<time>\d{4}-\d\d-\d\d \d\d:\d\d:\d\d(?:\.\d+)?)\)?|<undefined>)"
        + @"(?:\s*\([-\d :.]+\))?|(?=\*\*\*))(?<rest>.*)$")]
    private static partial Regex Line();
}
