using System.Runtime.CompilerServices;
using Aia.Physics.Arithmetic;
using Aia.Physics.Lattices;
using static Aia.Physics.Arithmetic.Compilation;

namespace Aia.Physics.Maps;

/// <summary>
/// Loses a particle outside the aperture, with no branch: the root of a negative clearance poisons its lane,
/// and the tracker removes it at the end of the turn.
/// </summary>
internal readonly struct ApertureCheck(Aperture aperture) : IMap
{
    /// <summary>Stands for an open side. A particle this far out is lost anyway.</summary>
    private const double FarM = 1e3;

    private readonly (double Scale, double Offset) _x = ToUnitRange(aperture.MinXM, aperture.MaxXM);
    private readonly (double Scale, double Offset) _y = ToUnitRange(aperture.MinYM, aperture.MaxYM);
    private readonly bool _elliptical = aperture.Elliptical;

    public bool KeepsMidPlane => true;

    [MethodImpl(Inline)]
    public void Apply<T, TPlanes>(ref Particle<T> p)
        where T : struct, IArithmetic<T>
        where TPlanes : struct, IPlanes
    {
        var x = T.MulAdd(_x.Scale, p.X, _x.Offset);
        var y = T.MulAdd(_y.Scale, p.Y, _y.Offset);
        var clearance = _elliptical ? Root(T.MulAdd(x, x, y * y)) : Root(x * x) + Root(y * y);
        p.X = T.MulAdd(0, clearance, p.X);

        static T Root(T radiusSquared) => T.Sqrt(T.MulAdd(-1, radiusSquared, 1));
    }

    private static (double Scale, double Offset) ToUnitRange(double minM, double maxM)
    {
        (minM, maxM) = (Math.Max(minM, -FarM), Math.Min(maxM, FarM));
        return (2 / (maxM - minM), -(maxM + minM) / (maxM - minM));
    }
}
