using System.Net;
using System.Net.Sockets;
using Aia.Epics.ChannelAccess;
using Aia.Physics.Analysis;
using Aia.Service.Hosting;
using Aia.Service.Pipeline;
using Aia.Service.Stages;
using Serilog.Events;

namespace Aia.Tests.Service.Live;

/// <summary>Each fault ends in the right result, with no restart.</summary>
public class FaultTests
{
    [Fact]
    public async Task The_IOC_starts_late()
    {
        await using var machine = new SmallMachine();
        await machine.StartDaemonAsync(machine.Setup());
        await machine.UntilAsync(Status.BadInputs);

        machine.StartIoc();

        await machine.FollowsAsync(0.553);
    }

    [Fact]
    public async Task The_IOC_restarts_fifty_times()
    {
        await using var machine = await SmallMachine.StartAsync();
        for (var restart = 1; restart <= 50; restart++)
        {
            await machine.StopIocAsync();
            await machine.UntilAsync(Status.BadInputs);
            machine.StartIoc();
            await machine.FollowsAsync(SmallMachine.DesignK1L + (restart % 2 * 5e-4));
        }

        // The start-up lines, then for each outage the lost server, the bad inputs and the recovery.
        Assert.InRange(machine.Log.Lines.Count, 100, 5 + (3 * 50));
        await machine.Watch.UntilAsync("INPUTS:CONNECTED", 2);
    }

    [Fact]
    public async Task The_IOC_freezes_and_resumes()
    {
        await using var machine = new SmallMachine();
        machine.StartIoc();
        using var tap = new Wiretap(machine.IocPort);
        var client = Loopback.Client() with { NameServers = [tap.EndPoint], ConnectionTimeout = TimeSpan.FromSeconds(0.5) };
        await machine.StartDaemonAsync(machine.Setup() with { Client = client });
        await machine.UntilAsync(Status.Ok);

        tap.Frozen = true;
        await machine.Watch.UntilSaysAsync("MESSAGE", "is disconnected");
        tap.Frozen = false;

        await machine.FollowsAsync(0.553);
    }

    [Theory]
    [InlineData(PvType.Real32)]
    [InlineData(PvType.Text)]
    public async Task The_IOC_comes_back_with_another_native_type(PvType type)
    {
        await using var machine = await SmallMachine.StartAsync();
        await machine.StopIocAsync();

        machine.Focusing = new("QF:RB", type, properties: new() { Precision = 8 });
        machine.StartIoc();

        await machine.FollowsAsync(0.5546875);
    }

    [Fact]
    public async Task Clients_that_send_garbage_or_half_a_message_or_stop_reading_cost_only_themselves()
    {
        await using var machine = await SmallMachine.StartAsync();
        var garbage = new byte[4096];
        new Random(1).NextBytes(garbage);
        using var babbler = Connect(garbage);
        using var stammerer = Connect([0, 18, 0, 16, 0, 0]);
        using var tap = new Wiretap(machine.Port);
        await using var sleeper = new CaClient(Loopback.Client() with { NameServers = [tap.EndPoint] });
        var updates = 0;
        for (var i = 0; i < 500; i++)
        {
            sleeper.Subscribe("AIA:TORUS:X", _ => Interlocked.Increment(ref updates), PvType.Text);
        }

        await Eventually.TrueAsync(() => updates >= 500);
        tap.Frozen = true;

        for (var step = 1; step <= 6; step++)
        {
            await machine.FollowsAsync(SmallMachine.DesignK1L + (step * 2e-4));
        }

        TcpClient Connect(byte[] bytes)
        {
            var client = new TcpClient(AddressFamily.InterNetwork);
            client.Connect(IPAddress.Loopback, machine.Port);
            client.Client.Send(bytes);
            return client;
        }
    }

    [Fact]
    public async Task The_log_disk_is_full()
    {
        Assert.SkipUnless(File.Exists("/dev/full"), "There is no /dev/full to stand for a full disk.");
        await using var machine = new SmallMachine();
        var folder = Directory.CreateDirectory(machine.Files.Folder.PathOf("logs")).FullName;
        File.CreateSymbolicLink(Path.Combine(folder, $"aia-{DateTime.Now:yyyyMMdd}.log"), "/dev/full");
        machine.StartIoc();
        using var loggers = Logging.Create(folder, LogEventLevel.Fatal);

        await machine.StartDaemonAsync(machine.Setup(), loggers);

        await machine.FollowsAsync(0.553);
        await machine.Watch.WriteAsync("REF:MARK", new(1));
        await machine.Watch.UntilAsync("REF:SOURCE", 1);
    }

    [Fact]
    public async Task The_clock_steps_back()
    {
        await using var machine = new SmallMachine();
        var clock = new SteppedClock();
        machine.StartIoc();
        await machine.StartDaemonAsync(machine.Setup() with { Clock = clock });
        var before = await machine.FollowsAsync(0.553);

        clock.Step = TimeSpan.FromHours(-1);

        var after = await machine.FollowsAsync(0.554);
        Assert.True(after.Time > before.Time);
        Assert.Equal(after.Time, (await machine.Watch.ReadAsync("DA:X:PLUS")).Time);
    }

    [Fact]
    public async Task The_analysis_throws()
    {
        await using var machine = new SmallMachine();
        var calculator = new Calculator(
            machine.Files.Load(),
            (lattice, options) =>
                lattice.Elements[0].Normal(1) > 0.56 ? throw new ArithmeticException("no luck") : Analyzer.Analyze(lattice, options));
        machine.StartIoc();
        await machine.StartDaemonAsync(machine.Setup() with { Runner = new(calculator, AllStages.CatalogueOf(calculator.Site)) });

        machine.Focusing.Post(new(0.57));

        await machine.UntilAsync(Status.Failed);
        await machine.Watch.UntilSaysAsync("MESSAGE", "no luck");
        Assert.Equal(AlarmSeverity.Invalid, (await machine.Watch.ReadAsync("TUNE:X")).Alarm.Severity);
        await machine.FollowsAsync(0.553);
    }

    private sealed class SteppedClock : TimeProvider
    {
        public TimeSpan Step { get; set; }

        public override DateTimeOffset GetUtcNow() => base.GetUtcNow() + Step;
    }
}
