using Aia.Physics.Arithmetic;
using Aia.Physics.Lattices;
using Aia.Physics.Maps;
using Aia.Physics.Tracking;

namespace Aia.Physics.Optics;

/// <summary>A ring at one momentum: its closed orbit and the linear motion about it.</summary>
internal sealed class RingOptics
{
    /// <summary>The longest stride in δ when the orbit is followed outwards from δ = 0.</summary>
    private const double DeltaStride = 0.004;

    private readonly ClosedOrbit? _orbit;
    private LinearOptics? _linear;

    private RingOptics(Lattice lattice, double delta, int start, PhasePoint guess)
    {
        (Lattice, Delta, Start) = (lattice, delta, start);
        Ring = new(lattice, delta, start);
        _orbit = ClosedOrbit.Find(Ring, guess);
        (Modes, Message) = _orbit is null ? (null, null) : NormalModes.Of(_orbit);
        if (Modes is not null)
        {
            return;
        }

        // A search from a poor guess can fail, or end on an unstable fixed point. The linear magnets alone give a better one.
        var (linearOrbit, linearInstability) = LinearPart();
        if (linearOrbit is not null && FollowFrom(linearOrbit.Point) is { } followed)
        {
            _orbit = followed;
            (Modes, Message) = NormalModes.Of(followed);
        }

        Message = Modes is null ? Message ?? linearInstability : null;
        Status = Modes is not null ? MotionStatus.Stable : Message is null ? MotionStatus.NoClosedOrbit : MotionStatus.Unstable;
        Message ??= Status == MotionStatus.NoClosedOrbit ? "no closed orbit was found" : null;
    }

    public Lattice Lattice { get; }

    public double Delta { get; }

    /// <summary>The index of the element at whose entrance the ring is observed.</summary>
    public int Start { get; }

    public FoldedRing Ring { get; }

    public MotionStatus Status { get; }

    /// <summary>Why the motion is not stable.</summary>
    public string? Message { get; }

    public NormalModes? Modes { get; }

    /// <summary>An unstable ring may have one too.</summary>
    public PhasePoint? ClosedOrbitPoint => _orbit?.Point;

    /// <summary>Null unless the motion is stable. The integer tunes cost a walk through every element, so it is made on demand.</summary>
    public LinearOptics? Linear => Modes is null ? null : _linear ??= MeasureLinear(Modes);

    public static RingOptics Solve(Lattice lattice, double delta = 0, int start = 0, PhasePoint guess = default) =>
        new(lattice, delta, start, guess);

    /// <summary>The same ring at another momentum.</summary>
    public RingOptics At(double delta, PhasePoint? guess = null) => new(Lattice, delta, Start, guess ?? ClosedOrbitPoint ?? default);

    /// <summary>One turn.</summary>
    public PhasePoint Track(PhasePoint point)
    {
        var particle = new Particle<Scalar>(new(point.XM), new(point.Px), new(point.YM), new(point.Py));
        Ring.Turn(new Span<Particle<Scalar>>(ref particle));
        return new(particle.X.Value, particle.Px.Value, particle.Y.Value, particle.Py.Value);
    }

    /// <summary>The closed orbit at each element's exit; empty where there is none.</summary>
    public ImmutableArray<PhasePoint> Orbit()
    {
        if (_orbit is null)
        {
            return [];
        }

        var orbit = ImmutableArray.CreateBuilder<PhasePoint>(Lattice.Elements.Length);
        orbit.Count = orbit.Capacity;
        for (var walk = new OpticsWalk(this, AffineMap.Identity with { Offset = _orbit.Point.Vector }); walk.Advance();)
        {
            orbit[walk.Index] = walk.Orbit;
        }

        return orbit.MoveToImmutable();
    }

    /// <summary>The optics at each element's exit; empty unless the motion is stable.</summary>
    public ImmutableArray<ElementOptics> Along()
    {
        if (Modes is null)
        {
            return [];
        }

        var (along, positionsM) = (new ElementOptics[Lattice.Elements.Length], Lattice.ExitPositionsM());
        for (var walk = new OpticsWalk(this, Modes.ToPhysical); walk.Advance();)
        {
            var (betaM, alpha) = walk.Twiss;
            along[walk.Index] = new(positionsM[walk.Index], walk.Orbit, betaM, alpha, walk.PhaseRad);
        }

        return [.. along];
    }

    /// <summary>(ΔC/C)/δ, or null where there is no closed orbit.</summary>
    public double? MomentumCompaction() => Dispersion.MomentumCompaction(this);

    private LinearOptics MeasureLinear(NormalModes modes)
    {
        var walk = new OpticsWalk(this, modes.ToPhysical);
        while (walk.Advance())
        {
        }

        var (betaM, alpha) = NormalModes.Twiss(modes.ToPhysical);
        var tune = new PlanePair(Whole(walk.PhaseRad.X, modes.FractionalTune.X), Whole(walk.PhaseRad.Y, modes.FractionalTune.Y));
        return new(_orbit!.Point, tune, betaM, alpha);

        static double Whole(double phaseRad, double fraction) => Math.Max(0, Math.Round((phaseRad / Math.Tau) - fraction)) + fraction;
    }

    private (ClosedOrbit? Orbit, string? Instability) LinearPart()
    {
        var linear = Lattice.Map(element => element with
        {
            NormalKnL = [element.Normal(0), element.Normal(1)],
            SkewKnL = [element.Skew(0), element.Skew(1)],
            Entrance = element.Entrance with { QuadrupoleFringe = false },
            Exit = element.Exit with { QuadrupoleFringe = false },
            Hamiltonian = Hamiltonian.SmallAngle,
        });
        var ring = new FoldedRing(linear, 0, Start);
        var orbit = ClosedOrbit.Find(ring, default);
        return (orbit, NormalModes.Of(orbit ?? ClosedOrbit.About(ring, default)).Instability);
    }

    private ClosedOrbit? FollowFrom(PhasePoint guess)
    {
        var strides = (int)Math.Ceiling(Math.Abs(Delta) / DeltaStride);
        for (var stride = 0; stride < strides; stride++)
        {
            if (ClosedOrbit.Find(new(Lattice, Delta * stride / strides, Start), guess) is not { } orbit)
            {
                return null;
            }

            guess = orbit.Point;
        }

        return ClosedOrbit.Find(Ring, guess);
    }
}
