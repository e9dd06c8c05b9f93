using System.Numerics;
using Aia.Physics.Series;

namespace Aia.Physics.Invariants;

/// <summary>
/// Changes one degree of a polynomial between the monomials xᵃpxᵇyᶜpyᵈ and zᵃz̄ᵇwᶜw̄ᵈ, with z = x + i·px and w = y + i·py,
/// at the same index. In the second basis a linear turn is diagonal.
/// </summary>
internal static class ResonanceBasis
{
    public const int MaxDegree = 15;

    // x = (z + z̄)/2 and px = (z − z̄)/2i, and back.
    private static readonly Complex[][,] FromReal = Expansions((0.5, 0.5), (new(0, -0.5), new(0, 0.5)));
    private static readonly Complex[][,] ToReal = Expansions((1, Complex.ImaginaryOne), (1, -Complex.ImaginaryOne));

    public static Complex[] FromMonomials(Monomials monomials, int degree, ReadOnlySpan<double> coefficients)
    {
        var terms = new Complex[coefficients.Length];
        for (var i = 0; i < terms.Length; i++)
        {
            terms[i] = coefficients[i];
        }

        return Change(FromReal, monomials, degree, terms);
    }

    public static void ToMonomials(Monomials monomials, int degree, Complex[] terms, Span<double> coefficients)
    {
        var changed = Change(ToReal, monomials, degree, terms);
        for (var i = 0; i < changed.Length; i++)
        {
            coefficients[i] = changed[i].Real;
        }
    }

    private static Complex[] Change(Complex[][,] expansions, Monomials monomials, int degree, Complex[] terms)
    {
        var (half, changed) = (new Complex[terms.Length], new Complex[terms.Length]);
        for (var i = 0; i < terms.Length; i++)
        {
            var (_, _, y, py) = monomials.All[monomials.First(degree) + i];
            for (var to = 0; to <= y + py; to++)
            {
                half[i - py + to] += terms[i] * expansions[y + py][py, to];
            }
        }

        for (var i = 0; i < terms.Length; i++)
        {
            var (x, px, y, py) = monomials.All[monomials.First(degree) + i];
            for (var to = 0; to <= x + px; to++)
            {
                changed[i + ((to - px) * (y + py + 1))] += half[i] * expansions[x + px][px, to];
            }
        }

        return changed;
    }

    /// <summary>[n][k, j] is the coefficient of sⁿ⁻ʲtʲ in firstⁿ⁻ᵏ·secondᵏ, both being linear forms in s and t.</summary>
    private static Complex[][,] Expansions((Complex S, Complex T) first, (Complex S, Complex T) second)
    {
        var expansions = new Complex[MaxDegree + 1][,];
        expansions[0] = new Complex[,] { { 1 } };
        for (var n = 1; n < expansions.Length; n++)
        {
            expansions[n] = new Complex[n + 1, n + 1];
            for (var k = 0; k <= n; k++)
            {
                var (factor, parent) = k < n ? (first, k) : (second, k - 1);
                for (var j = 0; j < n; j++)
                {
                    expansions[n][k, j] += factor.S * expansions[n - 1][parent, j];
                    expansions[n][k, j + 1] += factor.T * expansions[n - 1][parent, j];
                }
            }
        }

        return expansions;
    }
}
