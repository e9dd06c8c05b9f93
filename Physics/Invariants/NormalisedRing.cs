using System.Runtime.Intrinsics;
using Aia.Physics.Optics;
using Aia.Physics.Tracking;

namespace Aia.Physics.Invariants;

/// <summary>A stable ring at one momentum, seen in its normalised coordinates.</summary>
internal sealed record NormalisedRing(FoldedRing Ring, NormalModes Modes)
{
    /// <summary>Metres along x, and along y, for a unit of normalised radius.</summary>
    public PlanePair Scale => new(Modes.ToPhysical[0, 0], Modes.ToPhysical[2, 2]);

    /// <summary>Two variables are enough where the mid-plane is invariant.</summary>
    public OneTurnMap HorizontalMap(int order) => OneTurnMap.Of(Ring, Modes, Ring.KeepsMidPlane ? 2 : 4, order);

    public Invariant[] BothInvariants(int order) => Invariant.Solve(OneTurnMap.Of(Ring, Modes, 4, order - 1), order, modes: 2);

    public TorusFamily Tori(Invariant invariant, RayFan? fan = null) => new(invariant.Polynomial, Turn, fan ?? RayFan.Standard);

    public PhasePoint ToPhysical(Vector256<double> point) => PhasePoint.From(Modes.ToPhysical.Apply(point));

    /// <summary>A <see cref="NormalisedTurn"/> through the real ring, not the truncated map.</summary>
    public bool[] Turn(Vector256<double>[] points)
    {
        Modes.ToPhysical.ApplyToAll(points);
        var survived = new Bunch(Ring).Track(points, turns: 1);
        Modes.ToNormalised.ApplyToAll(points);
        return survived;
    }
}
