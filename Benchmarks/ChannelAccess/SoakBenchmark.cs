using System.CommandLine;
using System.Diagnostics;
using System.Net;
using Aia.Epics.ChannelAccess;

namespace Aia.Benchmarks.ChannelAccess;

/// <summary>An IOC, a relay that reads all of its PVs and serves them again, and the relay's clients, all in this process.</summary>
internal static class SoakBenchmark
{
    private const int RateHz = 10, CommonPvs = 50, Reports = 10;
    private const double AllowedHeapGrowth = 0.1;

    private static readonly CaServerOptions AnyPort = new() { Port = 0 };

    public static Command Create()
    {
        var minutes = new Option<double>("--minutes") { DefaultValueFactory = _ => 20 };
        var inputs = new Option<int>("--inputs") { DefaultValueFactory = _ => 11_000 };
        var clients = new Option<int>("--clients") { DefaultValueFactory = _ => 100 };
        var command = new Command("soak", "Relays inputs at 10 Hz to subscribed clients. It fails if a final value is missed, a PV is lost or memory grows.") { minutes, inputs, clients };
        command.SetAction(parsed => RunAsync(TimeSpan.FromMinutes(parsed.GetValue(minutes)), parsed.GetValue(inputs), parsed.GetValue(clients), parsed.InvocationConfiguration.Output));
        return command;
    }

    private static async Task<int> RunAsync(TimeSpan duration, int inputCount, int clientCount, TextWriter output)
    {
        var (inputs, relayed) = (Pvs("IN", inputCount), Pvs("OUT", inputCount));
        await using var ioc = new CaServer(inputs, AnyPort);
        await using var relay = new CaServer(relayed, AnyPort);
        await using var reader = ClientOf(ioc);
        foreach (var (input, copy) in inputs.Zip(relayed))
        {
            reader.Subscribe(input.Name, sample => copy.Post(sample?.Value ?? new(double.NaN), time: sample?.Time));
        }

        // Each client has its own share of the PVs, and a few that all of them watch, as displays watch the results.
        CaClient[] clients = [.. Enumerable.Range(0, clientCount).Select(_ => ClientOf(relay))];
        Watcher[] watchers = [.. clients.SelectMany((client, number) => relayed.Where((_, i) => i < CommonPvs || i % clientCount == number).Select(pv => new Watcher(client, pv.Name)))];
        var value = 1;
        PostAll(inputs, value);
        await SettleAsync(watchers, value);

        await output.WriteLineAsync("| Minute | Posts/s | Updates/s at clients | Live heap (MB) | Working set (MB) | Cores |\n|---|---|---|---|---|---|");
        var heaps = new List<long>();
        using var timer = new PeriodicTimer(TimeSpan.FromSeconds(1.0 / RateHz));
        var clock = Stopwatch.StartNew();
        for (var report = 1; report <= Reports; report++)
        {
            var (start, firstValue, updates, cpu) = (clock.Elapsed, value, watchers.Sum(watcher => watcher.Updates), Environment.CpuUsage.TotalTime);
            while (clock.Elapsed < duration * report / Reports && await timer.WaitForNextTickAsync())
            {
                // A tick that came late is made up for, so that a busy machine does not lower the load.
                while (value < clock.Elapsed.TotalSeconds * RateHz && clock.Elapsed < duration * report / Reports)
                {
                    PostAll(inputs, ++value);
                }
            }

            var seconds = (clock.Elapsed - start).TotalSeconds;
            GC.Collect();
            heaps.Add(GC.GetGCMemoryInfo(GCKind.FullBlocking).PromotedBytes);
            await output.WriteLineAsync(
                $"| {clock.Elapsed.TotalMinutes:F1} | {(value - firstValue) * (inputCount / seconds):N0} | {(watchers.Sum(watcher => watcher.Updates) - updates) / seconds:N0} " +
                $"| {heaps[^1] / 1e6:F1} | {Environment.WorkingSet / 1e6:F0} | {(Environment.CpuUsage.TotalTime - cpu).TotalSeconds / seconds:F2} |");
        }

        await SettleAsync(watchers, value);
        var (missed, faults) = (watchers.Count(watcher => watcher.Value != value), watchers.Sum(watcher => watcher.Faults));
        var growth = (heaps[(Reports / 2)..].Average() / heaps[..(Reports / 2)].Average()) - 1;
        await output.WriteLineAsync(
            $"\n{watchers.Length - missed:N0} of {watchers.Length:N0} subscriptions have the final value; {faults} losses or steps back; " +
            $"the live heap changed by {growth:P1} from the first half to the second.");
        await Task.WhenAll(clients.Select(client => client.DisposeAsync().AsTask()));
        return missed == 0 && faults == 0 && growth <= AllowedHeapGrowth ? 0 : 1;
    }

    private static ServedPv[] Pvs(string prefix, int count) => [.. Enumerable.Range(0, count).Select(i => new ServedPv($"SOAK:{prefix}:{i}", PvType.Real64))];

    private static CaClient ClientOf(CaServer server) => new(new() { SearchAddresses = [new(IPAddress.Loopback, server.Port)] });

    private static void PostAll(ServedPv[] pvs, int value)
    {
        var now = DateTimeOffset.UtcNow;
        Array.ForEach(pvs, pv => pv.Post(new(value), time: now));
    }

    private static async Task SettleAsync(Watcher[] watchers, int value)
    {
        for (var clock = Stopwatch.StartNew(); clock.Elapsed.TotalMinutes < 2 && watchers.Any(watcher => watcher.Value != value);)
        {
            await Task.Delay(100);
        }
    }

    private sealed class Watcher
    {
        public Watcher(CaClient client, string name) => client.Subscribe(name, sample =>
        {
            var value = sample?.Value.Number ?? double.NaN;
            (Faults, Value, Updates) = (Faults + (value >= Value ? 0 : 1), value, Updates + 1);
        });

        public double Value { get; private set; }

        public long Updates { get; private set; }

        /// <summary>Disconnections, and values that came out of order.</summary>
        public int Faults { get; private set; }
    }
}
