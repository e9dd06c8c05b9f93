using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Aia.Physics.Series;
using static Aia.Physics.Arithmetic.Compilation;

namespace Aia.Physics.Invariants;

/// <summary>Sends points in normalised coordinates through one turn, in place. A lost point is marked false.</summary>
internal delegate bool[] NormalisedTurn(Vector256<double>[] points);

/// <summary>The tori of a horizontal invariant, on the plane of the horizontal mode.</summary>
internal sealed class TorusFamily
{
    private const int HarmonicCount = 12;

    private readonly Polynomial _invariant;
    private readonly NormalisedTurn _turn;
    private readonly RayFan _fan;
    private readonly LevelSets _levels;

    public TorusFamily(Polynomial invariant, NormalisedTurn turn, RayFan fan)
    {
        (_invariant, _turn, _fan) = (invariant, turn, fan);
        _levels = new(invariant.AlongRays(fan.Directions));
    }

    public double OutermostLevel => _levels.OutermostLevel;

    public bool Bounded => _levels.Bounded;

    /// <summary>The level through a point of the x axis, or null outside the outermost torus.</summary>
    public double? LevelThrough(double signedRadius) => _levels.LevelAt(signedRadius < 0 ? _fan.Count / 2 : 0, Math.Abs(signedRadius));

    /// <summary>Tori evenly spaced in √K. They stop just short of the level, since the outermost torus has a fixed point on it and no rotation number.</summary>
    public IEnumerable<Torus> Outwards(int count, double level) => Enumerable.Range(1, count).Select(i => At(level * Math.Pow(0.992 * i / count, 2)));

    [MethodImpl(Kernel)]
    public Torus At(double level)
    {
        Span<double> radii = stackalloc double[_fan.Count];
        var weights = new double[_fan.Count];
        _levels.Solve(level, radii, weights);
        var points = new Vector256<double>[_fan.Count];
        var total = 0.0;
        for (var ray = 0; ray < points.Length; ray++)
        {
            points[ray] = radii[ray] * _fan.Directions[ray];

            // dJ/dK of the paper: the time that the flow of K takes to pass this ray.
            total += weights[ray] = radii[ray] / weights[ray];
        }

        var images = points.AsSpan().ToArray();
        if (_turn(images).Contains(false) || !double.IsFinite(total))
        {
            return new(points, images, null);
        }

        var changes = _invariant.At(images);
        var residual = 0.0;
        for (var ray = 0; ray < points.Length; ray++)
        {
            weights[ray] /= total;
            changes[ray] = (changes[ray] / level) - 1;
            residual = Math.Max(residual, Math.Abs(changes[ray]));
        }

        Span<double> angles = stackalloc double[_fan.Count];
        var rotations = _fan.RotationNumbers(weights, images, angles);
        var (tune, variance) = (Rows.Dot(weights, rotations), 0.0);
        for (var ray = 0; ray < points.Length; ray++)
        {
            variance += weights[ray] * (rotations[ray] - tune) * (rotations[ray] - tune);
        }

        return new(points, images, new(tune, Math.Sqrt(variance), residual, rotations, Harmonics(changes, weights, angles)));
    }

    /// <summary>The Fourier amplitudes of values at uneven angles, in turns, each with its share of the circle.</summary>
    [MethodImpl(Kernel)]
    private static double[] Harmonics(double[] values, double[] shares, Span<double> angles)
    {
        Span<Vector<double>> sums = stackalloc Vector<double>[2 * HarmonicCount];
        for (var first = 0; first < angles.Length; first += Vector<double>.Count)
        {
            var (sin, cos) = Vector.SinCos(Math.Tau * new Vector<double>(angles[first..]));
            var (re, im) = (new Vector<double>(values, first) * new Vector<double>(shares, first), Vector<double>.Zero);
            for (var m = 0; m < HarmonicCount; m++)
            {
                (re, im) = ((re * cos) - (im * sin), (re * sin) + (im * cos));
                sums[2 * m] += re;
                sums[(2 * m) + 1] += im;
            }
        }

        var amplitudes = new double[HarmonicCount];
        for (var m = 0; m < HarmonicCount; m++)
        {
            amplitudes[m] = 2 * double.Hypot(Vector.Sum(sums[2 * m]), Vector.Sum(sums[(2 * m) + 1]));
        }

        return amplitudes;
    }
}
