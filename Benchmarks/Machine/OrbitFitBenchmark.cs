using System.CommandLine;
using System.Diagnostics;
using Aia.Physics.Optics;
using Aia.Service.Machine;
using Aia.Service.Simulation;
using Aia.Service.Sites;

namespace Aia.Benchmarks.Machine;

/// <summary>How near each orbit mode comes to the simulator's hidden ring, over many seeds, and what the model costs.</summary>
internal static class OrbitFitBenchmark
{
    public static Command Create()
    {
        var site = new Argument<string>("SITE") { DefaultValueFactory = _ => Site.BuiltInPath };
        var seeds = new Option<int>("--seeds") { DefaultValueFactory = _ => 50 };
        var command = new Command(
            "orbit", "Accuracy and cost of the orbit modes, with hidden 30 µm quadrupole offsets and a 1 mm bump.") { site, seeds };
        command.SetAction(parsed => Run(parsed.GetRequiredValue(site), parsed.GetValue(seeds), parsed.InvocationConfiguration.Output));
        return command;
    }

    private static void Run(string path, int seeds, TextWriter output)
    {
        var (cases, spoilt) = (new List<Case>(), new List<Case>());
        for (var seed = 1; seed <= seeds; seed++)
        {
            var machine = new VirtualMachine(Load(path, $"--simulator:seed={seed}"), quiet: false);
            machine.Trigger(Scenario.OrbitBump);
            machine.Advance(TimeSpan.FromSeconds(10));
            cases.Add(new(machine.Snapshot(), machine.TrueOptics, []));
            string[] wild = [.. Enumerable.Range(0, 5).Select(_ => machine.Trigger(Scenario.WildBpm).Split(' ')[0])];
            spoilt.Add(new(machine.Snapshot(), machine.TrueOptics, wild));
        }

        output.WriteLine(
            "| Mode | Orbit error at the BPMs, rms, worst seed (µm) | Tune error, median | Tune error, worst | BPMs judged wrongly | Time (ms) |");
        output.WriteLine("|---|---|---|---|---|---|");
        foreach (var (title, mode, states) in new[] { ("design", "design", cases), ("correctors", "correctors", cases),
            ("measured", "measured", cases), ("measured, five wild BPMs", "measured", spoilt) })
        {
            output.WriteLine($"| {title} | {Measure(Load(path, $"--orbit:mode={mode}"), states)} |");
        }
    }

    private static Site Load(string path, string flag) =>
        Site.Load(path, flag, "--simulator:gradientError=0", "--simulator:unmodelled=0", "--tuneTrim:families=");

    private static string Measure(Site site, List<Case> cases)
    {
        var model = new RingModel(site);
        var (orbitErrorsM, tuneErrors, misjudged) = (new List<double>(), new List<double>(), 0);
        foreach (var (state, truth, wild) in cases)
        {
            var ring = model.Build(state);
            if (RingOptics.Solve(ring.Lattice) is not { Linear.Tune: var tune } optics)
            {
                tuneErrors.Add(double.PositiveInfinity);
                continue;
            }

            var (orbit, trueOrbit) = (optics.Orbit(), truth.Orbit());
            var sound = site.Bpms.Where(bpm => !wild.Contains(bpm.Name)).Select(bpm => bpm.Element);
            orbitErrorsM.Add(
                Math.Sqrt(
                    sound.Average(at => Math.Pow(orbit[at].XM - trueOrbit[at].XM, 2) + Math.Pow(orbit[at].YM - trueOrbit[at].YM, 2)) / 2));
            tuneErrors.Add(Math.Max(Math.Abs(tune.X - truth.Linear!.Tune.X), Math.Abs(tune.Y - truth.Linear.Tune.Y)));
            misjudged += ring.Orbit?.Bpms.Count(bpm => bpm.Dropped != wild.Contains(bpm.Name)) ?? 0;
        }

        tuneErrors.Sort();
        return $"{orbitErrorsM.Max() * 1e6:F1} | {tuneErrors[tuneErrors.Count / 2]:0.0e0} | {tuneErrors[^1]:0.0e0} | {misjudged} | {MedianMs(model, cases):F2}";
    }

    /// <summary>Each state is copied, because the model remembers the fit of one that it has seen.</summary>
    private static double MedianMs(RingModel model, List<Case> cases)
    {
        var timesMs = Enumerable.Range(0, 500).Select(i =>
        {
            var start = Stopwatch.GetTimestamp();
            model.Build(cases[i % cases.Count].State with { });
            return Stopwatch.GetElapsedTime(start).TotalMilliseconds;
        });
        return timesMs.Order().ElementAt(250);
    }

    private sealed record Case(MachineState State, RingOptics Truth, string[] WildBpms);
}
