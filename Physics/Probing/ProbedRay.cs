using System.Runtime.Intrinsics;

namespace Aia.Physics.Probing;

/// <summary>Particles along a ray from the closed orbit, out to a bound, and what their fates so far say about its edge.</summary>
internal sealed class ProbedRay
{
    /// <summary>The edge is usually at three quarters of the bound, where a step is 2 % of it, as in the tracking stage.</summary>
    private const int Steps = 64;

    /// <summary>So far inside, where losses are rare, every other step is enough.</summary>
    private const int SparseSteps = 24;

    /// <summary>An edge with fewer steps inside it is looked for again, on a finer grid.</summary>
    private const int LeastSteps = 28;

    private readonly double _boundM;

    public ProbedRay(Probe probe, Vector256<double> direction, double boundM, bool bounded)
    {
        (_boundM, Bounded) = (boundM, bounded);
        DistancesM = [.. Enumerable.Range(1, Steps - 1).Where(step => step > SparseSteps || step % 2 == 0).Select(step => boundM * step / Steps)];
        Particles = Array.ConvertAll(DistancesM, distanceM => probe.Launch(distanceM * direction));
    }

    /// <summary>Whether a particle is known to be lost at the bound.</summary>
    public bool Bounded { get; }

    public double[] DistancesM { get; }

    public ProbeParticle[] Particles { get; }

    /// <summary>The particles before the first that is lost.</summary>
    public ArraySegment<ProbeParticle> Inside => new(Particles, 0, FirstIndex(i => Particles[i].Lost));

    /// <summary>The living particles whose fate could still move an edge.</summary>
    public IEnumerable<ProbeParticle> Relevant => Particles.Take(FirstLostPair).Where(particle => !particle.Lost);

    public bool HasEdge => Bounded || Inside.Count < Particles.Length;

    /// <summary>The last launch point before the first that is lost.</summary>
    public double EdgeM => DistanceM(Inside.Count - 1);

    public double FirstLostM => DistanceM(Inside.Count);

    public bool IsResolved => EdgeM >= _boundM * LeastSteps / Steps;

    /// <summary>The last launch point before the first that is lost or plainly chaotic: another grid might lose a particle there.</summary>
    public double LowestEdgeM => DistanceM(FirstIndex(i => Particles[i].Lost || Particles[i].IsChaotic) - 1);

    /// <summary>Where two neighbours are lost: another grid might step over a single loss.</summary>
    public double HighestEdgeM => DistanceM(FirstLostPair);

    private int FirstLostPair => FirstIndex(i => Particles[i].Lost && (i + 1 == Particles.Length || Particles[i + 1].Lost));

    private double DistanceM(int index) => index < 0 ? 0 : index < DistancesM.Length ? DistancesM[index] : _boundM;

    private int FirstIndex(Func<int, bool> condition) => Enumerable.Range(0, Particles.Length).FirstOrDefault(condition, Particles.Length);
}
