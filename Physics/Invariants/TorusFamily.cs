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
            weights[ray] = radii[ray] / weights[ray];
            total += weights[ray];
        }

        var images = points.AsSpan().ToArray();
        if (_turn(images).Contains(false) || !double.IsFinite(total))
        {
            return new(points, images, null);
        }

        var levels = _invariant.At(images);
        var residual = 0.0;
        for (var ray = 0; ray < points.Length; ray++)
        {
            weights[ray] /= total;
            residual = Math.Max(residual, Math.Abs((levels[ray] / level) - 1));
        }

        var rotations = _fan.RotationNumbers(weights, images);
        var (tune, variance) = (Rows.Dot(weights, rotations), 0.0);
        for (var ray = 0; ray < points.Length; ray++)
        {
            variance += weights[ray] * (rotations[ray] - tune) * (rotations[ray] - tune);
        }

        return new(points, images, new(tune, Math.Sqrt(variance), residual, rotations));
    }
}
