using System.Runtime.CompilerServices;
using Aia.Physics.Arithmetic;
using static Aia.Physics.Arithmetic.Compilation;

namespace Aia.Physics.Maps;

/// <summary>
/// Lee-Whiting's hard edge: x += u(x³ + 3xy²), y −= u(y³ + 3x²y), with u = ±K1/(12(1+δ)), plus at the entrance.
/// The momenta take the inverse transposed Jacobian, which makes it exactly symplectic.
/// </summary>
internal readonly struct QuadrupoleFringe(double u) : IMap
{
    public bool KeepsMidPlane => true;

    [MethodImpl(Inline)]
    public void Apply<T, TPlanes>(ref Particle<T> p)
        where T : struct, IArithmetic<T>
        where TPlanes : struct, IPlanes
    {
        var xSquared = p.X * p.X;
        if (!TPlanes.Vertical)
        {
            p.X *= T.MulAdd(u, xSquared, 1);
            p.Px *= T.Reciprocal(T.MulAdd(3 * u, xSquared, 1));
            return;
        }

        var ySquared = p.Y * p.Y;
        var diagonal = 3 * u * (xSquared + ySquared);
        var cross = 6 * u * (p.X * p.Y);
        var inverse = T.Reciprocal((cross * cross) - (diagonal * diagonal) + 1);
        p = new(
            p.X * T.MulAdd(-2 * u, xSquared, diagonal + 1),
            T.MulAdd(cross, p.Py, p.Px - (diagonal * p.Px)) * inverse,
            p.Y * (T.MulAdd(2 * u, ySquared, 1) - diagonal),
            T.MulAdd(diagonal, p.Py, p.Py - (cross * p.Px)) * inverse);
    }
}

/// <summary>The vertical part of the ThomX edge: py −= y·h·tan(angle + slopeFactor·px).</summary>
internal readonly struct ThomXEdge(double curvaturePerM, double angleRad, double slopeFactor) : IMap
{
    private readonly double _tan = Math.Tan(angleRad);

    public bool KeepsMidPlane => true;

    [MethodImpl(Inline)]
    public void Apply<T, TPlanes>(ref Particle<T> p)
        where T : struct, IArithmetic<T>
        where TPlanes : struct, IPlanes
    {
        var slope = SmallAngles.Tan(slopeFactor * p.Px);
        p.Py = T.MulAdd(-curvaturePerM, p.Y * (slope + _tan) * T.Reciprocal(T.MulAdd(-_tan, slope, 1)), p.Py);
    }
}
