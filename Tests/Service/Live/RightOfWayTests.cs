using Aia.Physics.Tracking;
using Aia.Service.Live;
using Microsoft.Extensions.Time.Testing;

namespace Aia.Tests.Service.Live;

public sealed class RightOfWayTests
{
    private readonly FakeTimeProvider _clock = new();
    private readonly RightOfWay _way;

    public RightOfWayTests() => _way = new(_clock);

    [Fact]
    public void The_later_stages_wait_until_the_result_has_had_time_to_go_out()
    {
        AssertHeldAfter(150, false);

        _way.Hold(() => AssertHeldAfter(30, true));

        AssertHeldAfter(RightOfWay.SendingTime.TotalMilliseconds - 1, true);
        AssertHeldAfter(1, false);
    }

    [Theory]
    [InlineData(45, 40)]
    [InlineData(60_000, 500)]
    public void They_wait_no_longer_than_they_were_free_nor_for_a_first_stage_that_hangs(double pauseMs, double heldMs)
    {
        _way.Hold(() => AssertHeldAfter(30, false));
        AssertHeldAfter(pauseMs, false);

        _way.Hold(() =>
        {
            AssertHeldAfter(heldMs - 1, true);
            AssertHeldAfter(1, false);
        });

        Assert.False(_way.IsHeld);
    }

    [Fact]
    public async Task A_job_stops_at_its_next_checkpoint_and_then_goes_on()
    {
        var cancellation = TestContext.Current.CancellationToken;
        _clock.Advance(TimeSpan.FromSeconds(1));
        var giveWay = _way.BeginJob();
        _way.Hold(() => { });

        var job = BackgroundThreads.RunAsync("test", () =>
        {
            Checkpoint.GiveWay = giveWay;
            Checkpoint.Pass(cancellation);
            return _way.IsHeld;
        });
        await Task.Delay(100, cancellation);
        _clock.Advance(RightOfWay.SendingTime);

        Assert.False(await job);
    }

    [Fact]
    public void No_more_turns_run_at_once_than_there_are_cores_and_an_idle_core_is_had_at_once()
    {
        var turns = new Turns(cores: 2);

        double[] starts = [.. Enumerable.Range(0, 5).Select(_ => turns.Book(TimeSpan.Zero) / Turns.Length)];

        Assert.Equal([0, 0, 1, 1, 2], starts);
        Assert.Equal(TimeSpan.FromSeconds(1), turns.Book(TimeSpan.FromSeconds(1)));
    }

    private void AssertHeldAfter(double milliseconds, bool isHeld)
    {
        _clock.Advance(TimeSpan.FromMilliseconds(milliseconds));
        Assert.Equal(isHeld, _way.IsHeld);
    }
}
