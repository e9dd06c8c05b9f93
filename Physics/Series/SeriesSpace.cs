using System.Collections.Concurrent;
using System.Runtime.Intrinsics;
using MathNet.Numerics.LinearAlgebra;

namespace Aia.Physics.Series;

/// <summary>
/// Holds a power series in several variables as one-variable series along fixed directions (Griewank, Utke and Walther).
/// A product is then element-wise, which suits SIMD, and a least-squares fit for each degree recovers the coefficients.
/// </summary>
internal sealed class SeriesSpace
{
    /// <summary>More directions than coefficients keep the fit well conditioned.</summary>
    private const double Oversampling = 1.25;

    private static readonly ConcurrentDictionary<(int Variables, int Order), Lazy<SeriesSpace>> Shared = new();

    private readonly Rows _fit;

    private SeriesSpace(int variables, int order)
    {
        Monomials = new(variables, order);
        var count = Rows.Padded(variables == 2 ? order + 1 : (int)(Oversampling * Monomials.Count(order)));
        Directions = variables == 2
            ? [.. Enumerable.Range(0, count)
                .Select(i => Vector256.Create(double.CosPi((double)i / count), double.SinPi((double)i / count), 0, 0))]
            : [.. Enumerable.Range(1, count).Select(i => OnSphere(i, (i - 0.5) / count))];
        _fit = new(Monomials.All.Length, count);
        var values = new Rows(Monomials.All.Length, count);
        values[0].Fill(1);
        for (var i = 1; i < Monomials.All.Length; i++)
        {
            var (parent, variable) = Monomials.Factors[i];
            for (var direction = 0; direction < count; direction++)
            {
                values[i][direction] = values[parent][direction] * Directions[direction][variable];
            }
        }

        for (var degree = 1; degree <= order; degree++)
        {
            var first = Monomials.First(degree);
            var qr = Matrix<double>.Build.Dense(count, Monomials.Count(degree), (direction, i) => values[first + i][direction]).QR();
            (qr.R.Inverse() * qr.Q.Transpose()).ToRowMajorArray().CopyTo(_fit.Values, first * count);
        }
    }

    public Monomials Monomials { get; }

    public int Order => Monomials.Order;

    public Vector256<double>[] Directions { get; }

    public int Width => Directions.Length;

    /// <summary>The tables never change, so each is built once.</summary>
    public static SeriesSpace Of(int variables, int order) =>
        Shared.GetOrAdd((variables, order), key => new(() => new(key.Variables, key.Order))).Value;

    /// <summary>
    /// A unit vector with that share of its square in the vertical plane. Successive indices spread the two phases evenly.
    /// </summary>
    public static Vector256<double> OnSphere(int index, double verticalShare)
    {
        // The inverse powers of the plastic number give the most even sequence in two dimensions.
        var (x, y) = (Math.SinCos(Math.Tau * index * 0.7548776662466927), Math.SinCos(Math.Tau * index * 0.5698402909980532));
        var (horizontal, vertical) = (Math.Sqrt(1 - verticalShare), Math.Sqrt(verticalShare));
        return Vector256.Create(horizontal * x.Cos, horizontal * x.Sin, vertical * y.Cos, vertical * y.Sin);
    }

    /// <summary>The coefficients of one degree, from that degree's value along each direction.</summary>
    public void Fit(int degree, Span<double> values, Span<double> coefficients)
    {
        for (var i = 0; i < Monomials.Count(degree); i++)
        {
            coefficients[i] = Rows.Dot(_fit[Monomials.First(degree) + i], values);
        }
    }
}
