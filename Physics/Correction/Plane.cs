using Aia.Physics.Lattices;
using Aia.Physics.Optics;

namespace Aia.Physics.Correction;

internal enum Plane
{
    X,
    Y,
}

/// <summary>Picks one plane's share of things that have two.</summary>
internal static class PlaneExtensions
{
    public static double Of(this Plane plane, PlanePair pair) => plane == Plane.X ? pair.X : pair.Y;

    public static double PositionM(this Plane plane, PhasePoint point) => plane == Plane.X ? point.XM : point.YM;

    public static double ShiftM(this Plane plane, Element element) => plane == Plane.X ? element.ShiftXM : element.ShiftYM;

    /// <summary>Steering and dipole error together.</summary>
    public static double KickRad(this Plane plane, Element element) =>
        plane == Plane.X ? element.HorizontalKickRad - element.Normal(0) : element.VerticalKickRad + element.Skew(0);
}
