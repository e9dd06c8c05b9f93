using System.CommandLine;
using Aia.Physics.Analysis;
using Aia.Physics.Beams;
using Aia.Physics.Confirmation;
using Aia.Physics.Correction;
using Aia.Physics.Lattices;
using Aia.Physics.Optics;
using Aia.Physics.Rf;
using Aia.Service.Machine;
using Aia.Service.Simulation;
using Aia.Service.Sites;
using MathNet.Numerics.Statistics;

namespace Aia.Benchmarks.Machine;

/// <summary>How far what is published is from the simulator's hidden ring, when that has errors which the model lacks.</summary>
internal static class HiddenRingBenchmark
{
    private static readonly TrackingOptions Tracking = new() { Threads = 1 };

    /// <summary>Both rings get the same bunch, as a site gives it, and so differ only in their optics and acceptance.</summary>
    private static readonly StoredBunch Bunch = new(CurrentA: 0.5e-3, EmittanceYM: 8e-12);

    public static Command Create()
    {
        var site = new Argument<string>("SITE") { DefaultValueFactory = _ => Site.BuiltInPath };
        var seeds = new Option<int>("--seeds") { DefaultValueFactory = _ => 12 };
        var command = new Command("hidden", "What is published, against a ring with errors that the model lacks.") { site, seeds };
        command.SetAction(parsed => Run(parsed.GetRequiredValue(site), parsed.GetValue(seeds)));
        return command;
    }

    private static void Run(string path, int seeds)
    {
        Console.WriteLine("Errors against the hidden ring: the median, and in brackets the worst.");
        Console.WriteLine();
        Console.WriteLine(
            "| `unmodelled` | Tunes, untrimmed | Tunes | Chromaticity | ∂ν/∂J | Aperture, estimated | Aperture, tracked | Lifetime |");
        Console.WriteLine("|---|---|---|---|---|---|---|---|");
        foreach (var factor in new[] { 0, 1, 2 })
        {
            var flag = $"--simulator:unmodelled={factor}";
            Errors[] errors = [.. Enumerable.Range(1, seeds).Select(seed => Compare(path, flag, $"--simulator:seed={seed}"))];
            string[] cells =
            [
                Sizes(errors.Select(error => error.UntrimmedTune), "0e0"),
                Sizes(errors.Select(error => error.Tune), "0e0"),
                Sizes(errors.Select(error => error.Chromaticity), "F2"),
                Sizes(errors.Select(error => error.Anharmonicity), "P1"),
                WithBias([.. errors.SelectMany(error => error.Estimated)]),
                WithBias([.. errors.SelectMany(error => error.Tracked)]),
                WithBias([.. errors.Select(error => error.Lifetime)]),
            ];
            Console.WriteLine($"| {factor} | {string.Join(" | ", cells)} |");
        }

        static string WithBias(double[] errors) => $"{Sizes(errors, "P0")}, mean {Math.Round(100 * errors.Average()):+0;-0;0} %";

        static string Sizes(IEnumerable<double> errors, string format)
        {
            double[] sizes = [.. errors.Select(Math.Abs)];
            return $"{sizes.Median().ToString(format, null)} ({sizes.Max().ToString(format, null)})";
        }
    }

    private static Errors Compare(string path, params string[] flags)
    {
        var site = Site.Load(path, flags);
        var machine = new VirtualMachine(site, quiet: false);
        var state = machine.Snapshot();
        var (model, hidden) = (new RingModel(site).Build(state).Lattice, machine.TrueOptics.Lattice.SeenAt(machine.TrueOptics.Delta));
        var (published, truth) = (Analyzer.Analyze(model, new()), Analyzer.Analyze(hidden, new()));

        // The same site with no trim has the same inputs, but for the tunes that it does not read.
        var plain = Site.Load(path, [.. flags, "--tuneTrim:families="]);
        var untrimmed = RingOptics.Solve(new RingModel(plain).Build(new VirtualMachine(plain, quiet: false).Snapshot()).Lattice);

        var aperture = Analyzer.Confirm(truth, Tracking).OnMomentum!.Aperture;
        var (slopes, trueSlopes) = (Slopes(published), Slopes(truth));
        return new(
            Distance(untrimmed.Linear!.Tune, truth.OnMomentum.Optics!.Tune),
            Distance(published.OnMomentum.Optics!.Tune, truth.OnMomentum.Optics.Tune),
            Distance(published.Chromaticity!.Value, truth.Chromaticity!.Value),
            slopes.Zip(trueSlopes, (found, exact) => Math.Abs(found - exact)).Max() / trueSlopes.Max(Math.Abs),
            Sides(published.OnMomentum.Aperture!.Value),
            Sides(Analyzer.Confirm(published, Tracking).OnMomentum!.Aperture),
            (LifetimeHours(model, site) / LifetimeHours(hidden, site)) - 1);

        double[] Sides(MidPlaneAperture found) => [(found.PlusM / aperture.PlusM) - 1, (found.MinusM / aperture.MinusM) - 1];
    }

    private static double Distance(PlanePair a, PlanePair b) => Math.Max(Math.Abs(a.X - b.X), Math.Abs(a.Y - b.Y));

    private static double[] Slopes(RingAnalysis analysis)
    {
        var (xx, xy, yy) = analysis.OnMomentum.Anharmonicity!.Value;
        return [xx, xy, yy];
    }

    /// <summary>A site that does not know its RF gets 3 MV at about 500 MHz.</summary>
    private static double LifetimeHours(Lattice ring, Site site)
    {
        var usual = new RfSettings { VoltageV = 3e6, HarmonicNumber = (int)Math.Round(ring.CircumferenceM / 0.6) };
        var beam = StoredBeam.Of(ring, site.Beam.LacksRf is null && site.Beam.Rf.VoltageV is not null ? site.Beam.Rf : usual);
        return beam.TrackLocalAcceptance(Tracking) is { } acceptance ? beam.TouschekLifetimeHours(Bunch, acceptance)!.Value : double.NaN;
    }

    private sealed record Errors(
        double UntrimmedTune, double Tune, double Chromaticity, double Anharmonicity,
        double[] Estimated, double[] Tracked, double Lifetime);
}
