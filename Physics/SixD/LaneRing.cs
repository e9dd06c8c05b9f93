using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Aia.Physics.Arithmetic;
using Aia.Physics.Radiation;
using Aia.Physics.Tracking;
using static Aia.Physics.Arithmetic.Compilation;

namespace Aia.Physics.SixD;

/// <summary>A place where one step ends and the next begins with all six coordinates up to date, so that a particle can enter.</summary>
internal readonly record struct Gate(int Element, int Step);

/// <summary>One turn in six dimensions as a short program, from the lattice's start.</summary>
internal sealed class LaneRing
{
    /// <summary>The momentum is then never off by more than a sixteenth of a turn's loss.</summary>
    private const int RadiationLumps = 8;

    private readonly PlacedStep[] _steps;
    private readonly double _maxU, _maxSlipM, _synchronousLagM;

    public LaneRing(RingSetup setup, CancellationToken cancellation = default)
    {
        var (optics, grid) = (setup.Optics, new MomentumGrid(setup.DeltaRange));
        var maps = new LaneConcatenator(grid, setup.Apertures);
        var radiation = RadiationIntegrals.Of(optics, RadiationLumps);
        var cavities = setup.Cavities.ToDictionary(cavity => cavity.Element);
        var (gates, lumps) = (new List<Gate> { new(0, 0) }, 0);
        foreach (var (index, element) in optics.Lattice.Elements.Index())
        {
            Checkpoint.Pass(cancellation);
            AddLumpsBefore(index);
            if (cavities.TryGetValue(index, out var cavity))
            {
                maps.Add(ElementInterior.Part(element, 0, 0.5), index);
                maps.Flush();
                maps.Add(new CavityStep(cavity));
                maps.Add(ElementInterior.Part(element, 0.5, 1), index);
            }
            else
            {
                maps.Add(element, index);
            }
        }

        AddLumpsBefore(optics.Lattice.Elements.Length);
        maps.Flush(-setup.ClockLengtheningM);
        _steps = [.. maps.Steps];
        (_maxU, _maxSlipM, _synchronousLagM) = (grid.Reach, setup.MaxSlipM, setup.SynchronousLagM);
        Setup = setup;
        Gates = [.. gates, new(optics.Lattice.Elements.Length, _steps.Length)];

        void AddLumpsBefore(int index)
        {
            for (; lumps < RadiationLumps && optics.EntrancesM[index] >= (lumps + 0.5) * optics.CircumferenceM / RadiationLumps; lumps++)
            {
                maps.Flush();
                gates.Add(new(index, maps.Steps.Count));
                maps.Add(new RadiationStep(radiation[lumps], optics.Entrances[index], optics.Delta, setup.LossFactorM));
            }
        }
    }

    public RingSetup Setup { get; }

    /// <summary>From the ring's start to its end.</summary>
    public ImmutableArray<Gate> Gates { get; }

    [MethodImpl(Kernel)]
    public void Turn<T>(Span<Particle6<T>> particles)
        where T : unmanaged, ILanes<T>
    {
        foreach (ref readonly var placed in _steps.AsSpan())
        {
            placed.Step.Apply(particles);
        }
    }

    public Point6 Turn(Point6 point) => Carry(point, Gates[0], Gates[^1]);

    /// <summary>Takes one particle from a gate to a later one, whatever becomes of it.</summary>
    public Point6 Carry(Point6 point, Gate from, Gate to)
    {
        var particle = point.ToParticle();
        foreach (var placed in _steps.AsSpan(from.Step..to.Step))
        {
            placed.Step.Apply(new Span<Particle6<Scalar>>(ref particle));
        }

        return particle.ToPoint();
    }

    /// <summary>Takes one particle from a gate to the ring's end, and looks after every step. Null where it arrives.</summary>
    public ParticleLoss? Follow(ref Particle6<Scalar> particle, Gate from, int turn)
    {
        foreach (var placed in _steps.AsSpan(from.Step))
        {
            placed.Step.Apply(new Span<Particle6<Scalar>>(ref particle));
            if (!IsBounded(particle))
            {
                return new(turn, placed.Element, placed.IsWall ? LossReason.Wall : LossReason.Dynamic);
            }
        }

        return IsInBucket(particle) ? null : LeftBucket(turn);
    }

    public ParticleLoss LeftBucket(int turn) => new(turn, Setup.Cavities is [var cavity, ..] ? cavity.Element : 0, LossReason.Rf);

    [MethodImpl(Inline)]
    public bool IsInBucket(in Particle6<Scalar> particle) =>
        Math.Abs(particle.U.Value) <= _maxU && Math.Abs(particle.LagM.Value - _synchronousLagM) < _maxSlipM;

    [MethodImpl(Inline)]
    public static bool IsBounded(in Particle6<Scalar> particle) =>
        IsBounded(Vector256.Create(particle.Slopes.X.Value, particle.Slopes.Px.Value, particle.Slopes.Y.Value, particle.Slopes.Py.Value));

    [MethodImpl(Inline)]
    public static bool IsBounded(Vector256<double> point) => Vector256.LessThanAll(Vector256.Abs(point), Vector256.Create(Bunch.LossLimit));
}
