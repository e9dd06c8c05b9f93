using System.CommandLine;
using System.Diagnostics;
using System.Globalization;
using Aia.Service.Simulation;
using Aia.Service.Sites;

namespace Aia.Benchmarks.Replay;

/// <summary>Times whole <c>aia replay</c> processes on a simulated history in which every input has a new value each minute.</summary>
internal static class ReplayBenchmark
{
    public static Command Create()
    {
        var site = new Argument<string>("SITE") { DefaultValueFactory = _ => Site.BuiltInPath };
        var days = new Option<int[]>("--days") { DefaultValueFactory = _ => [1, 10], AllowMultipleArgumentsPerToken = true };
        var command = new Command("replay", "Time and peak memory of replaying days of history at one state a minute.") { site, days };
        command.SetAction(
            parsed => Run(parsed.GetRequiredValue(site), parsed.GetRequiredValue(days), parsed.InvocationConfiguration.Output));
        return command;
    }

    private static void Run(string site, int[] lengths, TextWriter output)
    {
        var folder = Directory.CreateTempSubdirectory("aia-replay-");
        var (input, rows) = (Path.Combine(folder.FullName, "history.csv"), Path.Combine(folder.FullName, "rows.csv"));
        output.WriteLine(
            $"| Days | Input (MB) | Rows | Time on {Environment.ProcessorCount} cores (s) | Per row (ms) | Peak memory (MB) | Memory against the first |");
        output.WriteLine("|---|---|---|---|---|---|---|");
        try
        {
            double? firstMb = null;
            foreach (var days in lengths)
            {
                WriteHistory(Site.Load(site), days, input);
                var (seconds, peakMb) = Time(["replay", site, "--input", input, "--every", "1m", "--out", rows]);
                var count = File.ReadLines(rows).Skip(1).Count(row => row.Split(',')[2].Length > 0);
                firstMb ??= peakMb;
                output.WriteLine(
                    $"| {days} | {new FileInfo(input).Length / 1e6:F0} | {count} "
                    + $"| {seconds:F1} | {1e3 * seconds / count:F1} | {peakMb:F0} | {peakMb / firstMb:F2} |");
            }
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    /// <summary>The simulator's noise on every input, and a supply that trips for an hour each day.</summary>
    private static void WriteHistory(Site site, int days, string path)
    {
        var machine = new VirtualMachine(site, quiet: false);
        using var file = new StreamWriter(path);
        file.WriteLine($"time,{string.Join(',', site.Inputs.Select(input => input.Pv))}");
        for (var minute = 0; minute < days * 1440; minute++)
        {
            if (minute % 1440 is 200 or 260)
            {
                machine.Trigger(minute % 1440 == 200 ? Scenario.SupplyTrip : Scenario.Restore);
            }

            machine.Advance(TimeSpan.FromMinutes(1));
            file.WriteLine(
                $"{1_700_000_000 + (60 * minute)},{string.Join(',', machine.Snapshot().Readings.Select(reading => reading.Value.ToString("G10", CultureInfo.InvariantCulture)))}");
        }
    }

    private static (double Seconds, double PeakMb) Time(string[] arguments)
    {
        var (clock, peakBytes) = (Stopwatch.StartNew(), 0L);
        using var process = Process.Start(
            new ProcessStartInfo("dotnet", [typeof(Site).Assembly.Location, .. arguments])
            {
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            })!;
        var (_, errors) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        while (!process.WaitForExit(100))
        {
            process.Refresh();
            peakBytes = process.HasExited ? peakBytes : Math.Max(peakBytes, process.PeakWorkingSet64);
        }

        return process.ExitCode == 0 ? (clock.Elapsed.TotalSeconds, peakBytes / 1e6) : throw new InvalidOperationException(errors.Result);
    }
}
