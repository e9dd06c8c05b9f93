using System.CommandLine;
using System.Diagnostics;
using System.Net;
using Aia.Epics.ChannelAccess;
using Aia.Service.Hosting;
using Aia.Service.Stages;
using Microsoft.Extensions.Logging.Abstractions;

namespace Aia.Benchmarks.ChannelAccess;

/// <summary>An IOC, the daemon, and clients that each monitor every result, all in this process.</summary>
internal static class SoakBenchmark
{
    private const int RateHz = 10, Reports = 10;
    private const double AllowedHeapGrowth = 0.1, LeastShareOfPosts = 0.99;

    private static readonly CaServerOptions AnyPort = new() { Port = 0 };

    public static Command Create()
    {
        var minutes = new Option<double>("--minutes") { DefaultValueFactory = _ => 60 };
        var inputs = new Option<int>("--inputs") { DefaultValueFactory = _ => 11_000 };
        var clients = new Option<int>("--clients") { DefaultValueFactory = _ => 100 };
        var command = new Command(
            "soak",
            "Runs the daemon on inputs that change at 10 Hz, with subscribed clients. "
            + "It fails if the rate is not held, a final value is missed, a PV is lost or memory grows.") { minutes, inputs, clients };
        command.SetAction(parsed =>
            RunAsync(
                TimeSpan.FromMinutes(parsed.GetValue(minutes)),
                parsed.GetValue(inputs),
                parsed.GetValue(clients),
                parsed.InvocationConfiguration.Output));
        return command;
    }

    private static async Task<int> RunAsync(TimeSpan duration, int inputCount, int clientCount, TextWriter output)
    {
        using var machine = new SoakMachine(inputCount);
        await using var ioc = new CaServer([.. machine.Pvs, .. machine.Sextupoles], AnyPort);
        var setup = new DaemonSetup(AllStages.RunnerOf(machine.Site), AnyPort, Searching(ioc.Port), machine.StateFolder);
        await using var daemon = await Daemon.StartAsync(setup, NullLoggerFactory.Instance);

        // The health PVs never come to rest, so they have no final value.
        string[] names =
        [
            .. setup.Runner.Catalogue.Pvs.Where(pv => pv.Group != DaemonGroups.Health).Select(pv => machine.Site.Options.Prefix + pv.Name),
        ];
        CaClient[] clients = [.. Enumerable.Range(0, clientCount).Select(_ => new CaClient(Searching(daemon.Port)))];
        Watcher[] watchers = [.. from client in clients from name in names select new Watcher(client, name)];
        await SettleAsync(machine, daemon, watchers);

        Write(daemon, "WHATIF:REQUEST", PvValue.LongText("SF=3.1", 100));
        var heaps = await HoldAsync(machine, daemon, watchers, duration, output);

        var (inputs, current) = await SettleAsync(machine, daemon, watchers);
        var (posted, faults) = (machine.Ticks / (duration.TotalSeconds * RateHz), watchers.Sum(watcher => watcher.Faults));

        // The first report is the warm-up.
        var growth = (heaps[(Reports / 2)..].Average() / heaps[1..(Reports / 2)].Average()) - 1;
        await output.WriteLineAsync($"""

            Posts made: {posted:P1}. Inputs with their final value in the last result: {inputs:N0} of {inputCount:N0}.
            Status: {daemon.Board.View.Status}. {daemon.Board.View.Message}
            Subscriptions with the final value: {current:N0} of {watchers.Length:N0}. Disconnections and updates out of order: {faults}.
            The result that each stage last answered: {string.Join(", ", setup.Runner.Catalogue.Stages.Select(stage => $"{stage.Name} {stage.SequenceIn(daemon.Board.View)}"))}.
            Change of the live heap from the first half to the second: {growth:P1}.
            """);
        await Task.WhenAll(clients.Select(client => client.DisposeAsync().AsTask()));
        return posted >= LeastShareOfPosts && inputs == inputCount && current == watchers.Length && faults == 0
            && growth <= AllowedHeapGrowth ? 0 : 1;
    }

    /// <summary>Keeps up the load, and returns the live heap at each report.</summary>
    private static async Task<List<long>> HoldAsync(
        SoakMachine machine, Daemon daemon, Watcher[] watchers, TimeSpan duration, TextWriter output)
    {
        await output.WriteLineAsync(
            "| Minute | Input posts/s | Updates/s at clients | Live heap (MB) | Working set (MB) | Cores |\n|---|---|---|---|---|---|");
        var (heaps, clock) = (new List<long>(), Stopwatch.StartNew());
        using var timer = new PeriodicTimer(TimeSpan.FromSeconds(1.0 / RateHz));
        for (var report = 1; report <= Reports; report++)
        {
            Write(daemon, "ADVICE:START", new(1));
            var (start, end) = (clock.Elapsed, duration * report / Reports);
            var (ticks, updates, cpu) = (machine.Ticks, watchers.Sum(watcher => watcher.Updates), Environment.CpuUsage.TotalTime);
            while (clock.Elapsed < end && await timer.WaitForNextTickAsync())
            {
                // A tick that came late is made up for, so that a busy machine does not lower the load.
                while (machine.Ticks < clock.Elapsed.TotalSeconds * RateHz && clock.Elapsed < end)
                {
                    machine.Advance();
                }
            }

            var seconds = (clock.Elapsed - start).TotalSeconds;
            GC.Collect();
            heaps.Add(GC.GetGCMemoryInfo(GCKind.FullBlocking).PromotedBytes);
            await output.WriteLineAsync(
                $"| {clock.Elapsed.TotalMinutes:F1} | {(machine.Ticks - ticks) * (machine.Pvs.Length / seconds):N0} | {(watchers.Sum(watcher => watcher.Updates) - updates) / seconds:N0} " +
                $"| {heaps[^1] / 1e6:F1} | {Environment.WorkingSet / 1e6:F0} | {(Environment.CpuUsage.TotalTime - cpu).TotalSeconds / seconds:F2} |");
        }

        return heaps;
    }

    /// <summary>
    /// Waits, two minutes at most, until the result has every input's present value and each subscription has what a fresh read gives.
    /// Counts both.
    /// </summary>
    private static async Task<(int Inputs, int Subscriptions)> SettleAsync(SoakMachine machine, Daemon daemon, Watcher[] watchers)
    {
        await using var reader = new CaClient(Searching(daemon.Port));
        for (var clock = Stopwatch.StartNew(); ; await Task.Delay(500))
        {
            var inputs = machine.PresentIn(daemon.Board.View.Result.State);
            var current = await Task.WhenAll(watchers.GroupBy(watcher => watcher.Name).Select(async pv =>
            {
                var (fresh, _) = await reader.ReadAsync(pv.Key, null, CancellationToken.None);
                return pv.Count(watcher => watcher.Last is { } last && (last.Value, last.Alarm) == (fresh.Value, fresh.Alarm));
            }));
            if ((inputs, current.Sum()) == (machine.Pvs.Length, watchers.Length) || clock.Elapsed.TotalMinutes > 2)
            {
                return (inputs, current.Sum());
            }
        }
    }

    private static void Write(Daemon daemon, string control, PvValue value) => daemon.Controls.Do(
        IPAddress.Loopback, control, requests => requests.View.Catalogue.Pvs.Single(pv => pv.Name == control).Write!(requests, value));

    private static CaClientOptions Searching(int port) => new() { SearchAddresses = [new(IPAddress.Loopback, port)] };

    private sealed class Watcher
    {
        public Watcher(CaClient client, string name) => client.Subscribe(Name = name, sample =>
            (Faults, Last, Updates) = (Faults + (sample is null || sample.Time <= Last?.Time ? 1 : 0), sample, Updates + 1));

        public string Name { get; }

        public Sample? Last { get; private set; }

        public long Updates { get; private set; }

        /// <summary>Disconnections, and stamps that did not rise.</summary>
        public int Faults { get; private set; }
    }
}
