using System.Globalization;
using Aia.Epics.ChannelAccess;
using Aia.Service.Advice;
using Aia.Tests.Service.Live;
using Aia.Tests.Service.Web;

namespace Aia.Tests.Service.Advice;

public class AdviceDaemonTests
{
    [Fact]
    public async Task Advice_is_asked_for_by_PV_names_its_state_and_is_marked_once_the_machine_moves()
    {
        await using var machine = await SmallMachine.StartAsync(
            "--advice:steps=16",
            "--advice:chromaticityTolerance=20",
            "--alarms:chromaticityChange:minor=50",
            "--alarms:chromaticityChange:major=60");
        var watch = machine.Watch;
        await watch.UntilAsync("ADVICE:STATE", (int)AdviceState.Idle);

        await watch.WriteAsync("ADVICE:START", new(1));

        // With the chromaticity free, the weakest sextupoles that are allowed are best, and the aperture goes as one over them.
        // The search sees it on a grid of 2 %.
        await watch.UntilAsync("ADVICE:STATE", (int)AdviceState.Advised);
        var settings = await watch.UntilSaysAsync("ADVICE:SETTINGS", "SF:SP=");
        var gain = await watch.UntilAsync("ADVICE:GAIN", sample => sample.Alarm == default);
        Assert.InRange(double.Parse(settings.Value.Text["SF:SP=".Length..], CultureInfo.InvariantCulture), 420, 420 * 1.02);
        Assert.Equal((default, 600), (settings.Alarm, machine.Sextupole.Sample.Value.Number));
        Assert.Equal(100 * ((1 / 0.7) - 1), gain.Value.Number, 8.0);

        machine.Sextupole.Post(new(590));

        await watch.UntilAsync("ADVICE:OUTDATED", 1);
        await watch.UntilSaysAsync("ADVICE:MESSAGE", "has changed since");
        await watch.UntilAsync("ADVICE:SETTINGS", sample => sample.Alarm.Severity == AlarmSeverity.Minor);
        await watch.UntilAsync("ADVICE:DA:TRACKED:X:PLUS", sample => sample.Alarm.Severity == AlarmSeverity.Minor);
    }

    [Fact]
    public async Task A_long_search_shows_progress_and_can_be_cancelled()
    {
        await using var machine = await SmallMachine.StartAsync();
        await Assert.ThrowsAnyAsync<Exception>(() => machine.Watch.WriteAsync("ADVICE:REQUEST", PvValue.LongText("seconds=never", 100)));

        await machine.Watch.WriteAsync("ADVICE:REQUEST", PvValue.LongText("steps=1000000 seconds=600", 100));
        await machine.Watch.UntilAsync("ADVICE:PROGRESS", sample => sample.Value.Number > 0);
        await machine.Watch.WriteAsync("ADVICE:CANCEL", new(1));

        await machine.Watch.UntilAsync("ADVICE:STATE", (int)AdviceState.Idle);
    }

    [Fact]
    public async Task Advice_is_asked_for_read_and_downloaded_over_HTTP()
    {
        await using var demo = new RunningDemo("--quiet-machine");
        await demo.StartAsync();
        var cancellation = TestContext.Current.CancellationToken;
        Assert.Equal(400, (await demo.PostAsync("api/advice", """{"seconds": 3}""")).Status);
        Assert.Equal(404, (int)(await demo.Http.GetAsync("api/advice.csv", cancellation)).StatusCode);

        Assert.Equal(200, (await demo.PostAsync("api/advice", """{"request": "steps=16 DEMO:P2:SH3:I-SP=0"}""")).Status);

        var advice = await demo.GetAsync("api/advice");
        for (var deadline = Eventually.Deadline; advice["after"] is null; await Task.Delay(100, deadline))
        {
            advice = await demo.GetAsync("api/advice");
        }

        Assert.Equal("ADVISED", (string?)advice["state"]);
        Assert.InRange((double)advice["gainPercent"]!, 10, 1000);
        Assert.Contains("DEMO:P2:SH3:I-SP,0,0,0", await demo.Http.GetStringAsync("api/advice.csv", cancellation));
        Assert.StartsWith("# Snapshot name:", await demo.Http.GetStringAsync("api/advice.snp", cancellation));
    }
}
