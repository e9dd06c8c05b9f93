using System.CommandLine;
using Aia.Physics.Formats;

namespace Aia.Benchmarks.Accuracy;

/// <summary>Sets the first stage's apertures and tunes against 1,024-turn tracking, on seeded states of any rings.</summary>
internal static class AccuracyBenchmark
{
    private static readonly ImmutableArray<double> Momenta = [-0.015, 0, 0.015];

    public static Command Create()
    {
        var rings =
            new Argument<string[]>("rings") { Description = "Design lattices, or the folder of the shared machines for its seven." };
        var states = new Option<int>("--states") { Description = "States of each ring.", DefaultValueFactory = _ => 30 };
        var areas = new Option<int>("--areas") { Description = "States whose x-y aperture is compared too.", DefaultValueFactory = _ => 6 };
        var seed =
            new Option<int>("--seed") { Description = "The first seed. The method was tuned from 1000.", DefaultValueFactory = _ => 1 };
        var order = new Option<int?>("--order") { Description = "The order of the invariant." };
        var energy = new Option<double?>("--energy") { Description = "In GeV, for a file with kick maps that does not state it." };
        var threads = new Option<int>("--threads") { DefaultValueFactory = _ => Environment.ProcessorCount };
        var command = new Command("accuracy", "Estimates against tracking, on perturbed states.")
        {
            rings, states, areas, seed, order, energy, threads,
        };
        command.SetAction(parsed =>
        {
            PrintHeading();
            foreach (var (name, file) in parsed.GetRequiredValue(rings).SelectMany(Named))
            {
                var design = LatticeFile.Read(file, new() { EnergyGeV = parsed.GetValue(energy) }).Lattice;
                var numbers = Enumerable.Range(0, parsed.GetValue(states)).AsParallel().WithDegreeOfParallelism(parsed.GetValue(threads));
                Print(name, new([.. numbers.Select(Try)]));

                Trial Try(int i) => Trial.Of(
                    RingStates.Draw(design, parsed.GetValue(seed) + i), Momenta, i < parsed.GetValue(areas), parsed.GetValue(order));
            }
        });
        return command;
    }

    private static IEnumerable<(string Name, string File)> Named(string path) => Directory.Exists(path)
        ? RingStates.SharedRings.Select(ring => (ring.Name, Path.Combine(path, ring.File)))
        : [(Path.GetFileNameWithoutExtension(path), path)];

    private static void PrintHeading()
    {
        string[] columns =
        [
            "Ring", "Stable, unstable, no estimate", "Median error (scatter)", "Off by over 15 % (scatter)", "Too high by over 15 %",
            "In the range", "Outermost torus", "x–y area", "Wrong valid tunes", "Valid: inner half, all", "From the invariant",
        ];
        Row(columns);
        Row([.. columns.Select(_ => "---")]);
    }

    private static void Print(string name, Score score) => Row(
        name,
        $"{score.Edges.Length / 2}, {score.Unstable}, {score.WithoutEstimate}",
        $"{score.Estimate.Median:P1} ({score.Scatter.Median:P1})",
        $"{score.Estimate.ShareFarOff:P0} ({score.Scatter.ShareFarOff:P0})",
        $"{score.Estimate.ShareFarOver:P0}",
        $"{score.InRange:P0}",
        $"{score.Torus.Median:P0}",
        double.IsNaN(score.Area.Median) ? "" : $"{score.Area.Median:P1}",
        $"{score.WrongTunes} of {score.ValidTunes:N0}",
        $"{score.Coverage(0.5):P0}, {score.Coverage(1):P0}",
        $"{score.FromInvariant:P0}");

    private static void Row(params string[] cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");
}
