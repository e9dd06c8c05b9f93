namespace Aia.Physics.Arithmetic;

/// <summary>Functions of the small angles that a stored beam has, as rational forms that every arithmetic can run.</summary>
internal static class SmallAngles
{
    /// <summary>Gauss's continued fraction: exact to rounding up to 0.1, and to 1e-11 at 0.3.</summary>
    public static T Atan<T>(T t)
        where T : struct, IArithmetic<T>
    {
        var s = t * t;
        var numerator = (((T.MulAdd(256, s, 5943) * s) + 19250) * s) + 15015;
        var denominator = (((T.MulAdd(1225, s, 11025) * s) + 24255) * s) + 15015;
        return t * numerator * T.Reciprocal(denominator);
    }

    /// <summary>Lambert's continued fraction: exact to rounding up to 0.3.</summary>
    public static T Tan<T>(T angle)
        where T : struct, IArithmetic<T>
    {
        var s = angle * angle;
        var numerator = (T.MulAdd(21, s, -1260) * s) + 10395;
        var denominator = (((T.MulAdd(-1, s, 210) * s) + -4725) * s) + 10395;
        return angle * numerator * T.Reciprocal(denominator);
    }

    /// <summary>tan(a + b), from tan a and tan b.</summary>
    public static T TanOfSum<T>(T tanA, T tanB)
        where T : struct, IArithmetic<T> => (tanA + tanB) * T.Reciprocal(T.MulAdd(-1, tanA * tanB, 1));
}
