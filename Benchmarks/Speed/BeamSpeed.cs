using System.Diagnostics;
using System.Runtime.Intrinsics;
using Aia.Physics.Beams;
using Aia.Physics.Confirmation;
using Aia.Physics.Formats;
using Aia.Physics.Lattices;
using Aia.Physics.Optics;
using Aia.Physics.Rf;
using Aia.Physics.SixD;
using static Aia.Benchmarks.Speed.SpeedBenchmark;

namespace Aia.Benchmarks.Speed;

/// <summary>The rows for 6-D tracking, the lifetime and injection.</summary>
internal static class BeamSpeed
{
    private const int Particles = 256, Turns = 128, PeerParticles = 32, PeerTurns = 16, Repeats = 3;

    /// <summary>Not a multiple of a ring's periodicity, so that the points fall at different places of each cell.</summary>
    private const int FullScanPlaces = 601;

    private static readonly RfSettings Nsls2Rf = new() { VoltageV = 3e6, HarmonicNumber = 1320, Cavity = "CAV" };
    private static readonly StoredBunch Bunch = new(0.5e-3, 8e-12);
    private static readonly TrackingOptions TwoThreads = new() { Threads = 2 };

    private static readonly (string Name, string File)[] OtherRings =
        [("Diamond", "diamond/I04.mat"), ("SOLEIL", "soleil/soleil.m"), ("ESRF-EBS", "esrf-ebs/hmba.mat")];

    public static void Run(string machines, PyAt? peer)
    {
        var nsls2 = LatticeFile.Read(Path.Combine(machines, "nsls2", "errors.lte"), new() { EnergyGeV = 3 }).Lattice;
        Tracking("NSLS-II with errors", nsls2, Nsls2Rf, peer);
        foreach (var (name, file) in OtherRings)
        {
            Tracking(name, LatticeFile.Read(Path.Combine(machines, file), new()).Lattice, new(), peer);
        }

        var injected = new InjectedBeam(new(-0.02, 0, 0, 0), new(40e-9, 4e-9), 8e-4, 0.015);
        var injection = Time(() => StoredBeam.Of(nsls2, Nsls2Rf).Inject(injected, TwoThreads with { Turns = InjectedBeam.UsualTurns }));
        Row($"Injection of 1,000 particles and its margin, {InjectedBeam.UsualTurns} turns, from the lattice", Text(injection), "1 s");

        // At 5 MV the magnets set the acceptance in the arcs, which is where a shortcut can go wrong.
        var (rf, hours) = (Nsls2Rf with { VoltageV = 5e6 }, 0.0);
        var lifetime = Time(() =>
        {
            var beam = StoredBeam.Of(nsls2, rf);
            hours = beam.TouschekLifetimeHours(Bunch, beam.TrackLocalAcceptance(TwoThreads)!.Value)!.Value;
        });
        Row("Touschek lifetime of the whole ring at 5 MV, 1,024 turns, from the lattice", Text(lifetime), "5 s");

        var fullHours = FullScanHours(StoredBeam.Of(nsls2, rf));
        var comparison = $"{hours:F3} h against {fullHours:F3} h: {(hours / fullHours) - 1:+0.0 %;-0.0 %}";
        Row($"That lifetime against a scan of every step at {FullScanPlaces} even places", comparison, "5 %");
    }

    private static void Tracking(string name, Lattice lattice, RfSettings rf, PyAt? peer)
    {
        var beam = StoredBeam.Of(lattice, rf);
        var bunch = new LaneBunch(new(beam.Setup!), new() { MaxDegreeOfParallelism = 1 });
        Point6[] launches =
        [
            .. Enumerable.Range(0, Particles)
                .Select(i => beam.Setup!.Synchronous(0) + new Point6(Vector256.Create(1e-3, 0, 1e-4, 0), 0.01 * i / Particles, 0)),
        ];
        var losses = new ParticleLoss?[Particles];
        var ours = Time(() => bunch.Track([.. launches], losses, Turns)).CpuS / (Particles * Turns);
        if (losses.Any(loss => loss is not null))
        {
            throw new InvalidOperationException($"{name} lost a particle, so the work is not the same as pyAT's.");
        }

        var peerLaunches = launches.Take(PeerParticles).Select(point => (PhasePoint.From(point.Transverse), point.Delta));
        var theirs = peer?.Seconds(lattice, peerLaunches, PeerTurns, Repeats, beam.Bucket) / (PeerParticles * PeerTurns);
        var ratio = theirs is null ? "" : $"; {theirs / ours:N0} times pyAT ({1e6 * theirs:F0} µs)";
        Row($"{name}: 6-D tracking, per particle-turn, one core", $"{1e6 * ours:F2} µs{ratio}", "300 times");
    }

    private static double FullScanHours(StoredBeam beam)
    {
        var ring = beam.Setup!.Optics;
        double[] positionsM = [.. Enumerable.Range(0, FullScanPlaces).Select(i => (i + 0.5) * ring.CircumferenceM / FullScanPlaces)];
        var edges = AcceptanceScan.At(beam.Scan(new())!, positionsM.Select(sM => AcceptanceScan.PlaceAt(ring, sM)));
        return beam.TouschekLifetimeHours(
            Bunch, [.. positionsM.Zip(edges, (sM, edge) => new LocalAcceptance(sM, edge.Plus, edge.Minus))])!.Value;
    }

    /// <summary>The least of a few runs, so that compilation does not count.</summary>
    private static (double WallS, double CpuS) Time(Action work)
    {
        var (wallS, cpuS) = (double.MaxValue, double.MaxValue);
        for (var run = 0; run < Repeats; run++)
        {
            var (clock, cpu) = (Stopwatch.StartNew(), Environment.CpuUsage.TotalTime);
            work();
            wallS = Math.Min(wallS, clock.Elapsed.TotalSeconds);
            cpuS = Math.Min(cpuS, (Environment.CpuUsage.TotalTime - cpu).TotalSeconds);
        }

        return (wallS, cpuS);
    }

    private static string Text((double WallS, double CpuS) time) => $"{time.WallS:F2} s on two threads; {time.CpuS:F2} s of CPU";
}
