using System.Runtime.Intrinsics;
using Aia.Physics.Analysis;
using Aia.Physics.Invariants;
using Aia.Physics.Series;
using MathNet.Numerics;

namespace Aia.Tests.Physics.Invariants;

public class RotationNumberTests
{
    [Theory]
    [InlineData(0.22, 0)]
    [InlineData(0.73, -1.5)]
    [InlineData(0.999, 2)]
    public void A_linear_map_turns_by_its_tune_at_every_amplitude(double tune, double alpha)
    {
        var result = Analyzer.Analyze(ModelRings.Rotation(tune, 0.3, alpha), new()).OnMomentum;

        Assert.Equal(alpha, result.Optics!.Alpha.X, 1e-9);
        Assert.NotEmpty(result.Detuning);
        Assert.All(result.Detuning, point => Assert.Equal(tune, point.Tune!.Value, 1e-12));
        Assert.All(result.Detuning, point => Assert.Equal(0, point.Spread!.Value, 1e-12));
    }

    /// <summary>q′ = p, p′ = −q + a·p/(1 + p²) keeps K = q²p² + q² + p² − a·q·p.</summary>
    [Theory]
    [InlineData(1.6, 0.05)]
    [InlineData(0.7, 1.0)]
    [InlineData(-1.2, 3.0)]
    public void The_McMillan_map_turns_by_its_elliptic_integrals(double a, double level)
    {
        // In normalised coordinates q = u/s and p = u·c/s + v, where c and s belong to the linear phase advance.
        var (c, s) = (a / 2, Math.Sqrt(1 - (a * a / 4)));
        var monomials = new Monomials(2, 4);
        var k = new double[monomials.All.Length];
        k[monomials.IndexOf(new(2, 0, 0, 0))] = k[monomials.IndexOf(new(0, 2, 0, 0))] = 1;
        k[monomials.IndexOf(new(4, 0, 0, 0))] = c * c / Math.Pow(s, 4);
        k[monomials.IndexOf(new(3, 1, 0, 0))] = 2 * c / Math.Pow(s, 3);
        k[monomials.IndexOf(new(2, 2, 0, 0))] = 1 / (s * s);

        // Scaled to the size of a beam.
        const double Unit = 0.01;
        var scaled = monomials.All.Zip(k, (power, value) => value / Math.Pow(Unit, power.Degree - 2)).ToArray();
        var motion = MotionOn(new RayFan(128));

        Assert.Equal(ClosedForm(a, level), motion.Tune, 1e-9);
        Assert.Equal(0, motion.Spread, 1e-8);
        Assert.Equal(0, motion.Residual, 1e-11);

        // The daemon's coarser fan cuts the Fourier series sooner, which shows on the least circular contour.
        Assert.Equal(ClosedForm(a, level), MotionOn(RayFan.Standard).Tune, 1e-7);

        TorusMotion MotionOn(RayFan fan) => new TorusFamily(new(monomials, scaled), Turn, fan).At(level * Unit * Unit).Motion!;

        bool[] Turn(Vector256<double>[] points) => [.. points.Select((point, i) =>
        {
            var q = point[0] / Unit / s;
            var p = (q * c) + (point[1] / Unit);
            (q, p) = (p, -q + (a * p / (1 + (p * p))));
            points[i] = Unit * Vector256.Create(q * s, p - (q * c), 0, 0);
            return true;
        })];
    }

    /// <summary>
    /// Along the flow of K, (dq/dt)² ∝ (q₊² − q²)(q² + q₋²), so q = q₊·cn(t). The turning point has p = a·q₊/(2(1 + q₊²)),
    /// and the map sends q to that p: the rotation number is F(arccos(p/q₊), m) / 4K(m).
    /// </summary>
    internal static double ClosedForm(double a, double level)
    {
        var middle = ((a * a / 4) + level - 1) / 2;
        var root = Math.Sqrt((middle * middle) + level);
        var (plusSquared, m) = (root + middle, (root + middle) / (2 * root));
        return Elliptic(Math.Acos(a / (2 * (1 + plusSquared)))) / (4 * Elliptic(Math.PI / 2));

        double Elliptic(double angle) => Integrate.GaussLegendre(t => 1 / Math.Sqrt(1 - (m * Math.Sin(t) * Math.Sin(t))), 0, angle, 128);
    }
}
