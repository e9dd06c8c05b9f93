using System.Runtime.Intrinsics;
using Aia.Physics.Arithmetic;
using Aia.Physics.Footprints;
using Aia.Physics.Invariants;
using Aia.Physics.Series;
using Aia.Tests.Physics.Invariants;

namespace Aia.Tests.Physics.Footprints;

/// <summary>
/// Two McMillan maps, q′ = p and p′ = −q + a·p/(1 + p²), seen through a nonlinear symplectic change of coordinates that mixes them.
/// The solver is given the mixed map alone, and each tune is known as a ratio of elliptic integrals.
/// </summary>
public class IntegrableMapTests
{
    private const double Ax = 0.47, Ay = -0.83;

    [Theory]
    [InlineData(0.13, 0.00, 0.09, 0.00)]
    [InlineData(-0.07, 0.10, 0.03, -0.08)]
    [InlineData(0.04, 0.03, -0.11, 0.06)]
    public void Both_tunes_are_met_to_nine_digits(double x, double px, double y, double py)
    {
        var (found, exact) = Tunes(order: 9, tolerance: 0, Vector256.Create(x, px, y, py));

        Assert.Equal(exact.X, found.Tune.X, 1e-9);
        Assert.Equal(exact.Y, found.Tune.Y, 1e-9);
        Assert.InRange(found.Spread, 0, 1e-6);
        Assert.InRange(double.Hypot(exact.X - LinearTune(Ax), exact.Y - LinearTune(Ay)), 5e-4, 1);
    }

    [Theory]
    [InlineData(0.2, 0.1, 0.15, 0.0)]
    [InlineData(-0.25, 0.0, 0.1, -0.15)]
    [InlineData(0.3, 0.0, 0.0, 0.0)]
    [InlineData(0.0, 0.0, 0.3, 0.0)]
    public void The_third_order_meets_its_promise_at_large_amplitudes(double x, double px, double y, double py)
    {
        var (found, exact) = Tunes(order: 3, FootprintAnalyzer.Tolerance, Vector256.Create(x, px, y, py));

        Assert.InRange(found.Error, 0, FootprintAnalyzer.Tolerance);
        Assert.Equal(exact.X, found.Tune.X, 1e-4);
        Assert.Equal(exact.Y, found.Tune.Y, 1e-4);
    }

    private static (TorusTunes Found, (double X, double Y) Exact) Tunes(int order, double tolerance, Vector256<double> launch)
    {
        var workspace = new SeriesWorkspace(SeriesSpace.Of(4, order));
        PowerSeries[] z = [.. Enumerable.Range(0, 4).Select(i => workspace.Linear(0, Vector256<double>.Zero.WithElement(i, 1)))];
        var image = Turn(new Particle<PowerSeries>(z[0], z[1], z[2], z[3]));
        PowerSeries[] images = [image.X, image.Px, image.Y, image.Py];
        var map = new OneTurnMap([.. images.Select(workspace.ToPolynomial)], new(LinearTune(Ax), LinearTune(Ay)));

        var found = new TorusSolver(NormalForm.Of(map), TurnAll).Solve([launch], tolerance)[0]!;

        var apart = Separate(Of(launch));
        return (found, (ExactTune(Ax, apart.X.Value, apart.Px.Value), ExactTune(Ay, apart.Y.Value, apart.Py.Value)));
    }

    private static double LinearTune(double a) => Math.Acos(a / 2) / Math.Tau;

    private static double ExactTune(double a, double u, double v)
    {
        var q = u / Math.Sqrt(1 - (a * a / 4));
        var p = (q * a / 2) + v;
        var level = (q * q * p * p) + (q * q) + (p * p) - (a * q * p);
        return level < 1e-12 ? LinearTune(a) : RotationNumberTests.ClosedForm(a, level);
    }

    private static Particle<Scalar> Of(Vector256<double> z) => new(new(z[0]), new(z[1]), new(z[2]), new(z[3]));

    private static bool[] TurnAll(Vector256<double>[] points)
    {
        foreach (ref var point in points.AsSpan())
        {
            var image = Turn(Of(point));
            point = Vector256.Create(image.X.Value, image.Px.Value, image.Y.Value, image.Py.Value);
        }

        return Array.ConvertAll(points, _ => true);
    }

    private static Particle<T> Turn<T>(Particle<T> z)
        where T : struct, IArithmetic<T>
    {
        z = Separate(z);
        (z.X, z.Px) = McMillan(Ax, z.X, z.Px);
        (z.Y, z.Py) = McMillan(Ay, z.Y, z.Py);
        return Kick(Drift(z, -1), -1);
    }

    private static Particle<T> Separate<T>(Particle<T> z)
        where T : struct, IArithmetic<T> => Drift(Kick(z, 1), 1);

    /// <summary>From the potential 0.3·x²y + 0.2·xy².</summary>
    private static Particle<T> Kick<T>(Particle<T> z, double sign)
        where T : struct, IArithmetic<T> =>
        new(z.X, z.Px + (sign * ((0.6 * z.X * z.Y) + (0.2 * z.Y * z.Y))), z.Y, z.Py + (sign * ((0.3 * z.X * z.X) + (0.4 * z.X * z.Y))));

    /// <summary>From the kinetic term 0.25·px·py².</summary>
    private static Particle<T> Drift<T>(Particle<T> z, double sign)
        where T : struct, IArithmetic<T> => new(z.X + (sign * 0.25 * z.Py * z.Py), z.Px, z.Y + (sign * 0.5 * z.Px * z.Py), z.Py);

    private static (T U, T V) McMillan<T>(double a, T u, T v)
        where T : struct, IArithmetic<T>
    {
        var (cos, sin) = (a / 2, Math.Sqrt(1 - (a * a / 4)));
        var q = 1 / sin * u;
        var p = (cos * q) + v;
        var next = (a * p * T.Reciprocal((p * p) + 1)) - q;
        return (sin * p, next - (cos * p));
    }
}
