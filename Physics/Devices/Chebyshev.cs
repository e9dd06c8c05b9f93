using MathNet.Numerics.LinearAlgebra;

namespace Aia.Physics.Devices;

/// <summary>Chebyshev polynomials on [−1, 1]. Unlike powers, they stay well conditioned at the degrees that a kick map needs.</summary>
internal static class Chebyshev
{
    /// <summary>The roots of the polynomial of that degree.</summary>
    public static double[] Nodes(int count) => [.. Enumerable.Range(0, count).Select(i => double.CosPi((i + 0.5) / count))];

    /// <summary>A row for each point, and a column for each degree from 0.</summary>
    public static Matrix<double> Values(IReadOnlyList<double> points, int terms)
    {
        var values = Matrix<double>.Build.Dense(points.Count, terms);
        for (var i = 0; i < points.Count; i++)
        {
            var (previous, current) = (points[i], 1.0);
            for (var degree = 0; degree < terms; degree++)
            {
                values.At(i, degree, current);
                (previous, current) = (current, (2 * points[i] * current) - previous);
            }
        }

        return values;
    }

    /// <summary>Takes a column of coefficients to those of its derivative.</summary>
    public static Matrix<double> Derivative(int terms) => Matrix<double>.Build.Dense(
        terms, terms, (lower, degree) => lower < degree && (degree - lower) % 2 == 1 ? degree * (lower == 0 ? 1 : 2) : 0);

    /// <summary>Takes a column of values at the <see cref="Nodes"/> to the coefficients of the polynomial through them.</summary>
    public static Matrix<double> Interpolation(int terms) =>
        Values(Nodes(terms), terms).Transpose().MapIndexed((degree, _, value) => value * (degree == 0 ? 1 : 2) / terms);
}
