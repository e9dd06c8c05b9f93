using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Text;
using Aia.Epics.ChannelAccess;
using Aia.Epics.ChannelAccess.Protocol;
using Aia.Physics.Analysis;
using Aia.Service.Hosting;
using Aia.Service.Pipeline;
using Aia.Service.Stages;
using Aia.Tests.Epics.ChannelAccess;
using Aia.Tests.Service.Live;
using Aia.Tests.Service.Sites;
using Microsoft.Extensions.Hosting.Systemd;
using Microsoft.Extensions.Logging;
using Serilog.Events;

namespace Aia.Tests.Service.Hosting;

public class ServiceTests
{
    [Fact]
    public async Task Systemd_hears_READY_and_WATCHDOG_and_SIGTERM_stops_cleanly()
    {
        await using var machine = new SmallMachine();
        using var systemd = new NotifySocket(machine.Files.Folder.PathOf("notify"));
        machine.StartIoc();

        using var aia = Serve(machine, new()
        {
            ["NOTIFY_SOCKET"] = systemd.Path,
            ["WATCHDOG_USEC"] = "300000",
            ["LOGS_DIRECTORY"] = machine.Files.Folder.PathOf("log"),
        });

        await Eventually.TrueAsync(
            () => systemd.Heard.Contains("READY=1") && systemd.Heard.Count(message => message == "WATCHDOG=1") >= 3, () => aia.Printed);
        await machine.FollowsAsync(0.553);
        aia.Signal(AiaProcess.Terminate);
        Assert.Equal(0, await aia.ExitCodeAsync());
        await Eventually.TrueAsync(() => systemd.Heard.Contains("STOPPING=1"));
        Assert.Contains(
            "Stopping", await File.ReadAllTextAsync(
                Directory.GetFiles(machine.Files.Folder.PathOf("log")).Single(), TestContext.Current.CancellationToken));
    }

    [Fact]
    public async Task A_hung_pipeline_starves_the_watchdog_and_turns_the_results_stale()
    {
        await using var machine = new SmallMachine();
        using var systemd = new NotifySocket(machine.Files.Folder.PathOf("notify"));
        using var running = new ManualResetEventSlim(true);
        var calculator = new Calculator(machine.Files.Load("--trigger:staleSeconds=1"), (lattice, options) =>
        {
            running.Wait(TestContext.Current.CancellationToken);
            return Analyzer.Analyze(lattice, options);
        });
        machine.StartIoc();
        await machine.StartDaemonAsync(machine.Setup() with { Runner = new(calculator, AllStages.CatalogueOf(calculator.Site)) });
        using var watchdog = new Watchdog(() => machine.Daemon.IsProgressing, systemd, TimeSpan.FromMilliseconds(60));
        await watchdog.StartAsync(TestContext.Current.CancellationToken);
        await machine.UntilAsync(Status.Ok);
        await Eventually.TrueAsync(() => !systemd.Heard.IsEmpty);

        running.Reset();
        machine.Focusing.Post(new(0.553));

        await machine.UntilAsync(Status.Stale);
        Assert.Equal(new(AlarmSeverity.Invalid, AlarmStatus.Timeout), (await machine.Watch.ReadAsync("TUNE:X")).Alarm);
        await Task.Delay(200, TestContext.Current.CancellationToken);
        systemd.Heard.Clear();
        await Task.Delay(500, TestContext.Current.CancellationToken);
        Assert.Empty(systemd.Heard);
        running.Set();
        await machine.FollowsAsync(0.553);
        await Eventually.TrueAsync(() => !systemd.Heard.IsEmpty);
    }

    [Fact]
    public async Task A_reload_takes_a_good_site_and_keeps_the_old_one_if_the_new_is_bad()
    {
        await using var machine = new SmallMachine("\"prefix\": \"AIA:\"");
        var site = await File.ReadAllTextAsync(machine.Files.Path, TestContext.Current.CancellationToken);
        machine.StartIoc();
        using var aia = Serve(machine);
        await machine.UntilAsync(Status.Ok);

        machine.Files.Folder.Write("site.json", site.Replace("prefix", "prefx", StringComparison.Ordinal));
        aia.Signal(AiaProcess.HangUp);
        await aia.PrintsAsync("the old site stays");
        await machine.FollowsAsync(0.553);
        await machine.FollowsAsync(SmallMachine.DesignK1L);

        machine.Files.Folder.Write("site.json", site.Replace("AIA:", "NEW:", StringComparison.Ordinal));
        aia.Signal(AiaProcess.HangUp);
        await using var renamed = new PvWatch(machine.Port, "NEW:");
        await renamed.UntilAsync("STATUS", (int)Status.Ok);
        Assert.Contains("did you mean 'prefix'", aia.Printed);
    }

    [Fact]
    public async Task A_bad_variable_only_warns_and_the_units_reload_command_reports_the_outcome()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "systemd is Linux's.");
        await using var machine = new SmallMachine();
        var folder = machine.Files.Folder;
        machine.StartIoc();
        using var aia = Serve(machine, new() { ["RUNTIME_DIRECTORY"] = folder.Path, ["EPICS_CA_MAX_ARRAY_BYTES"] = "10M" });
        await machine.UntilAsync(Status.Ok);
        await aia.PrintsAsync("WRN EPICS_CA_MAX_ARRAY_BYTES: '10M' is not a number");

        Assert.Equal((0, ""), await ReloadAsync());
        File.Delete(folder.PathOf("channels.csv"));
        var (exitCode, error) = await ReloadAsync();

        Assert.Equal(1, exitCode);
        Assert.Matches("^The old site stays: .*channels.csv: no such file", error);

        async Task<(int, string)> ReloadAsync()
        {
            var start =
                new ProcessStartInfo(Path.Combine(Repository.Root, "systemd", "reload"), $"{aia.Id}") { RedirectStandardError = true };
            start.Environment["RUNTIME_DIRECTORY"] = folder.Path;
            using var script = Process.Start(start)!;
            await script.WaitForExitAsync(Eventually.Deadline);
            return (script.ExitCode, await script.StandardError.ReadToEndAsync(Eventually.Deadline));
        }
    }

    [Fact]
    public void No_text_can_forge_a_line_of_the_log()
    {
        using var folder = new TempFolder();
        using (var loggers = Logging.Create(folder.Path, LogEventLevel.Fatal))
        {
            var log = loggers.CreateLogger("aia");
            log.Log(LogLevel.Error, default, "a\n2025-01-01 INF forged\e[2J", new IOException("b\nforged"), (text, _) => text);
        }

        var lines = File.ReadAllLines(Directory.GetFiles(folder.Path).Single());

        Assert.EndsWith(@"ERR a\n2025-01-01 INF forged\u001b[2J", lines[0]);
        Assert.Equal(["    System.IO.IOException: b", "    forged"], lines[1..]);
    }

    [Fact]
    public async Task The_demo_sends_its_beacons_to_the_repeater_port_that_is_set()
    {
        using var site = new SmallSite("element,quantity,pv,scale\nQF,K1L,Q,0.01\n");
        using var repeater = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        var port = Loopback.FreePort();

        using var demo = new AiaProcess(
            ["demo", site.Path, "--port", $"{port}", $"--folders:state={site.Folder.PathOf("state")}"],
            new() { ["EPICS_CA_REPEATER_PORT"] = $"{((IPEndPoint)repeater.Client.LocalEndPoint!).Port}" });

        var beacon = Message.Parse((await repeater.ReceiveAsync(Eventually.Deadline)).Buffer).Single();
        Assert.Equal((Command.Beacon, port), (beacon.Command, (int)beacon.Count));
    }

    [Theory]
    [InlineData("port", 1, "the port is in use")]
    [InlineData("file", 2, "no such file")]
    [InlineData("folder", 2, "cannot write in the folder")]
    [InlineData("key", 2, "did you mean 'EPICS_CA_ADDR_LIST'")]
    [InlineData("variable", 2, "EPICS_CAS_IGNORE_ADDR_LIST: '127.0.0.1:x'")]
    public async Task A_failed_start_gives_one_clear_line(string fault, int exitCode, string expected)
    {
        await using var machine = new SmallMachine(fault == "key" ? "\"epics\": { \"EPICS_CA_ADR_LIST\": \"127.0.0.1\" }" : "");
        using var squatter = fault == "port" ? new UdpClient(new IPEndPoint(IPAddress.Loopback, machine.Port)) : null;
        if (fault == "file")
        {
            File.Delete(machine.Files.Folder.PathOf("channels.csv"));
        }
        else if (fault == "folder")
        {
            machine.Files.Folder.Write("state", "a file in the folder's place");
        }

        using var aia = Serve(machine, fault == "variable" ? new() { ["EPICS_CAS_IGNORE_ADDR_LIST"] = "127.0.0.1:x" } : []);

        Assert.Equal(exitCode, await aia.ExitCodeAsync());
        Assert.Contains(expected, Assert.Single(aia.Printed.Split('\n', StringSplitOptions.RemoveEmptyEntries)));
    }

    private static AiaProcess Serve(SmallMachine machine, Dictionary<string, string>? variables = null) => new(
        ["serve", machine.Files.Path],
        new([.. Loopback.Variables(machine.IocPort), .. variables ?? []])
        {
            ["EPICS_CAS_SERVER_PORT"] = $"{machine.Port}",
            ["STATE_DIRECTORY"] = machine.Files.Folder.PathOf("state"),
        });

    /// <summary>systemd's end of sd_notify. In this process it can stand in for the sending end too.</summary>
    private sealed class NotifySocket : ISystemdNotifier, IDisposable
    {
        private readonly Socket _socket;

        public NotifySocket(string path)
        {
            Assert.SkipUnless(OperatingSystem.IsLinux(), "systemd is Linux's.");
            (Path, _socket) = (path, new(AddressFamily.Unix, SocketType.Dgram, ProtocolType.Unspecified));
            _socket.Bind(new UnixDomainSocketEndPoint(path));
            _ = Task.Run(async () =>
            {
                for (var buffer = new byte[256]; ;)
                {
                    Heard.Enqueue(Encoding.UTF8.GetString(buffer, 0, await _socket.ReceiveAsync(buffer)));
                }
            });
        }

        public string Path { get; }

        public ConcurrentQueue<string> Heard { get; } = [];

        public bool IsEnabled => true;

        public void Notify(ServiceState state) =>
            _socket.SendTo(Encoding.UTF8.GetBytes(state.ToString()), new UnixDomainSocketEndPoint(Path));

        public void Dispose() => _socket.Dispose();
    }
}
