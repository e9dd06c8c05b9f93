using System.Net;
using Aia.Epics.ChannelAccess;
using Aia.Physics.Files;
using Aia.Service.Pipeline;
using Aia.Service.Sites.Options;
using Aia.Service.Stages;

namespace Aia.Tests.Service.Live;

public class DaemonTests
{
    [Fact]
    public async Task All_PVs_of_a_result_share_one_stamp_and_the_counter_comes_last()
    {
        await using var machine = await SmallMachine.StartAsync();
        string[] names = [.. machine.Daemon.Board.View.Catalogue.Pvs.Where(pv => pv.Group == FirstStage.Group).Select(pv => pv.Name)];
        await Task.WhenAll(names.Select(name => machine.Watch.UntilAsync(name, _ => true)));
        var before = await machine.Watch.NumberAsync("SEQ");

        await machine.Watch.WriteAsync("RECOMPUTE", new(1));

        var counter = await machine.Watch.UntilAsync("SEQ", before + 1);
        string[] posted = [.. machine.Watch.Updates.Where(update => update.Sample.Time == counter.Time).Select(update => update.Name)];
        Assert.Equal(names, posted);
        Assert.Equal("SEQ", posted[^1]);
    }

    [Fact]
    public async Task An_unstable_setting_is_INVALID_and_named_and_the_next_good_one_recovers()
    {
        await using var machine = await SmallMachine.StartAsync();

        machine.Focusing.Post(new(1.5));

        Assert.Equal(AlarmSeverity.Major, (await machine.UntilAsync(Status.Unstable)).Alarm.Severity);
        await machine.Watch.UntilSaysAsync("MESSAGE", "horizontal motion is unstable");
        await AssertNoHealthyNumberAsync(machine);
        await machine.FollowsAsync(SmallMachine.DesignK1L);
        await machine.UntilAsync(Status.Ok);
    }

    [Theory]
    [InlineData(double.NaN, AlarmSeverity.None, "reads NaN")]
    [InlineData(600, AlarmSeverity.Invalid, "is INVALID")]
    public async Task A_bad_input_makes_every_number_INVALID(double value, AlarmSeverity severity, string reason)
    {
        await using var machine = await SmallMachine.StartAsync();

        machine.Sextupole.Post(new(value), new(severity, AlarmStatus.None));

        await machine.Watch.UntilSaysAsync("MESSAGE", $"(SF:RB) {reason}");
        await machine.UntilAsync(Status.BadInputs);
        await AssertNoHealthyNumberAsync(machine);
    }

    [Fact]
    public async Task Nothing_looks_healthy_before_the_first_result()
    {
        await using var machine = new SmallMachine();

        await machine.StartDaemonAsync(machine.Setup("--trigger:startupSeconds=600"));

        await machine.UntilAsync(Status.Starting);
        await AssertNoHealthyNumberAsync(machine);
    }

    [Fact]
    public async Task A_supply_that_does_not_follow_its_setpoint_is_named()
    {
        await using var machine = await SmallMachine.StartAsync();

        machine.SextupoleSetpoint.Post(new(900));

        await machine.Watch.UntilSaysAsync("MESSAGE", "is set to 900");
        Assert.Equal(AlarmSeverity.Minor, (await machine.Watch.ReadAsync("DA:X:PLUS")).Alarm.Severity);
    }

    [Fact]
    public async Task The_marked_reference_survives_a_restart_and_explains_a_loss()
    {
        await using var machine = await SmallMachine.StartAsync();
        var marked = await machine.FollowsAsync(0.553);
        await machine.Watch.WriteAsync("REF:MARK", new(1));
        machine.Sextupole.Post(new(1200));

        await machine.StartDaemonAsync(machine.Setup());

        // Twice the sextupole strength is half the aperture.
        var loss = await machine.Watch.UntilAsync("DA:LOSS", sample => sample.Alarm.Severity == AlarmSeverity.Major);
        Assert.Equal(50, loss.Value.Number, 0.5);
        Assert.Equal(AlarmStatus.HiHi, loss.Alarm.Status);
        Assert.Equal(marked.Value.Number, await machine.Watch.NumberAsync("REF:TUNE:X"));
        await machine.Watch.UntilSaysAsync("WHY:1", "(SF:SP) 600 -> 1200");
        Assert.Contains("127.0.0.1 asked: REF:MARK 1", machine.Log.Lines);
    }

    [Fact]
    public async Task Results_are_read_only_and_controls_obey_the_allow_list()
    {
        await using var machine = await SmallMachine.StartAsync("--control:allow=127.0.0.2,127.1.0.0/16");

        await Assert.ThrowsAsync<IOException>(() => machine.Watch.WriteAsync("RECOMPUTE", new(1)));
        await Assert.ThrowsAsync<IOException>(() => machine.Watch.WriteAsync("TUNE:X", new(1)));

        Assert.Contains("127.0.0.1 may not write AIA:RECOMPUTE", machine.Log.Lines);
        Assert.True(machine.Daemon.Controls.Allows(IPAddress.Parse("127.1.2.3").MapToIPv6()));
        Assert.Throws<InputException>(() => machine.Daemon.Controls.Do(IPAddress.Loopback, "recompute", requests => requests.Recompute()));
        Assert.Contains("'10.1'", Assert.Throws<InputException>(() => new ControlOptions { Allow = ["10.1"] }.Networks()).Message);
    }

    [Fact]
    public async Task Tracking_finishes_while_the_inputs_keep_changing()
    {
        await using var machine = await SmallMachine.StartAsync("--tracking:turns=4096", "--trigger:longestWaitSeconds=0.01");
        var (start, step) = (await machine.Watch.NumberAsync("SEQ"), 0);

        await machine.Watch.UntilAsync("DA:TRACKED:SEQ", sample =>
        {
            machine.Sextupole.Post(new(610 + (10 * (step++ % 2))));
            return sample.Value.Number > start + 5;
        });

        Assert.True(await machine.Watch.NumberAsync("DA:TRACKED:X:PLUS") > 0);
    }

    [Fact]
    public async Task A_large_disagreement_with_tracking_is_an_alarm()
    {
        // One turn loses almost nothing, so the tracked aperture is far above the estimate.
        await using var machine = new SmallMachine();
        machine.StartIoc();

        await machine.StartDaemonAsync(machine.Setup("--tracking:turns=1", "--alarms:disagreementPercent:major=5"));

        await machine.Watch.UntilAsync("DA:DISAGREEMENT", sample => sample is { Alarm.Severity: AlarmSeverity.Major, Value.Number: < -5 });
        await machine.Watch.UntilSaysAsync("MESSAGE", "below the tracked one");
    }

    private static async Task AssertNoHealthyNumberAsync(SmallMachine machine)
    {
        var numbers = machine.Daemon.Board.View.Catalogue.Pvs.Where(
            pv => pv is { SharesAlarm: true, IsVerdict: false, Group.DescribesMachine: true });
        await Task.WhenAll(
            numbers.Select(pv => machine.Watch.UntilAsync(pv.Name, sample => sample.Alarm.Severity == AlarmSeverity.Invalid)));
    }
}
