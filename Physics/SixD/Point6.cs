using System.Runtime.Intrinsics;
using Aia.Physics.Arithmetic;

namespace Aia.Physics.SixD;

/// <summary>A particle's six canonical coordinates.</summary>
/// <param name="Transverse">x, px, y and py.</param>
/// <param name="Delta">The relative momentum deviation.</param>
/// <param name="LagM">ct: how far it is behind a particle that meets the RF's zero crossing.</param>
internal readonly record struct Point6(Vector256<double> Transverse, double Delta, double LagM)
{
    public double this[int i] => i < 4 ? Transverse[i] : i == 4 ? Delta : LagM;

    public static Point6 operator +(Point6 a, Point6 b) => new(a.Transverse + b.Transverse, a.Delta + b.Delta, a.LagM + b.LagM);

    public static Point6 From(ReadOnlySpan<double> z) => new(Vector256.Create(z), z[4], z[5]);
}

/// <summary>
/// Particles as the tracker holds them. Fields act on slopes in proportion to 1/(1+δ), so in slopes,
/// and in <see cref="U"/> in place of δ, every linear map is nearly a polynomial of low degree.
/// </summary>
internal struct Particle6<T>
    where T : struct
{
    /// <summary>x, x′, y and y′.</summary>
    public Particle<T> Slopes;

    /// <summary>1/(1+δ) − 1.</summary>
    public T U;

    public T LagM;
}

internal static class Coordinates
{
    public static double UOf(double delta) => -delta / (1 + delta);

    /// <summary>The change of variable is its own inverse.</summary>
    public static double DeltaOf(double u) => UOf(u);

    public static Particle6<Scalar> ToParticle(this Point6 point)
    {
        var (z, u) = (point.Transverse, UOf(point.Delta));
        return new() { Slopes = new(new(z[0]), new(z[1] * (1 + u)), new(z[2]), new(z[3] * (1 + u))), U = new(u), LagM = new(point.LagM) };
    }

    public static Point6 ToPoint(this in Particle6<Scalar> particle)
    {
        var (p, delta) = (particle.Slopes, DeltaOf(particle.U.Value));
        return new(Vector256.Create(p.X.Value, p.Px.Value * (1 + delta), p.Y.Value, p.Py.Value * (1 + delta)), delta, particle.LagM.Value);
    }
}
