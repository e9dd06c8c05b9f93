using Aia.Epics.ChannelAccess;
using Aia.Service.Commands;
using Aia.Service.Pipeline;

namespace Aia.Tests.Service.Live;

/// <summary>Records that answer, but not with their device's present value. The alarms are those that softIoc gives.</summary>
public class DoubtfulInputTests
{
    [Theory]
    [InlineData(AlarmSeverity.Major, AlarmStatus.Disable, "is disabled")]
    [InlineData(AlarmSeverity.None, AlarmStatus.Disable, "is disabled")]
    [InlineData(AlarmSeverity.Major, AlarmStatus.Simm, "is in simulation mode")]
    [InlineData(AlarmSeverity.Minor, AlarmStatus.Comm, "cannot reach its device (COMM)")]
    [InlineData(AlarmSeverity.Major, AlarmStatus.Timeout, "gets no answer from its device (TIMEOUT)")]
    [InlineData(AlarmSeverity.Minor, AlarmStatus.Read, "cannot read its device (READ)")]
    public async Task The_daemon_names_one_and_doubts_its_numbers(AlarmSeverity severity, AlarmStatus status, string words)
    {
        await using var machine = await SmallMachine.StartAsync();

        machine.Sextupole.Post(new(600), new(severity, status));

        await machine.Watch.UntilSaysAsync("MESSAGE", $"(SF:RB) {words}");
        await machine.Watch.UntilAsync("DA:X:PLUS", sample => sample.Alarm.Severity == AlarmSeverity.Minor);

        // An alarm about its size is no doubt of the value.
        machine.Sextupole.Post(new(600), new(AlarmSeverity.Major, AlarmStatus.HiHi));
        await machine.UntilAsync(Status.Ok);
    }

    [Fact]
    public async Task A_coarse_MDEL_is_a_warning_and_RECOMPUTE_reads_what_it_hides()
    {
        await using var machine = new SmallMachine { Focusing = new("QF:RB", PvType.Real64, properties: new() { MonitorDeadband = 0.01 }) };
        machine.Focusing.Post(new(SmallMachine.DesignK1L));
        machine.StartIoc();
        await machine.StartDaemonAsync(machine.Setup());
        await machine.Watch.UntilSaysAsync("MESSAGE", "(QF:RB) has an MDEL of 0.01");

        var followed = machine.FollowsAsync(0.553);
        await machine.Watch.WriteAsync("RECOMPUTE", new(1));

        await followed;
        Assert.Contains("warning: machine: QF (QF:RB) has an MDEL of 0.01", (await CheckAsync(machine)).Output);
    }

    [Fact]
    public async Task A_simulated_record_that_raises_no_alarm_is_found_by_its_field()
    {
        await using var machine = new SmallMachine();
        var mode = new ServedPv("SF:RB.SIMM", PvType.Choice, properties: new() { Labels = ["NO", "YES"] });
        mode.Post(new(1));
        machine.StartIoc(mode);

        await machine.StartDaemonAsync(machine.Setup());

        await machine.Watch.UntilSaysAsync("MESSAGE", "(SF:RB) is in simulation mode");
    }

    [Theory]
    [InlineData(AlarmSeverity.Invalid, AlarmStatus.Udf, 1, "bad value: SF (SF:RB) is INVALID")]
    [InlineData(AlarmSeverity.Major, AlarmStatus.Disable, 1, "bad value: SF (SF:RB) is disabled")]
    [InlineData(AlarmSeverity.Major, AlarmStatus.Simm, 1, "bad value: SF (SF:RB) is in simulation mode")]
    [InlineData(AlarmSeverity.None, AlarmStatus.None, 0, "SF (SF:RB) is stamped 2019-03-04 00:00 UTC")]
    public async Task Check_names_what_would_mislead(AlarmSeverity severity, AlarmStatus status, int exitCode, string line)
    {
        await using var machine = new SmallMachine { Sextupole = new("SF:RB", PvType.Real64) };
        machine.Sextupole.Post(new(600), new(severity, status), new DateTimeOffset(2019, 3, 4, 0, 0, 0, TimeSpan.Zero));
        machine.StartIoc();

        var run = await CheckAsync(machine);

        Assert.Contains(line, run.Output);
        Assert.Equal(exitCode, run.ExitCode);
    }

    [Fact]
    public async Task Check_says_why_a_PV_cannot_be_read()
    {
        await using var machine = new SmallMachine { Sextupole = new("SF:RB", PvType.Real64, 2) };
        machine.Sextupole.Post(new(600, 601));
        machine.StartIoc();

        var run = await CheckAsync(machine);

        Assert.Contains("SF:RB is an array of 2 elements", run.Output);
        Assert.Equal(2, run.ExitCode);
    }

    private static async Task<(int ExitCode, string Output)> CheckAsync(SmallMachine machine)
    {
        using var output = new StringWriter();
        machine.Files.Folder.Write("channels.csv", "element,quantity,readback_pv,scale,label\nQF,K1L,QF:RB,1,QF\nSF,K2L,SF:RB,0.01,SF\n");
        var parsed = CheckCommand.Create(_ => Loopback.Client(machine.IocPort)).Parse([machine.Files.Path, "--timeout", "60"]);
        return (await parsed.InvokeAsync(new() { Output = output }, TestContext.Current.CancellationToken), output.ToString());
    }
}
