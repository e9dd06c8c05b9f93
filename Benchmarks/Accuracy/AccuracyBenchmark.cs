using System.CommandLine;
using Aia.Physics.Analysis;
using Aia.Physics.Confirmation;
using Aia.Physics.Formats;
using Aia.Physics.Lattices;
using MathNet.Numerics.Statistics;

namespace Aia.Benchmarks.Accuracy;

/// <summary>Sets the invariant's apertures and tunes against 1,024-turn tracking, on seeded states of a ring.</summary>
internal static class AccuracyBenchmark
{
    private const double Overstated = 0.15;

    public static Command Create()
    {
        var lattice = new Argument<string>("lattice") { Description = "The design ring." };
        var states = new Option<int>("--states") { Description = "States in each of the four groups.", DefaultValueFactory = _ => 100 };
        var seed = new Option<int>("--seed") { Description = "The first seed. The estimate's constants were fitted on seeds from 100000.", DefaultValueFactory = _ => 1 };
        var order = new Option<int?>("--order") { Description = "The order of the invariant." };
        var area = new Option<bool>("--area") { Description = "Also compare the x-y aperture, which takes ten times as long." };
        var command = new Command("accuracy", "Estimates against tracking, on perturbed states of a ring.") { lattice, states, seed, order, area };
        command.SetAction(parsed => Run(
            LatticeFile.Read(parsed.GetRequiredValue(lattice), new()).Lattice, parsed.GetValue(states), parsed.GetValue(seed), new() { Order = parsed.GetValue(order) }, parsed.GetValue(area)));
        return command;
    }

    private static void Run(Lattice lattice, int count, int firstSeed, AnalysisOptions options, bool area)
    {
        Console.WriteLine("| States | Stable | Estimate: median error | over by 15 % | Outermost torus: median error | over by 15 % | Worst valid tune | Valid inside half | x–y area: median error, bias |");
        Console.WriteLine("|---|---|---|---|---|---|---|---|---|");
        var all = new List<Trial>();
        foreach (var (group, (name, draw)) in PerturbedRings.Groups.Index())
        {
            Trial[] trials = [.. Enumerable.Range(firstSeed + (1000 * group), count).AsParallel().Select(seed => Try(draw(lattice, new(seed)), options, area)).OfType<Trial>()];
            all.AddRange(trials);
            Print(name, trials);
        }

        Print("All", [.. all]);
    }

    private static Trial? Try(Lattice lattice, AnalysisOptions options, bool area)
    {
        var analysis = Analyzer.Analyze(lattice, options);
        var confirmation = Analyzer.Confirm(analysis, new() { Threads = 1, FrequencyMap = area });
        return confirmation.OnMomentum is { } tracked && analysis.OnMomentum.Aperture is not null
            ? new(analysis.OnMomentum, tracked, area ? (Analyzer.EstimateTransverse(analysis)!.Aperture?.AreaM2 / confirmation.FrequencyMap!.Aperture.AreaM2) - 1 : null)
            : null;
    }

    private static void Print(string name, Trial[] trials)
    {
        var tori = trials.SelectMany(trial => trial.Estimate.Detuning.Zip(trial.Tracked.Tunes, (point, tune) => (
            point.Valid,
            Error: Math.Abs((point.Tune - tune) ?? double.PositiveInfinity),
            Inner: point.AmplitudeM < trial.Tracked.Aperture.PlusM / 2 && -point.AmplitudeM < trial.Tracked.Aperture.MinusM / 2))).ToArray();
        double[] areas = [.. trials.Select(trial => trial.AreaError).OfType<double>()];
        Console.WriteLine(
            $"| {name} | {trials.Length} | {Errors(momentum => momentum.Aperture)} | {Errors(momentum => momentum.OutermostTorusAperture)} "
            + $"| {tori.Where(torus => torus.Valid).Max(torus => torus.Error):0.0e0} | {tori.Where(torus => torus.Inner).Average(torus => torus.Valid ? 1 : 0):P1} "
            + $"| {(areas.Length > 0 ? $"{areas.Select(Math.Abs).Median():P0}, {areas.Median():+0 %;-0 %}" : "")} |");

        string Errors(Func<MomentumAnalysis, MidPlaneAperture?> aperture)
        {
            double[] errors = [.. trials.SelectMany(trial => new[]
            {
                (aperture(trial.Estimate)!.Value.PlusM / trial.Tracked.Aperture.PlusM) - 1,
                (aperture(trial.Estimate)!.Value.MinusM / trial.Tracked.Aperture.MinusM) - 1,
            })];
            return $"{errors.Select(Math.Abs).Median():P1} | {errors.Average(error => error > Overstated ? 1 : 0):P1}";
        }
    }

    private sealed record Trial(MomentumAnalysis Estimate, TrackedMomentum Tracked, double? AreaError);
}
