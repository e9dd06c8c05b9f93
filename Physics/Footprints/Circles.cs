using System.Numerics;
using System.Runtime.Intrinsics;
using Aia.Physics.Optics;

namespace Aia.Physics.Footprints;

/// <summary>A point as each mode's w, in which a turn is a rotation. The radii are √K, in √m.</summary>
internal readonly record struct Circles(Complex X, Complex Y)
{
    /// <summary>Far above rounding, and far below any detuning.</summary>
    private const double LeastRadius = 1e-7;

    public PlanePair Radii => new(X.Magnitude, Y.Magnitude);

    public Vector256<double> Vector => Vector256.Create(X.Real, X.Imaginary, Y.Real, Y.Imaginary);

    public static Circles From(Vector256<double> point) => new(new(point[0], point[1]), new(point[2], point[3]));

    /// <summary>The radii, each raised to that share of both: a mode that is hardly excited has no phase that could be measured.</summary>
    public PlanePair WidenedRadii(double leastShare)
    {
        var radii = Radii;
        var least = Math.Max(LeastRadius, leastShare * double.Hypot(radii.X, radii.Y));
        return new(Math.Max(radii.X, least), Math.Max(radii.Y, least));
    }

    /// <summary>At the same angles.</summary>
    public Circles WithRadii(PlanePair radii) => new(Scaled(X, radii.X), Scaled(Y, radii.Y));

    private static Complex Scaled(Complex w, double radius) => w == 0 ? radius : w * (radius / w.Magnitude);
}
