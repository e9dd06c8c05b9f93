using System.Numerics;
using System.Runtime.CompilerServices;
using Aia.Physics.Series;
using static Aia.Physics.Arithmetic.Compilation;

namespace Aia.Physics.Invariants;

/// <summary>The closed level sets of an invariant K = r² + …, where they cross a fan of rays from the closed orbit.</summary>
internal sealed class LevelSets
{
    /// <summary>In √m. No ring has an aperture so large, so a contour that is closed this far out has no boundary.</summary>
    private const double FarRadius = 0.5;

    private const double MarchFactor = 1.08, RadiusTolerance = 1e-13;

    private readonly Rows _byDegree;
    private readonly int _order;

    /// <summary>On each ray, a radius up to which K rises, and where it has reached the outermost level.</summary>
    private readonly double[] _reach;

    /// <param name="byDegree">From <see cref="Polynomial.AlongRays"/>, for a whole number of SIMD vectors of rays.</param>
    public LevelSets(Rows byDegree)
    {
        (_byDegree, _order) = (byDegree, (byDegree.Values.Length / byDegree.Width) - 1);
        _reach = new double[byDegree.Width];
        (OutermostLevel, Bounded) = March();
    }

    /// <summary>The least value that K takes at its first maximum along any ray.</summary>
    public double OutermostLevel { get; }

    /// <summary>False where K rises along every ray.</summary>
    public bool Bounded { get; }

    /// <summary>K on one ray; null beyond the outermost closed level.</summary>
    public double? LevelAt(int ray, double radius) =>
        radius <= _reach[ray] && Along(ray, radius).Value is var level && level <= OutermostLevel ? level : null;

    /// <summary>The radius of a level on every ray, and ∂K/∂r there, by Newton's method inside a shrinking bracket.</summary>
    [MethodImpl(Kernel)]
    public void Solve(double level, Span<double> radii, Span<double> slopes)
    {
        for (var first = 0; first < _reach.Length; first += Vector<double>.Count)
        {
            var (low, high) = (Vector<double>.Zero, new Vector<double>(_reach, first));
            var (radius, slope) = (Vector.Min(new(Math.Sqrt(level)), 0.9 * high), Vector<double>.Zero);
            for (var (iteration, done) = (0, Vector<long>.Zero); iteration < 60 && done != Vector<long>.AllBitsSet; iteration++)
            {
                var value = new Vector<double>(_byDegree.Values, (_order * _byDegree.Width) + first);
                slope = Vector<double>.Zero;
                for (var degree = _order - 1; degree >= 0; degree--)
                {
                    slope = Vector.MultiplyAddEstimate(slope, radius, value);
                    value = Vector.MultiplyAddEstimate(value, radius, new(_byDegree.Values, (degree * _byDegree.Width) + first));
                }

                var inside = Vector.LessThan(value, new(level));
                (low, high) = (Vector.ConditionalSelect(inside, radius, low), Vector.ConditionalSelect(inside, high, radius));
                var newton = radius - ((value - new Vector<double>(level)) / slope);
                var next = Vector.ConditionalSelect(
                    Vector.GreaterThanOrEqual(newton, low) & Vector.LessThanOrEqual(newton, high), newton, 0.5 * (low + high));
                done |= Vector.LessThanOrEqual(Vector.Abs(next - radius), RadiusTolerance * radius);
                radius = Vector.ConditionalSelect(done, radius, next);
            }

            radius.CopyTo(radii[first..]);
            slope.CopyTo(slopes[first..]);
        }
    }

    /// <summary>Walks out along all rays together, until each has passed its maximum or the lowest maximum so far.</summary>
    [MethodImpl(Kernel)]
    private (double Level, bool Bounded) March()
    {
        var (outermost, open) = (double.PositiveInfinity, _reach.Length);
        var radius = SafeRadius();
        for (; open > 0 && radius < FarRadius; radius *= MarchFactor)
        {
            for (var ray = 0; ray < _reach.Length; ray++)
            {
                if (_reach[ray] > 0)
                {
                    continue;
                }

                var (value, slope) = Along(ray, radius);
                if (slope <= 0 || value >= outermost)
                {
                    _reach[ray] = slope <= 0 ? Summit(ray, radius / MarchFactor, radius) : radius;
                    outermost = Math.Min(outermost, Along(ray, _reach[ray]).Value);
                    open--;
                }
            }
        }

        var bounded = double.IsFinite(outermost);
        for (var ray = 0; ray < _reach.Length; ray++)
        {
            _reach[ray] = _reach[ray] > 0 ? _reach[ray] : FarRadius / MarchFactor;
            outermost = Math.Min(outermost, Along(ray, _reach[ray]).Value);
        }

        return (outermost, bounded);
    }

    /// <summary>Inside it the slope of degree d is below 2²⁻ᵈ of the quadratic's, so K rises on every ray.</summary>
    private double SafeRadius()
    {
        var radius = FarRadius;
        for (var degree = 3; degree <= _order; degree++)
        {
            var largest = 0.0;
            for (var ray = 0; ray < _reach.Length; ray++)
            {
                largest = Math.Max(largest, Math.Abs(_byDegree[degree][ray] / _byDegree[2][ray]));
            }

            radius = Math.Min(radius, Math.Pow(2 / (degree * largest), 1.0 / (degree - 2)) / 2);
        }

        // An overflow in the map must not stall the march.
        return radius > 1e-12 ? radius : 1e-12;
    }

    private double Summit(int ray, double rising, double falling)
    {
        for (var halving = 0; halving < 16; halving++)
        {
            var middle = (rising + falling) / 2;
            (rising, falling) = Along(ray, middle).Slope > 0 ? (middle, falling) : (rising, middle);
        }

        return rising;
    }

    [MethodImpl(Inline)]
    private (double Value, double Slope) Along(int ray, double radius)
    {
        var (value, slope) = (0.0, 0.0);
        for (var at = (_order * _byDegree.Width) + ray; at >= 0; at -= _byDegree.Width)
        {
            slope = double.MultiplyAddEstimate(slope, radius, value);
            value = double.MultiplyAddEstimate(value, radius, _byDegree.Values[at]);
        }

        return (value, slope);
    }
}
