using Aia.Physics.Formats;
using Aia.Physics.Formats.KickMaps;
using Aia.Physics.Optics;
using Aia.Physics.Tracking;
using Aia.Service.Pipeline;
using Aia.Service.Simulation;
using Aia.Service.Sites;
using static Aia.Benchmarks.Speed.SpeedBenchmark;

namespace Aia.Benchmarks.Speed;

/// <summary>The rows for rings with insertion devices, in processor time on one thread.</summary>
internal static class DeviceSpeed
{
    private const int Particles = 512, Turns = 128, PeerParticles = 64, PeerTurns = 16, Repeats = 9;

    public static void Run(string machines, PyAt? peer)
    {
        Tracking(machines, peer);
        GapChange(Site.Load(Path.Combine(machines, "nsls2", "wigglers")));
        var map = Path.Combine(machines, "nsls2", "kickmaps", "EU49_2m_45deg.txt");
        Row(
            "Reading and fitting an elliptical undulator's map of 61 by 41 points",
            $"{1e3 * Seconds(() => KickMapFile.Read(map)):F0} ms",
            "");
    }

    private static void Tracking(string machines, PyAt? peer)
    {
        var lattice = LatticeFile.Read(Path.Combine(machines, "nsls2", "3dw.mat"), new()).Lattice;
        var bunch = new Bunch(new(lattice, 0));
        var ours = Seconds(() => bunch.Track(PhysicsSpeed.Spray(Particles), Turns)) / (Particles * Turns);
        var launches = PhysicsSpeed.Spray(PeerParticles).Select(point => (PhasePoint.From(point), 0.0));
        var theirs = peer?.Seconds(lattice, launches, PeerTurns, repeats: 3) / (PeerParticles * PeerTurns);
        var ratio = theirs is null ? "" : $"; {theirs / ours:N0} times pyAT ({1e6 * theirs:F0} µs)";
        Row("NSLS-II with three wigglers: tracking, per particle-turn, one core", $"{1e6 * ours:F3} µs{ratio}", "300 times");
    }

    /// <summary>Between two tabulated gaps, where every result needs new potentials, and they have the most terms.</summary>
    private static void GapChange(Site site)
    {
        var (calculator, machine) = (new Calculator(site), new VirtualMachine(site, quiet: false));
        var open = FirstStage();
        foreach (var gap in site.Inputs.Where(input => input.Kind == InputKind.Gap))
        {
            machine.Set(gap.Index, 16e-3 / gap.Scale);
        }

        machine.Advance(TimeSpan.FromMinutes(1));
        var closed = FirstStage();
        Row(
            "First stage with all six wiggler gaps at 16 mm",
            $"{1e3 * closed:F1} ms; {closed / open:F2} times that with them open",
            "3 times");

        // A copy of the state, because the model remembers each state's orbit fit.
        double FirstStage()
        {
            var state = machine.Snapshot();
            return Seconds(() => calculator.Calculate(state with { }));
        }
    }

    /// <summary>The least of several runs, each of enough calls for the clock.</summary>
    private static double Seconds(Action work) => Enumerable.Range(0, Repeats).Min(_ =>
    {
        var (start, calls) = (Environment.CpuUsage.TotalTime, 0);
        for (; (Environment.CpuUsage.TotalTime - start).TotalSeconds < 0.2; calls++)
        {
            work();
        }

        return (Environment.CpuUsage.TotalTime - start).TotalSeconds / calls;
    });
}
