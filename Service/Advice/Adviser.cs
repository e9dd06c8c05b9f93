using Aia.Service.Pipeline;

namespace Aia.Service.Advice;

/// <summary>Runs a search within its steps and its time, and confirms the result. It only ever reads a snapshot of the machine.</summary>
/// <param name="runner">It has the threads.</param>
/// <param name="clock">The time allowed counts from the making of this.</param>
internal sealed class Adviser(StageRunner runner, TimeProvider clock)
{
    /// <summary>The confirmation is left this many times what it took to judge the unchanged ring, but at most half of the time.</summary>
    private const double ReserveFactor = 1.5;

    private const double SearchShare = 0.9;

    private readonly long _start = clock.GetTimestamp();

    private double Seconds => clock.GetElapsedTime(_start).TotalSeconds;

    /// <summary><paramref name="watch"/> is told after each round how things stand. The rest is as for <see cref="AdviceCase"/>.</summary>
    public AdviceAnswer Advise(
        AdviceRequest request, View now, IEnumerable<Stage> stages, Action<AdviceAnswer> watch, CancellationToken cancellation)
    {
        var options = request.Options;
        var own = new AdviceCase(runner, request, now, stages, cancellation);
        if (own.Search is not { } search)
        {
            return own.Unchanged with { Seconds = Seconds };
        }

        var endSeconds = options.Seconds - Math.Min(ReserveFactor * Seconds, options.Seconds / 2);
        do
        {
            search.Round(runner.Tracking.Parallelism(cancellation));
            var gain = search.Finalists.FirstOrDefault()?.Reaches.SmallerSideM(0) / search.Referee.Before.SmallerSideM(0);
            var found = gain > 1 ? $": the best so far, not yet confirmed, gains {100 * (gain - 1):F0} %" : "";
            Tell(
                AdviceState.Searching,
                $"Searching{found}.",
                SearchShare * Math.Min(1, Math.Max((double)search.Steps / options.Steps, Seconds / endSeconds)));
        }
        while (search.Steps < options.Steps && Seconds < endSeconds);

        Tell(AdviceState.Confirming, "Confirming by full tracking.", SearchShare);
        return own.Choose(search.Finalists, cancellation) with
        {
            Progress = 1,
            Steps = search.Steps,
            IsCutShort = search.Steps < options.Steps,
            Seconds = Seconds,
        };

        void Tell(AdviceState state, string message, double progress) =>
            watch(own.Unchanged with { State = state, Message = message, Progress = progress, Steps = search.Steps, Seconds = Seconds });
    }
}
