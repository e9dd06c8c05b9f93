using MathNet.Numerics.LinearAlgebra;

namespace Aia.Physics.Devices;

/// <summary>Both kicks on a grid, in any one unit. Each matrix has a row for each y and a column for each x, both ascending.</summary>
internal sealed record KickTable(double[] XM, double[] YM, Matrix<double> Horizontal, Matrix<double> Vertical)
{
    /// <summary>Edges that differ by no more than a file's rounding are taken as symmetric.</summary>
    private const double Rounding = 1e-6;

    public Extent Extent
    {
        get
        {
            var (minX, maxX) = Ends(XM);
            var (minY, maxY) = Ends(YM);
            return new(minX, maxX, minY, maxY);
        }
    }

    /// <summary>Takes a column of values at <paramref name="nodes"/> to their linear interpolation at <paramref name="points"/>.</summary>
    public static Matrix<double> Interpolation(double[] nodes, IReadOnlyList<double> points)
    {
        var weights = Matrix<double>.Build.Dense(points.Count, nodes.Length);
        for (var i = 0; i < points.Count; i++)
        {
            var found = Array.BinarySearch(nodes, points[i]);
            var below = Math.Clamp(found >= 0 ? found : ~found - 1, 0, nodes.Length - 2);
            var share = (points[i] - nodes[below]) / (nodes[below + 1] - nodes[below]);
            weights[i, below] = 1 - share;
            weights[i, below + 1] = share;
        }

        return weights;
    }

    /// <summary>The root-mean-square size of the kick.</summary>
    public double Rms() => double.Hypot(Horizontal.FrobeniusNorm(), Vertical.FrobeniusNorm()) / Math.Sqrt(XM.Length * YM.Length);

    /// <summary>On another grid, by bilinear interpolation.</summary>
    public KickTable At(double[] xM, double[] yM)
    {
        var (across, up) = (Interpolation(XM, xM), Interpolation(YM, yM));
        return new(xM, yM, (up * Horizontal).TransposeAndMultiply(across), (up * Vertical).TransposeAndMultiply(across));
    }

    /// <summary>The nodes within that share of the way from the axis to each edge. A coarse table is kept whole.</summary>
    public KickTable Inner(double share)
    {
        return At(Within(XM), Within(YM));

        double[] Within(double[] nodes) =>
            Array.FindAll(nodes, node => node >= share * nodes[0] && node <= share * nodes[^1]) is { Length: >= 3 } inner ? inner : nodes;
    }

    private static (double Min, double Max) Ends(double[] nodes) =>
        Math.Abs(nodes[0] + nodes[^1]) < Rounding * nodes[^1] ? (-nodes[^1], nodes[^1]) : (nodes[0], nodes[^1]);
}
