using Aia.Service.Journal;
using Aia.Service.Pipeline;

namespace Aia.Tests.Service.Journal;

public class EpisodeTests
{
    private static readonly DateTimeOffset Start = new(2026, 3, 1, 0, 0, 0, TimeSpan.Zero);

    [Fact]
    public void A_trip_with_its_passing_warnings_is_one_event_at_its_worst()
    {
        var episode = Assert.Single(Among(
            At(0, "OK"), At(100, "WARNING"), At(101, "ALARM", 40), At(102, "ALARM", 96, "SM2"), At(103, "ALARM", 96.2),
            At(150, "ALARM", 30, "other"), At(160, "WARNING", 12), At(162, "OK")));

        Assert.Equal((100, 162, Status.Alarm), Summary(episode));
        Assert.Equal((96.2, "SM2"), (episode.Worst.LossPercent, episode.Cause));
    }

    [Fact]
    public void A_slow_stages_alarm_that_outlives_the_fault_is_not_taken_for_its_worst()
    {
        var ranked = At(12, "ALARM", 0, "RF") with { StateTime = Start.AddSeconds(10) };

        var episode = Assert.Single(Among(At(10, "ALARM", 0), ranked, At(50, "ALARM", 2), At(58, "OK")));

        Assert.Equal(ranked, episode.Worst);
    }

    [Fact]
    public void A_standing_warning_does_not_swallow_the_trips_within_it()
    {
        var episodes = Among(At(0, "WARNING"), At(100, "ALARM"), At(110, "WARNING"), At(500, "UNSTABLE"), At(520, "WARNING"));

        Assert.Equal(
            [(0, 100, Status.Warning), (100, 110, Status.Alarm), (110, 500, Status.Warning), (500, 520, Status.Unstable),
                (520, null, Status.Warning)],
            episodes.Select(Summary));
    }

    [Fact]
    public void A_brief_alarm_does_not_hide_behind_an_outage() => Assert.Equal(
        [(10, 12, Status.Alarm), (12, 60, Status.BadInputs)], Among(At(10, "ALARM"), At(12, "BAD_INPUTS"), At(60, "OK")).Select(Summary));

    [Fact]
    public void An_event_ends_where_the_daemon_stopped_watching()
    {
        var episodes = Among(At(10, "ALARM") with { RunEnd = Start.AddSeconds(50) }, At(300, "ALARM") with { Run = 2 });

        Assert.Equal([(10, 50, Status.Alarm), (300, null, Status.Alarm)], episodes.Select(Summary));
        Assert.Equal([true, false], episodes.Select(episode => episode.IsCutOff));
    }

    private static List<Episode> Among(params PastVerdict[] verdicts) => [.. Episode.Among(verdicts, Start.AddSeconds(1000))];

    private static PastVerdict At(double seconds, string status, double? loss = null, string? cause = null) =>
        new(Run: 1, Start.AddSeconds(seconds), Start.AddSeconds(seconds), new(status, "", cause), loss, Start.AddSeconds(1000));

    private static (double, double?, Status) Summary(Episode episode) =>
        ((episode.Start - Start).TotalSeconds, (episode.End - Start)?.TotalSeconds, episode.Status);
}
