using System.Runtime.Intrinsics;
using Aia.Physics.Invariants;
using Aia.Physics.Series;

namespace Aia.Physics.Footprints;

/// <summary>Both tunes of any launch point, from single turns of points on its torus. All is in normalised coordinates.</summary>
internal sealed class TorusSolver(NormalForm form, NormalisedTurn turn)
{
    /// <summary>From an error this large, Newton's method does not reach a torus.</summary>
    private const double HopelessError = 0.03;

    /// <summary>Where the series and its inverse miss each other by this share of the radius, neither means anything.</summary>
    private const double MaxMiss = 0.1;

    private const int Corrections = 2;

    /// <summary>Few enough for the first-level cache, and enough to fill the tracker's batch.</summary>
    private const int SamplesAtOnce = 256;

    /// <summary>They resolve the harmonics up to the orders 3, 5 and 7. Each has other aliases than the last, and so checks it.</summary>
    private static readonly AngleGrid[] Grids = [new(32, 7), new(64, 14), new(128, 15)];

    private readonly PolynomialMap _inverse = form.Inverse();

    /// <summary>Refines each torus until its error is under the tolerance, or the grids run out. Null where there is no torus.</summary>
    public TorusTunes?[] Solve(ReadOnlySpan<Vector256<double>> launches, double tolerance)
    {
        var circles = launches.ToArray();
        form.ToCircles.Apply(circles, form.Order);
        var tori = Array.ConvertAll(circles, launch => new LaunchTorus(form, Circles.From(launch)));

        // Far out the series folds back, and takes a point for one on a small circle.
        form.ToCircles.Undo(circles, _inverse, Corrections, new double[circles.Length]);
        var open = new List<LaunchTorus>();
        for (var i = 0; i < tori.Length; i++)
        {
            if (Squared(circles[i] - launches[i]) <= MaxMiss * MaxMiss * Squared(launches[i]))
            {
                open.Add(tori[i]);
            }
        }

        foreach (var grid in Grids)
        {
            open = [.. open.Chunk(SamplesAtOnce / grid.Count).SelectMany(some => Refine(some, grid, tolerance))];
        }

        return Array.ConvertAll(tori, torus => torus.Tunes);
    }

    private static double Squared(Vector256<double> point) => Vector256.Dot(point, point);

    /// <summary>One pass. Returns the tori that another could help.</summary>
    private List<LaunchTorus> Refine(LaunchTorus[] tori, AngleGrid grid, double tolerance)
    {
        var points = new Vector256<double>[tori.Length * grid.Count];
        var squaredRadii = new double[tori.Length];
        for (var i = 0; i < tori.Length; i++)
        {
            tori[i].Sample(grid, points.AsSpan(i * grid.Count, grid.Count));
            squaredRadii[i] = Squared(points[i * grid.Count]);
        }

        var squaredMisses = new double[points.Length];
        form.ToCircles.Undo(points, _inverse, Corrections, squaredMisses);
        var survived = turn(points);
        form.ToCircles.Apply(points, form.Order);

        var open = new List<LaunchTorus>();
        for (var i = 0; i < tori.Length; i++)
        {
            var own = (i * grid.Count)..((i + 1) * grid.Count);
            if (survived.AsSpan(own).Contains(false))
            {
                continue;
            }

            var miss = Math.Sqrt(squaredMisses[own].Average() / squaredRadii[i]);
            var error = tori[i].Measure(grid, points.AsSpan(own), miss);
            if (error >= tolerance && error < HopelessError)
            {
                open.Add(tori[i]);
            }
        }

        return open;
    }
}
