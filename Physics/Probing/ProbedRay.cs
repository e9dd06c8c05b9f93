using System.Runtime.Intrinsics;

namespace Aia.Physics.Probing;

/// <summary>Particles along a ray from the closed orbit, out to a bound, and what their fates so far say about its edge.</summary>
internal sealed class ProbedRay
{
    /// <summary>The edge is usually at three quarters of the bound, where a step is 2 % of it, as in the tracking stage.</summary>
    private const int Steps = 64;

    /// <summary>So far inside, where losses are rare, every other step is enough.</summary>
    private const int SparseSteps = 24;

    /// <summary>An edge nearer than this many of those steps is looked for again, on a finer grid.</summary>
    private const int LeastSteps = 28;

    /// <summary>Chaos inside this many quiet particles in a row is shut in by their tori.</summary>
    private const int ShelteringParticles = 6;

    private readonly Probe _probe;
    private readonly Vector256<double> _direction;
    private readonly double _boundM;

    /// <summary>The last launch point inside the first thin layer that was stepped over.</summary>
    private double _beforeThinLayerM = double.PositiveInfinity;

    public ProbedRay(Probe probe, Vector256<double> direction, double boundM, bool bounded)
    {
        (_probe, _direction, _boundM, Bounded) = (probe, direction, boundM, bounded);
        var steps = probe.StepM is { } stepM ? (int)Math.Clamp(Math.Round(boundM / stepM), Steps / 2, 4 * Steps) : Steps;
        DistancesM = [.. Enumerable.Range(1, steps - 1)
            .Where(step => probe.IsThorough || step > SparseSteps || step % 2 == 0)
            .Select(step => boundM * step / steps)];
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

    /// <summary>The last launch point before the chaotic border, in which another grid might lose a particle.</summary>
    public double LowestEdgeM
    {
        get
        {
            var border = Inside.Count;
            for (var i = border - 1; i >= 0 && border - i <= ShelteringParticles; i--)
            {
                border = Particles[i].IsChaotic ? i : border;
            }

            return Math.Min(_beforeThinLayerM, DistanceM(border - 1));
        }
    }

    /// <summary>
    /// Where two neighbours are lost in the first round: another grid might step over a single loss, or outlast a slow one.
    /// </summary>
    public double HighestEdgeM => DistanceM(FirstLostPair);

    /// <summary>Whether the particles on both sides of the first loss are on tori.</summary>
    public bool EndsBetweenTori => Inside.Count is > 0 and var lost && lost + 2 < Particles.Length
        && new[] { lost - 1, lost + 1, lost + 2 }.All(i =>
            Particles[i] is { Lost: false, Turns: >= ProbeParticle.FirstTurns, IsRegular: true });

    /// <summary>Two launch points, a third of a step inside and outside the first loss.</summary>
    public Vector256<double>[] BesideFirstLost => [(FirstLostM - ThirdOfStepM) * _direction, (FirstLostM + ThirdOfStepM) * _direction];

    private double ThirdOfStepM => _boundM / (3 * Steps);

    private int FirstLostPair => FirstIndex(i => IsLostEarly(i) && IsLostEarly(i + 1));

    /// <summary>Puts a new particle in the place of the first that was lost, at the inner of the points beside it.</summary>
    public ProbeParticle StepOverFirstLost()
    {
        var lost = Inside.Count;
        _beforeThinLayerM = Math.Min(_beforeThinLayerM, EdgeM);
        DistancesM[lost] -= ThirdOfStepM;
        Particles[lost] = _probe.Launch(DistancesM[lost] * _direction);
        return Particles[lost];
    }

    private bool IsLostEarly(int index) =>
        index == Particles.Length || Particles[index] is { Lost: true, Turns: < ProbeParticle.FirstTurns };

    private double DistanceM(int index) => index < 0 ? 0 : index < DistancesM.Length ? DistancesM[index] : _boundM;

    private int FirstIndex(Func<int, bool> condition)
    {
        var index = 0;
        while (index < Particles.Length && !condition(index))
        {
            index++;
        }

        return index;
    }
}
