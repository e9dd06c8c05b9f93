using System.Runtime.CompilerServices;
using Aia.Physics.Arithmetic;
using Aia.Physics.Devices;
using static Aia.Physics.Arithmetic.Compilation;

namespace Aia.Physics.Maps;

/// <summary>
/// The quadratic part of the step between a particle and the centre of its wiggle, which is the edge focusing of a first or last pole.
/// The momenta take the inverse transposed Jacobian, which makes it exactly symplectic.
/// </summary>
internal readonly struct WigglerEnd(WiggleOffset inX, WiggleOffset inY) : IMap
{
    public bool KeepsMidPlane => inY.PerXX == 0 && inX.PerXY == 0;

    [MethodImpl(Inline)]
    public void Apply<T, TPlanes>(ref Particle<T> p)
        where T : struct, IArithmetic<T>
        where TPlanes : struct, IPlanes
    {
        var (xByX, xByY) = Gradient(inX, p.X, p.Y);
        var (yByX, yByY) = Gradient(inY, p.X, p.Y);
        var inverse = T.Reciprocal(((xByX + 1) * (yByY + 1)) - (xByY * yByX));
        p = new(
            T.MulAdd(0.5, T.MulAdd(xByX, p.X, xByY * p.Y), p.X),
            (T.MulAdd(yByY, p.Px, p.Px) - (yByX * p.Py)) * inverse,
            T.MulAdd(0.5, T.MulAdd(yByX, p.X, yByY * p.Y), p.Y),
            (T.MulAdd(xByX, p.Py, p.Py) - (xByY * p.Px)) * inverse);
    }

    [MethodImpl(Inline)]
    private static (T ByX, T ByY) Gradient<T>(in WiggleOffset offset, T x, T y)
        where T : struct, IArithmetic<T> =>
            (T.MulAdd(2 * offset.PerXX, x, offset.PerXY * y), T.MulAdd(2 * offset.PerYY, y, offset.PerXY * x));
}
