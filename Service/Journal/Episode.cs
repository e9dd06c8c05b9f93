using Aia.Service.Pipeline;

namespace Aia.Service.Journal;

/// <summary>A verdict as the journal holds it.</summary>
/// <param name="Run">The unbroken stretch of writing that it belongs to.</param>
/// <param name="Time">When it was given.</param>
/// <param name="StateTime">Of the result that it is about.</param>
/// <param name="Verdict">What was said.</param>
/// <param name="LossPercent">That result's DA:LOSS.</param>
/// <param name="RunEnd">When its run was last known to go on.</param>
internal sealed record PastVerdict(
    long Run, DateTimeOffset Time, DateTimeOffset StateTime, Verdict Verdict, double? LossPercent, DateTimeOffset RunEnd);

/// <summary>A stretch of time in which all was not well: one line of the event list.</summary>
/// <param name="Start">When it began.</param>
/// <param name="End">Null while it lasts.</param>
/// <param name="Status">The gravest.</param>
/// <param name="Worst">The verdict with that status and the largest loss.</param>
/// <param name="Cause">The change most to blame, if one is known.</param>
internal sealed record Episode(DateTimeOffset Start, DateTimeOffset? End, Status Status, PastVerdict Worst, string? Cause)
{
    /// <summary>A trip passes through a warning on its way in and out. A milder stretch that lasts longer is an event of its own.</summary>
    private static readonly TimeSpan Passing = TimeSpan.FromSeconds(10);

    private static readonly Dictionary<string, Status> Statuses = Enum.GetValues<Status>().ToDictionary(status => status.Label());

    /// <summary>Whether the daemon stopped watching at <see cref="End"/>, so that it may have lasted longer.</summary>
    public bool IsCutOff { get; init; }

    /// <param name="verdicts">In the order in which they were given.</param>
    /// <param name="now">The last one holds until then.</param>
    public static IEnumerable<Episode> Among(IEnumerable<PastVerdict> verdicts, DateTimeOffset now)
    {
        Episode? held = null;
        foreach (var next in Stretches(verdicts))
        {
            var joined = held is { IsCutOff: false } && held.End == next.Start ? Join(held, next, now) : null;
            if (joined is null && held is not null)
            {
                yield return held;
            }

            held = joined ?? next;
        }

        if (held is not null)
        {
            yield return held;
        }
    }

    /// <summary>Each has one status, and lies within one run.</summary>
    private static IEnumerable<Episode> Stretches(IEnumerable<PastVerdict> verdicts)
    {
        Episode? open = null;
        foreach (var past in verdicts)
        {
            // A word that this release does not know cannot be taken for OK.
            var status = Statuses.GetValueOrDefault(past.Verdict.Status, Status.Failed);
            if (open is not null && (open.Worst.Run != past.Run || open.Status != status))
            {
                var hasStopped = open.Worst.Run != past.Run;
                yield return open with { End = Later(open.Start, hasStopped ? open.Worst.RunEnd : past.Time), IsCutOff = hasStopped };
                open = null;
            }

            if (status != Status.Ok)
            {
                var single = new Episode(past.Time, null, status, past, past.Verdict.Cause);
                open = open is null ? single : Merged(open, single);
            }
        }

        if (open is not null)
        {
            yield return open;
        }
    }

    /// <summary>Null where they are two events. A loss never hides behind an outage, however brief it was.</summary>
    private static Episode? Join(Episode first, Episode second, DateTimeOffset now)
    {
        var milder = first.Status.Gravity() < second.Status.Gravity() ? first : second;
        var isPassing = milder.Status == Status.Warning && (milder.End ?? now) - milder.Start < Passing;
        return first.Status == second.Status || isPassing ? Merged(first, second) : null;
    }

    /// <summary>Of two that are as bad, the later counts: the slower stages had their say in it.</summary>
    private static Episode Merged(Episode first, Episode second)
    {
        var (worse, other) = Rank(second).CompareTo(Rank(first)) >= 0 ? (second, first) : (first, second);
        return worse with
        {
            Start = first.Start,
            End = second.End,
            IsCutOff = second.IsCutOff,
            Cause = worse.Cause ?? (other.Status == worse.Status ? other.Cause : null),
        };

        static (int, double) Rank(Episode episode) => (episode.Status.Gravity(), Math.Round(Math.Max(0, episode.Worst.LossPercent ?? 0)));
    }

    private static DateTimeOffset Later(DateTimeOffset one, DateTimeOffset other) => one > other ? one : other;
}
