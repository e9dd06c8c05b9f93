using Aia.Epics.ChannelAccess;
using Aia.Physics.Files;
using Aia.Service.Hosting;
using Aia.Service.Pipeline;

namespace Aia.Tests.Service.Live;

/// <summary>Twice the sextupoles' strength is half the aperture, and stands for the fault here.</summary>
public class ReferenceTests
{
    [Fact]
    public async Task One_that_nobody_marked_outlives_a_restart_and_a_reload()
    {
        await using var machine = await SmallMachine.StartAsync();
        machine.Sextupole.Post(new(1200));

        await machine.StartDaemonAsync(machine.Setup());
        await UntilHalfIsLostAsync(machine);
        await machine.StopDaemonAsync();
        await using var supervisor = new Supervisor(
            await Daemon.StartAsync(machine.Setup(), machine.Log), () => machine.Setup(), machine.Log);
        await supervisor.ReloadAsync();

        await Eventually.TrueAsync(() => supervisor.Daemon.Board.View is { Status: Status.Alarm, Reference.IsMarked: false });
    }

    [Fact]
    public async Task A_supply_that_is_at_fault_from_the_very_start_counts_at_its_setpoint()
    {
        await using var machine = new SmallMachine();
        machine.SextupoleSetpoint.Post(new(600));
        machine.Sextupole.Post(new(1200));
        machine.StartIoc();

        await machine.StartDaemonAsync(machine.Setup("--trigger:settleSeconds=0.5"));

        await UntilHalfIsLostAsync(machine);
    }

    [Theory]
    [InlineData("{\"version\": 1, \"sta", "is not a whole reference")]
    [InlineData("{\"version\": 2, \"states\": []}", "has version 2")]
    [InlineData("{\"version\": 1, \"state\": {\"time\": \"2026-01-01T00:00:00Z\", \"values\": {\"OTHER\": 1}}}", "no value for any PV")]
    [InlineData("{\"version\": 1, \"state\": {\"time\": \"2026-01-01T00:00:00Z\", \"values\": {\"QF:RB\": 9}}}", "UNSTABLE")]
    public async Task One_that_cannot_be_used_is_a_warning_until_someone_marks_and_is_kept(string text, string reason)
    {
        await using var machine = new SmallMachine();
        var path = machine.Files.Folder.Write("state/reference.json", text);
        machine.StartIoc();

        await machine.StartDaemonAsync(machine.Setup());

        await machine.FollowsAsync(SmallMachine.DesignK1L);
        await machine.UntilAsync(Status.Warning);
        await machine.Watch.UntilSaysAsync("MESSAGE", reason);
        Assert.Equal(text, File.ReadAllText(path));
        await machine.Watch.WriteAsync("REF:MARK", new(1));
        await machine.UntilAsync(Status.Ok);
        Assert.Equal(text, File.ReadAllText(Directory.GetFiles(machine.Files.Folder.PathOf("state/references")).Single()));
    }

    [Fact]
    public async Task Marking_during_an_alarm_is_warned_of_and_can_be_undone_even_after_a_restart()
    {
        await using var machine = await SmallMachine.StartAsync();
        machine.Sextupole.Post(new(1200));
        await machine.UntilAsync(Status.Alarm);

        await machine.Watch.WriteAsync("REF:MARK", new(1));

        await machine.UntilAsync(Status.Ok);
        Assert.Contains(machine.Log.Lines, line => line.Contains("marked during ALARM: the aperture is", StringComparison.Ordinal));
        await machine.StartDaemonAsync(machine.Setup());
        await Eventually.TrueAsync(() => machine.Daemon.Board.View.Status == Status.Ok);
        Assert.StartsWith("ALARM: the aperture is", await machine.Watch.TextAsync("REF:NOTE"));
        await Assert.ThrowsAsync<IOException>(() => machine.Watch.WriteAsync("REF:RESTORE", new(7)));
        await machine.Watch.WriteAsync("REF:RESTORE", new(1));
        await UntilHalfIsLostAsync(machine);
    }

    [Fact]
    public async Task A_second_daemon_may_not_share_the_state_folder()
    {
        await using var machine = await SmallMachine.StartAsync();

        var refusal = await Assert.ThrowsAsync<InputException>(
            () => Daemon.StartAsync(machine.Setup() with { Server = Loopback.Server() }, machine.Log));

        Assert.Contains("another aia is using the state folder", refusal.Message);
    }

    private static Task<Sample> UntilHalfIsLostAsync(SmallMachine machine) =>
        machine.Watch.UntilAsync("DA:LOSS", sample => sample is { Alarm.Severity: AlarmSeverity.Major, Value.Number: > 45 and < 55 });
}
