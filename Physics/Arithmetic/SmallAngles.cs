using System.Runtime.CompilerServices;
using static Aia.Physics.Arithmetic.Compilation;

namespace Aia.Physics.Arithmetic;

/// <summary>Functions of the small angles that a stored beam has, as rational forms that every arithmetic can run.</summary>
internal static class SmallAngles
{
    /// <summary>atan(t)/t, by its series: exact to 1e-14 up to 0.05, and to 1e-11 at 0.1.</summary>
    [MethodImpl(Inline)]
    public static T AtanRatio<T>(T t)
        where T : struct, IArithmetic<T>
    {
        var s = t * t;
        return (((((T.MulAdd(1.0 / 9, s, -1.0 / 7) * s) + (1.0 / 5)) * s) + (-1.0 / 3)) * s) + 1;
    }

    /// <summary>Lambert's continued fraction: exact to rounding up to 0.3.</summary>
    [MethodImpl(Inline)]
    public static T Tan<T>(T angle)
        where T : struct, IArithmetic<T>
    {
        var s = angle * angle;
        var numerator = (T.MulAdd(21, s, -1260) * s) + 10395;
        var denominator = (((T.MulAdd(-1, s, 210) * s) + -4725) * s) + 10395;
        return angle * numerator * T.Reciprocal(denominator);
    }
}
