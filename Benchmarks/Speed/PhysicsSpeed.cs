using System.Runtime.Intrinsics;
using Aia.Physics.Analysis;
using Aia.Physics.Confirmation;
using Aia.Physics.Formats;
using Aia.Physics.Lattices;
using Aia.Physics.Optics;
using Aia.Physics.Tracking;
using Aia.Service.Machine;
using Aia.Service.Pipeline;
using Aia.Service.Simulation;
using Aia.Service.Sites;
using static Aia.Benchmarks.Speed.SpeedBenchmark;

namespace Aia.Benchmarks.Speed;

/// <summary>The rows that time the physics in this process.</summary>
internal static class PhysicsSpeed
{
    private const int Particles = 512, Turns = 32, PeerParticles = 64, PeerTurns = 16;

    private static readonly (string Name, string File)[] OtherRings =
        [("Diamond", "diamond/I04.mat"), ("SOLEIL", "soleil/soleil.m"), ("SLS 2.0", "sls2/sls.madx"), ("ESRF-EBS", "esrf-ebs/hmba.mat")];

    public static void Tracking(string machines, Lattice nsls2, PyAt? peer)
    {
        var withErrors = LatticeFile.Read(Path.Combine(machines, "nsls2", "errors.lte"), new()).Lattice;
        Against(peer, "NSLS-II with errors", withErrors, Bunch.WidestLanes == LaneWidth.Eight ? 800 : 400);
        var seconds = Against(peer, "NSLS-II", nsls2, 50);
        foreach (var (name, file) in OtherRings)
        {
            Against(peer, name, LatticeFile.Read(Path.Combine(machines, file), new()).Lattice, 50);
        }

        var exact = Against(peer, "NSLS-II exact-Hamiltonian", nsls2.WithExactHamiltonian(), 50);
        Row("The exact Hamiltonian against the default, on NSLS-II", $"{exact / seconds:F1} times as long", "at most 15 times");

        var ring = new FoldedRing(nsls2, 0);
        var (flops, peak) = (MultiplyAddPeak.FlopsInTurn(ring) / seconds, 2 * MultiplyAddPeak.Measure());
        Row(
            "The tracking kernel against the core's multiply-add peak",
            $"{flops / peak:P0} ({flops / 1e9:F0} of {peak / 1e9:F0} Gflop/s)",
            "50 %");
        Row("Two threads against one", $"{ParticleTurn(ring, 1, 8 * Turns) / ParticleTurn(ring, 2, 8 * Turns):F2} times", "1.8 times");
    }

    public static void Stages(Site site, PyAt? peer)
    {
        var (calculator, state) = (new Calculator(site), LiveState(site));

        // A copy of the state, because the model remembers each state's orbit fit.
        var first = Timing.Seconds(() => calculator.Calculate(state with { }));
        var analysis = calculator.Calculate(state).Analysis!;
        Row("First stage: orbit fit, and invariants, detuning and aperture at three momenta; one core", $"{1e3 * first:F1} ms", "");

        // No peer does the first stage's work, so only tracking has a ratio.
        var (onMomentum, oneCore) = (analysis with { Momenta = [] }, new TrackingOptions { Threads = 1 });
        var tracked = Analyzer.Confirm(onMomentum, oneCore);
        var ours = Timing.Seconds(() => Analyzer.Confirm(onMomentum, oneCore));
        var theirs = peer?.Seconds(analysis.Lattice, Launches(analysis.OnMomentum, tracked.OnMomentum!), tracked.Turns, repeats: 1);
        Row(
            "Tracked mid-plane aperture and tunes, one momentum, 1,024 turns; one core",
            $"{ours:F3} s{Ratio(theirs, ours, $"{theirs:F0} s")}",
            "");

        var run = new TrackingRun(new(), default);
        var map = Timing.Seconds(() => FrequencyMapping.Track(analysis.OnMomentum, run));
        Row("x–y aperture and frequency map, 1,000 particles, 1,024 turns; two cores", $"{map:F2} s", "1 s");
    }

    public static void Growth(Site site)
    {
        var lattice = new RingModel(site).Build(LiveState(site)).Lattice;
        var standard = new AnalysisOptions { Momenta = site.Options.Momenta };
        var baseline = Timing.Seconds(() => Analyzer.Analyze(lattice, standard));
        Console.WriteLine();
        Row("Analysis of NSLS-II with its orbit errors", "Time", "Against the default");
        Row("---", "---", "---");
        Row("Default: order 6, three momenta", $"{1e3 * baseline:F1} ms", "1");
        foreach (var copies in (int[])[2, 10])
        {
            Measure(
                $"The ring {copies} times over",
                lattice with { Elements = [.. Enumerable.Repeat(lattice.Elements, copies).SelectMany(elements => elements)] },
                standard);
        }

        foreach (var order in (int[])[4, 8, 11])
        {
            Measure($"Order {order}", lattice, standard with { Order = order });
        }

        foreach (var count in (int[])[1, 9])
        {
            Measure(
                $"Momenta: {count}", lattice, standard with { Momenta = [.. Enumerable.Range(-count / 2, count).Select(i => 0.005 * i)] });
        }

        Measure("No orbit errors, so two variables", site.Lattice, standard);

        void Measure(string name, Lattice ring, AnalysisOptions options)
        {
            var seconds = Timing.Seconds(() => Analyzer.Analyze(ring, options));
            Row(name, $"{1e3 * seconds:F1} ms", $"{seconds / baseline:0.0#}");
        }
    }

    private static MachineState LiveState(Site site) => new VirtualMachine(site, quiet: false).Snapshot();

    private static double Against(PyAt? peer, string name, Lattice lattice, int target)
    {
        var ours = ParticleTurn(new(lattice, 0), threads: 1, Turns);
        var theirs = peer?.Seconds(
            lattice,
            Spray(PeerParticles).Select(point => (PhasePoint.From(point), 0.0)),
            PeerTurns,
            repeats: 3) / (PeerParticles * PeerTurns);
        Row(
            $"{name} tracking, per particle-turn, one core",
            $"{1e6 * ours:F3} µs{Ratio(theirs, ours, $"{1e6 * theirs:F0} µs")}",
            $"{target} times");
        return ours;
    }

    private static double ParticleTurn(FoldedRing ring, int threads, int turns) =>
        Timing.Seconds(() => new Bunch(ring) { Threads = threads }.Track(Spray(Particles), turns)) / (Particles * turns);

    /// <summary>Small enough to survive in any of the rings, and off the mid-plane, so that all four coordinates are tracked.</summary>
    public static Vector256<double>[] Spray(int count) =>
        [.. Enumerable.Range(1, count).Select(i => Vector256.Create(1e-3 * i / count, 0, 2e-4, 0))];

    /// <summary>
    /// The least that tracking needs for the same answers: each side up to its first lost particle, and a particle for each torus.
    /// </summary>
    private static IEnumerable<(PhasePoint, double)> Launches(MomentumAnalysis momentum, TrackedMomentum tracked)
    {
        var (plus, minus) = (
            (int)Math.Round(tracked.Aperture.PlusM / tracked.StepM) + 1, (int)Math.Round(tracked.Aperture.MinusM / tracked.StepM) + 1);
        var orbit = momentum.Optics!.ClosedOrbit;
        return Enumerable.Range(-minus, minus + plus + 1).Select(step => step * tracked.StepM)
            .Concat(momentum.Detuning.Select(point => point.AmplitudeM).Where(amplitude => amplitude > 0))
            .Select(offset => (orbit with { XM = orbit.XM + offset }, momentum.Delta));
    }

    private static string Ratio(double? theirs, double ours, string theirTime) =>
        theirs is null ? "" : $"; {theirs / ours:N0} times pyAT ({theirTime})";
}
