using System.CommandLine;
using Aia.Benchmarks.Accuracy;
using Aia.Physics.Analysis;
using Aia.Physics.Footprints;
using Aia.Physics.Formats;
using Aia.Physics.Lattices;
using Aia.Physics.Optics;
using MathNet.Numerics.Statistics;

namespace Aia.Benchmarks.Footprints;

/// <summary>Sets both tunes from the invariants against 1,024-turn tracking, on the accuracy benchmark's states.</summary>
internal static class FootprintBenchmark
{
    private static readonly double[] Momenta = [0, 0.015, -0.015];

    public static Command Create()
    {
        var machines = new Argument<string>("machines") { Description = "The folder of the shared rings." };
        var others = new Argument<string[]>("lattices") { Description = "Other files to take instead.", Arity = ArgumentArity.ZeroOrMore };
        var states = new Option<int>("--states") { Description = "States of each ring.", DefaultValueFactory = _ => 36 };
        var seed = new Option<int>("--seed") { Description = "The first seed.", DefaultValueFactory = _ => 101 };
        var energy = new Option<double?>("--energy") { Description = "In GeV, for files with devices that state none." };
        var command = new Command("footprint", "Both tunes from the invariants against tracking: accuracy and cost.")
        {
            machines, others, states, seed, energy,
        };
        command.SetAction(parsed =>
        {
            var rings = parsed.GetValue(others) is { Length: > 0 } files
                ? files.Select(file => (Name: Path.GetFileName(file), File: file))
                : RingStates.SharedRings.Select(ring => (ring.Name, File: Path.Combine(parsed.GetRequiredValue(machines), ring.File)));
            Run(rings, new() { EnergyGeV = parsed.GetValue(energy) }, Enumerable.Range(parsed.GetValue(seed), parsed.GetValue(states)));
        });
        return command;
    }

    private static void Run(IEnumerable<(string Name, string File)> rings, LatticeFileOptions reading, IEnumerable<int> seeds)
    {
        Console.WriteLine(
            "| Ring | States | Valid within a third | Valid further out | Valid points | Off by over 1e-3 | Median error | 99 % |");
        Console.WriteLine("|---|---|---|---|---|---|---|---|");
        var all = new List<FootprintTrial>();
        var costs = new List<string>();
        foreach (var (name, file) in rings)
        {
            var design = LatticeFile.Read(file, reading).Lattice;
            FootprintTrial[] trials = [.. seeds.Select(seed => Try(design, seed)).OfType<FootprintTrial>()];
            if (trials.Length > 0)
            {
                all.AddRange(trials);
                Print(name, trials);
                costs.Add(FootprintCost.Row(name, trials));
            }
        }

        Print("All", [.. all]);
        Console.WriteLine();
        Console.WriteLine(FootprintCost.Header);
        costs.ForEach(Console.WriteLine);
    }

    /// <summary>The seed's remainder by 3 picks the kind of state, so its third picks the momentum.</summary>
    private static FootprintTrial? Try(Lattice design, int seed)
    {
        var momentum = Analyzer.Analyze(RingStates.Draw(design, seed), new() { Momenta = [Momenta[seed / 3 % 3]] }).Momenta[0];
        return momentum is { Status: MotionStatus.Stable, Aperture: not null } ? new(momentum, new(seed)) : null;
    }

    private static void Print(string name, FootprintTrial[] trials)
    {
        var inner = trials.SelectMany(trial => trial.Inner).ToList();
        var outer = trials.SelectMany(trial => trial.Outer).ToList();
        var valid = inner.Concat(outer).Where(point => point.Valid);
        double[] errors = [.. valid.Select(point => FootprintTrial.Error(point.Tune, point.TrackedTune))];
        Console.WriteLine(
            $"| {name} | {trials.Length} | {Valid(inner):P0} | {Valid(outer):P0} | {errors.Length} "
            + $"| {errors.Count(error => error > 1e-3)} | {errors.Median():0e0} | {errors.Quantile(0.99):0e0} |");

        static double Valid(List<FootprintPoint> points) => points.Average(point => point.Valid ? 1 : 0);
    }
}
