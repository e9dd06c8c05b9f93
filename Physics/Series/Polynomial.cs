using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static Aia.Physics.Arithmetic.Compilation;

namespace Aia.Physics.Series;

/// <summary>A polynomial in (x, px) or (x, px, y, py).</summary>
internal sealed record Polynomial(Monomials Monomials, double[] Coefficients)
{
    public int Order => Monomials.Order;

    public double this[Exponents monomial] => Coefficients[Monomials.IndexOf(monomial)];

    public double[] At(ReadOnlySpan<Vector256<double>> points)
    {
        var values = new double[Rows.Padded(points.Length)];
        Evaluate(points, values, rowStride: 0);
        return values;
    }

    /// <summary>The part of each degree at each point, a row for each degree: the polynomial along the rays through the points.</summary>
    public Rows AlongRays(ReadOnlySpan<Vector256<double>> points)
    {
        var rows = new Rows(Order + 1, points.Length);
        Evaluate(points, rows.Values, rows.Width);
        return rows;
    }

    [MethodImpl(Kernel)]
    private void Evaluate(ReadOnlySpan<Vector256<double>> points, double[] sums, int rowStride)
    {
        Span<Vector<double>> powers = stackalloc Vector<double>[Monomials.First(Order + 1)];
        Span<Vector<double>> variables = stackalloc Vector<double>[4];
        var (factors, coefficients) = (Monomials.Factors, Coefficients);
        powers[0] = Vector<double>.One;
        for (var first = 0; first < points.Length; first += Vector<double>.Count)
        {
            Rows.Transpose(points[first..], variables);
            for (var (degree, i) = (0, 1); degree <= Order; degree++)
            {
                var sum = new Vector<double>(degree == 0 ? coefficients[0] : 0);
                for (var end = Monomials.First(degree + 1); i < end; i++)
                {
                    powers[i] = powers[factors[i].Parent] * variables[factors[i].Variable];
                    sum += coefficients[i] * powers[i];
                }

                var at = (degree * rowStride) + first;
                (new Vector<double>(sums, at) + sum).CopyTo(sums, at);
            }
        }
    }
}
