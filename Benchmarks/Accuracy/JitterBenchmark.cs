using System.CommandLine;
using Aia.Physics.Analysis;
using Aia.Service.Pipeline;
using Aia.Service.Simulation;
using Aia.Service.Sites;
using Aia.Service.Stages;
using MathNet.Numerics.Statistics;

namespace Aia.Benchmarks.Accuracy;

/// <summary>How much the apertures move on a healthy simulated ring, whose readings only have noise, against the loss alarms.</summary>
internal static class JitterBenchmark
{
    public static Command Create()
    {
        var site = new Argument<string>("SITE") { DefaultValueFactory = _ => Site.BuiltInPath };
        var states = new Option<int>("--states") { Description = "Readings of each machine.", DefaultValueFactory = _ => 40 };
        var machines = new Option<int>("--machines") { Description = "Seeds of the hidden errors.", DefaultValueFactory = _ => 3 };
        var command = new Command("jitter", "The apertures' noise on the simulator, against the loss alarms.") { site, states, machines };
        command.SetAction(parsed =>
        {
            Console.WriteLine("| Machine | Aperture | Median (mm) | Jitter, rms | Largest loss | Pairs that raise the alarm |");
            Console.WriteLine("|---|---|---|---|---|---|");
            foreach (var seed in Enumerable.Range(1, parsed.GetValue(machines)))
            {
                Run(Site.Load(parsed.GetRequiredValue(site), $"--simulator:seed={seed}"), parsed.GetValue(states));
            }
        });
        return command;
    }

    private static void Run(Site site, int count)
    {
        var (machine, calculator, alarms) = (new VirtualMachine(site, quiet: false), new Calculator(site), site.Options.Alarms);
        RingAnalysis[] analyses = [.. Enumerable.Range(0, count).Select(_ => calculator.Calculate(machine.Snapshot()).Analysis!)];
        Print("Estimate", alarms.LossPercent.Minor, analysis => (analysis.OnMomentum.Aperture, analysis.OnMomentum.ApertureRange));
        Print("Tracked", alarms.LossPercent.Minor, analysis => (Tracked(analysis), analysis.OnMomentum.ApertureRange));
        foreach (var (i, delta) in site.Options.Momenta.Index().Where(momentum => momentum.Item != 0))
        {
            Print($"Estimate at {delta:P1}", alarms.OffMomentumLossPercent.Minor, analysis =>
                (analysis.Momenta[i].Aperture, analysis.Momenta[i].ApertureRange));
        }

        MidPlaneAperture? Tracked(RingAnalysis analysis) =>
            Analyzer.Confirm(analysis with { Momenta = [] }, calculator.Tracking with { Threads = 1 }).OnMomentum?.Aperture;

        // Any reading might have been taken as the reference.
        void Print(string name, double? limitPercent, Func<RingAnalysis, (MidPlaneAperture? Edge, ApertureRange? Range)> read)
        {
            var all = analyses.Select(read)
                .Where(one => one is (not null, not null))
                .Select(one => (Edge: one.Edge!.Value, one.Range))
                .ToArray();
            if (all.Length < 2)
            {
                return;
            }

            var pairs = (
                from now in all
                from then in all
                let percent = 100 * (1 - Math.Min(now.Edge.PlusM / then.Edge.PlusM, now.Edge.MinusM / then.Edge.MinusM))
                let overlap = ApertureQuantities.RangesOverlap(now, then)
                select (Percent: percent, Alarms: percent > (overlap ? 2 : 1) * limitPercent)).ToArray();
            var (plus, minus) = (Array.ConvertAll(all, one => 1e3 * one.Edge.PlusM), Array.ConvertAll(all, one => 1e3 * one.Edge.MinusM));
            var jitter = Math.Max(plus.StandardDeviation() / plus.Mean(), minus.StandardDeviation() / minus.Mean());
            Console.WriteLine($"| {site.Options.Simulator.Seed} | {name} | +{plus.Median():F1}/−{minus.Median():F1} | {jitter:P1} "
                + $"| {pairs.Max(pair => pair.Percent):F0} % | {pairs.Count(pair => pair.Alarms)} of {pairs.Length} |");
        }
    }
}
