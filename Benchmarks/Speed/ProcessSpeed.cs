using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Threading.Channels;
using Aia.Epics.ChannelAccess;
using Aia.Service.Simulation;
using Aia.Service.Sites;
using MathNet.Numerics.Statistics;
using Microsoft.Extensions.Logging.Abstractions;
using static Aia.Benchmarks.Speed.SpeedBenchmark;

namespace Aia.Benchmarks.Speed;

/// <summary>The rows that watch the real program from outside. The simulated IOC and the client run in this process, on loopback.</summary>
internal static class ProcessSpeed
{
    private const int Changes = 300;

    private static readonly TimeSpan Rest = TimeSpan.FromSeconds(30), Patience = TimeSpan.FromMinutes(5);

    /// <summary>NSLS-II's RF, stored bunch and injected beam.</summary>
    private static readonly string[] EveryStage =
    [
        "--rf:voltageMV=3", "--rf:harmonicNumber=1320", "--lifetime:bunchCurrentMa=0.5", "--lifetime:emittanceYPm=8",
        "--injection:offsetMm=-20", "--injection:emittanceXNm=40", "--injection:emittanceYNm=4", "--injection:energySpread=0.0008",
        "--injection:lengthMm=15",
    ];

    public static async Task RunAsync(string program, Site site)
    {
        var stepping = Site.Load(site.Path, "--simulator:rampSeconds=0");
        await DaemonAsync("with every stage", program, stepping, EveryStage);
        await DaemonAsync("without the 6-D stages", program, stepping, []);
        var analyze = new ProcessStartInfo(
            program, ["analyze", site.Options.Lattice.File!, "--delta", "0,0.015,-0.015", "--json"])
        { RedirectStandardOutput = true };
        var seconds = Timing.Seconds(() =>
        {
            using var process = Process.Start(analyze)!;
            process.StandardOutput.ReadToEnd();
            process.WaitForExit();
            ArgumentOutOfRangeException.ThrowIfNotEqual(process.ExitCode, 0);
        });
        Row("`aia analyze`, three momenta with tracking, whole process", $"{seconds:F2} s", "1 s");
    }

    private static async Task DaemonAsync(string title, string program, Site site, string[] overrides)
    {
        using var deadline = new CancellationTokenSource(Patience);
        var (port, folder) = (FreePort(), Directory.CreateTempSubdirectory("aia-benchmark-"));
        await using var simulator = await Simulator.StartAsync(site, new() { Port = 0 }, NullLoggerFactory.Instance);
        string[] arguments = ["serve", site.Path, $"--folders:state={folder.FullName}", $"--web:port={FreePort()}", .. overrides];
        using var daemon = Process.Start(new ProcessStartInfo(program, arguments)
        {
            RedirectStandardError = true,
            Environment =
            {
                ["EPICS_CA_AUTO_ADDR_LIST"] = "NO",
                ["EPICS_CA_ADDR_LIST"] = $"127.0.0.1:{simulator.Port}",
                ["EPICS_CA_NAME_SERVERS"] = "",
                ["EPICS_CAS_INTF_ADDR_LIST"] = "127.0.0.1",
                ["EPICS_CAS_SERVER_PORT"] = $"{port}",
                ["EPICS_CAS_AUTO_BEACON_ADDR_LIST"] = "NO",
                ["EPICS_CAS_BEACON_ADDR_LIST"] = "127.0.0.1",
            },
        })!;
        try
        {
            daemon.BeginErrorReadLine();
            var options = new CaClientOptions
            {
                SearchAddresses = [new(IPAddress.Loopback, port), new(IPAddress.Loopback, simulator.Port)],
            };
            var latenciesMs = await LatenciesMsAsync(site, simulator.ExampleSupply!, options, deadline.Token);
            Row(
                $"From an input's time stamp to the result at a client, less the settle time, {title}",
                $"median {latenciesMs.Median():F0} ms; 90 % within {latenciesMs.Quantile(0.9):F0} ms, "
                + $"99 % within {latenciesMs.Quantile(0.99):F0} ms",
                "50 ms");

            await Task.Delay(Rest / 3, deadline.Token);
            daemon.Refresh();
            var before = daemon.TotalProcessorTime;
            await Task.Delay(Rest, deadline.Token);
            daemon.Refresh();
            Row(
                $"The daemon, {title}",
                $"{daemon.PeakWorkingSet64 / 1e6:F0} MB at most; {(daemon.TotalProcessorTime - before) / Rest:P1} of a core while inputs only jitter",
                "300 MB; 5 %");
        }
        finally
        {
            daemon.Kill();
            await daemon.WaitForExitAsync(CancellationToken.None);
            folder.Delete(recursive: true);
        }
    }

    /// <summary>The changes come faster than the slower stages finish, so those never rest.</summary>
    private static async Task<List<double>> LatenciesMsAsync(
        Site site, Input supply, CaClientOptions options, CancellationToken cancellation)
    {
        await using var client = new CaClient(options);
        await using var writer = new CaWriter(options);
        var (results, steps, last) = (Channel.CreateUnbounded<DateTimeOffset>(), Channel.CreateUnbounded<DateTimeOffset>(), double.NaN);
        client.Subscribe(
            $"{site.Options.Prefix}SEQ", sample => _ = sample is { Value.Number: > 0 } && results.Writer.TryWrite(DateTimeOffset.UtcNow));
        client.Subscribe(supply.Pv, sample =>
        {
            _ = Math.Abs(sample!.Value.Number - last) > supply.Deadband && steps.Writer.TryWrite(sample.Time);
            last = sample.Value.Number;
        });
        await results.Reader.ReadAsync(cancellation);
        var (start, latenciesMs) = (last, new List<double>());
        for (var change = 1; change <= Changes; change++)
        {
            await writer.WriteAsync(supply.SetpointPv!, new(start + (10 * supply.Deadband * (change % 2))), cancellation);
            var stepped = await steps.Reader.ReadAsync(cancellation);
            var arrived = await results.Reader.ReadAsync(cancellation);
            while (arrived < stepped)
            {
                arrived = await results.Reader.ReadAsync(cancellation);
            }

            latenciesMs.Add((arrived - stepped).TotalMilliseconds - (1e3 * site.Options.Trigger.SettleSeconds));
        }

        return latenciesMs;
    }

    private static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }
}
