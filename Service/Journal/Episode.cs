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
    /// <summary>The estimate of the aperture jitters by this much.</summary>
    private const double SameLossPercent = 5;

    /// <summary>A trip passes through a warning on its way in and out. A milder stretch that lasts longer is an event of its own.</summary>
    private static readonly TimeSpan Passing = TimeSpan.FromSeconds(10);

    private static readonly Dictionary<string, Status> Statuses = Enum.GetValues<Status>().ToDictionary(status => status.Label());

    /// <summary>Whether the daemon stopped watching at <see cref="End"/>, so that it may have lasted longer.</summary>
    public bool IsCutOff { get; init; }

    private TimeSpan WorstHeld { get; init; }

    /// <param name="verdicts">In the order in which they were given.</param>
    /// <param name="now">The last one holds until then.</param>
    public static IEnumerable<Episode> Among(IEnumerable<PastVerdict> verdicts, DateTimeOffset now)
    {
        Episode? held = null;
        foreach (var next in Stretches(verdicts, now))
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

    /// <summary>One for each run of verdicts with one status other than OK.</summary>
    private static IEnumerable<Episode> Stretches(IEnumerable<PastVerdict> verdicts, DateTimeOffset now)
    {
        Episode? open = null;
        foreach (var single in Singles(verdicts, now))
        {
            if (open is not null && (open.IsCutOff || open.Status != single.Status))
            {
                yield return open;
                open = null;
            }

            if (single.Status != Status.Ok)
            {
                open = open is null ? single : Merged(open, single);
            }
        }

        if (open is not null)
        {
            yield return open;
        }
    }

    /// <summary>Each verdict, for as long as it held.</summary>
    private static IEnumerable<Episode> Singles(IEnumerable<PastVerdict> verdicts, DateTimeOffset now)
    {
        PastVerdict? last = null;
        foreach (var next in verdicts.Append<PastVerdict?>(null))
        {
            if (last is not null)
            {
                // A word that this release does not know cannot be taken for OK.
                var status = Statuses.GetValueOrDefault(last.Verdict.Status, Status.Failed);
                var hasStopped = next is not null && next.Run != last.Run;
                var end = next is null ? (DateTimeOffset?)null : Later(last.Time, hasStopped ? last.RunEnd : next.Time);
                yield return new(last.Time, end, status, last, last.Verdict.Cause)
                {
                    IsCutOff = hasStopped,
                    WorstHeld = (end ?? now) - last.Time,
                };
            }

            last = next;
        }
    }

    /// <summary>Null where they are two events. A loss never hides behind an outage, however brief it was.</summary>
    private static Episode? Join(Episode first, Episode second, DateTimeOffset now)
    {
        var milder = first.Status.Gravity() < second.Status.Gravity() ? first : second;
        var isPassing = milder.Status == Status.Warning && (milder.End ?? now) - milder.Start < Passing;
        return first.Status == second.Status || isPassing ? Merged(first, second) : null;
    }

    /// <summary>
    /// Of two verdicts on one result the later counts, since the slower stages had their say in it. Of two results that are about as
    /// bad, the one that held longer counts: a slow stage's alarm outlives the fault by a moment, on a state that is sound again.
    /// </summary>
    private static Episode Merged(Episode first, Episode second)
    {
        var isSameResult = first.Status == second.Status && first.Worst.StateTime == second.Worst.StateTime;
        var moreLoss = (second.Worst.LossPercent ?? 0) - (first.Worst.LossPercent ?? 0);
        var isSecondWorse = first.Status != second.Status ? second.Status.Gravity() > first.Status.Gravity()
            : Math.Abs(moreLoss) > SameLossPercent ? moreLoss > 0
            : isSameResult || second.WorstHeld > first.WorstHeld;
        var (worse, other) = isSecondWorse ? (second, first) : (first, second);
        return worse with
        {
            Start = first.Start,
            End = second.End,
            IsCutOff = second.IsCutOff,
            WorstHeld = isSameResult ? first.WorstHeld + second.WorstHeld : worse.WorstHeld,
            Cause = worse.Cause ?? (other.Status == worse.Status ? other.Cause : null),
        };
    }

    private static DateTimeOffset Later(DateTimeOffset one, DateTimeOffset other) => one > other ? one : other;
}
