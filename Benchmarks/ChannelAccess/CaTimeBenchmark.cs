using System.CommandLine;
using System.Diagnostics;
using System.Globalization;
using System.Net;
using System.Net.Sockets;
using System.Text.RegularExpressions;
using Aia.Epics.ChannelAccess;

namespace Aia.Benchmarks.ChannelAccess;

/// <summary>Our server beside softIoc, as EPICS's own catime sees them. The two take turns, so that a change of load hits both.</summary>
internal static partial class CaTimeBenchmark
{
    private const string Prefix = "CATIME:";

    /// <summary>The runtime optimises a method only after it has been in use for a while, as it is in a daemon.</summary>
    private const int WarmUps = 3;

    /// <summary>In the order in which catime prints its times. Those that are null time only the client.</summary>
    private static readonly string?[] Tests =
    [
        "connect", null,
        .. from type in (string[])["float", "double", "string", "short"]
           from test in (string[])["put, batched", "get, batched", "get, round trip"]
           select $"{type} {test}",
        "clear",
    ];

    public static Command Create()
    {
        var tools = new Option<string>("--epics-bin")
        {
            Description = "The folder of softIoc and catime, such as base/bin/linux-x86_64.",
            DefaultValueFactory = _ => "",
        };
        var channels = new Option<int>("--channels") { DefaultValueFactory = _ => 10_000 };
        var runs = new Option<int>("--runs") { DefaultValueFactory = _ => 7 };
        var command = new Command("catime", "Times our Channel Access server beside softIoc.") { tools, channels, runs };
        command.SetAction(
            parsed => RunAsync(
                parsed.GetRequiredValue(tools), parsed.GetValue(channels), parsed.GetValue(runs), parsed.InvocationConfiguration.Output));
        return command;
    }

    private static async Task<int> RunAsync(string tools, int channels, int runs, TextWriter output)
    {
        var (softIoc, catime) = (Path.Combine(tools, "softIoc"), Path.Combine(tools, "catime"));
        if (!File.Exists(softIoc) || !File.Exists(catime))
        {
            await output.WriteLineAsync(
                "Nothing was measured: softIoc and catime are absent. Build EPICS base, and give their folder as --epics-bin.");
            return 1;
        }

        string[] names = [.. Enumerable.Range(0, channels).Select(i => $"{Prefix}{i:D6}")];
        var database = Path.GetTempFileName();
        await File.WriteAllLinesAsync(database, names.Select(name => $"record(ao, \"{name}\") {{ field(PREC, 3) }}"));

        // libca takes a busy repeater port for a running repeater, and then starts none that would outlive us.
        using var repeater = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        var repeaterPort = ((IPEndPoint)repeater.Client.LocalEndPoint!).Port;
        await using var server = new CaServer(
            names.Select(name => new ServedPv(name, PvType.Real64, properties: new() { Precision = 3 }) { OnWrite = (_, _) => { } }),
            new() { Port = 0 });
        var iocPort = await FreePortAsync();
        using var ioc = Start(softIoc, ["-S", "-d", database], iocPort, repeaterPort);
        try
        {
            ioc.BeginOutputReadLine();
            await WaitForAsync(names[^1], iocPort);
            var (ours, theirs) = (new List<double[]>(), new List<double[]>());

            using var self = Process.GetCurrentProcess();
            for (var run = 0; run < WarmUps + runs; run++)
            {
                ours.Add(await TimeAsync(catime, channels, self, server.Port, repeaterPort));
                theirs.Add(await TimeAsync(catime, channels, ioc, iocPort, repeaterPort));
            }

            await output.WriteLineAsync($"Medians of {runs} runs on {channels:N0} ao records.\n");
            await output.WriteLineAsync("| Operation | aia (µs) | softIoc (µs) | softIoc / aia |\n|---|---|---|---|");
            string?[] titles = [.. Tests, "the server's CPU in a whole run, for each record"];
            foreach (var (test, title) in titles.Index().Where(entry => entry.Item is not null))
            {
                var (our, their) = (Median(ours, test), Median(theirs, test));
                await output.WriteLineAsync($"| {title} | {our:F2} | {their:F2} | {their / our:F2} |");
            }

            return 0;
        }
        finally
        {
            ioc.Kill();
            File.Delete(database);
        }

        double Median(List<double[]> times, int test) => times.Skip(WarmUps).Select(run => run[test]).Order().ElementAt(runs / 2);
    }

    private static async Task<int> FreePortAsync()
    {
        await using var placeholder = new CaServer([], new() { Port = 0 });
        return placeholder.Port;
    }

    private static async Task WaitForAsync(string name, int port)
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(1));
        await using var client = new CaClient(new() { SearchAddresses = [new(IPAddress.Loopback, port)] });
        await client.ReadAsync(name, null, patience.Token);
    }

    /// <summary>catime's times, and then the server's processor time, which other load on the machine disturbs much less.</summary>
    private static async Task<double[]> TimeAsync(string catime, int channels, Process server, int port, int repeaterPort)
    {
        server.Refresh();
        var before = server.TotalProcessorTime;
        using var process = Start(catime, [Prefix, $"{channels}", "1"], port, repeaterPort);
        var report = await process.StandardOutput.ReadToEndAsync();
        double[] times =
            [.. TimePerOperation().Matches(report).Select(match => double.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture))];
        server.Refresh();
        return times.Length == Tests.Length
            ? [.. times, (server.TotalProcessorTime - before).TotalMicroseconds / channels]
            : throw new InvalidOperationException($"catime printed an unexpected report:\n{report}");
    }

    private static Process Start(string tool, string[] flags, int port, int repeaterPort) => Process.Start(new ProcessStartInfo(tool, flags)
    {
        RedirectStandardOutput = true,
        Environment =
        {
            ["EPICS_CA_AUTO_ADDR_LIST"] = "NO",
            ["EPICS_CA_ADDR_LIST"] = $"127.0.0.1:{port}",
            ["EPICS_CA_NAME_SERVERS"] = "",
            ["EPICS_CA_REPEATER_PORT"] = $"{repeaterPort}",
            ["EPICS_CAS_SERVER_PORT"] = $"{port}",
            ["EPICS_CAS_INTF_ADDR_LIST"] = "127.0.0.1",
            ["EPICS_CAS_AUTO_BEACON_ADDR_LIST"] = "NO",
            ["EPICS_CAS_BEACON_ADDR_LIST"] = $"127.0.0.1:{repeaterPort}",
        },
    })!;

    [GeneratedRegex(@"Per Op, *([\d.]+) uS")]
    private static partial Regex TimePerOperation();
}
