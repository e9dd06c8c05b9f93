using System.Numerics;
using Aia.Physics.Optics;
using Aia.Physics.Series;

namespace Aia.Physics.Invariants;

/// <summary>
/// A term of the invariant whose divisor is small: it turns X·νx + Y·νy times a turn, and is at most Drive·rᴰᵉᵍʳᵉᵉ before the division.
/// </summary>
internal readonly record struct NearResonantTerm(int X, int Y, int Degree, double Drive, double Divisor);

/// <summary>
/// A polynomial in normalised coordinates that a turn leaves unchanged up to its order. It begins with one mode's r² = 2J.
/// </summary>
internal sealed record Invariant(Polynomial Polynomial, ImmutableArray<NearResonantTerm> NearResonances)
{
    /// <summary>A divisor |1 − exp(2πi(X·νx + Y·νy))| below this is reported: the sum is within 0.01 of an integer.</summary>
    private const double SmallDivisor = 0.0628;

    /// <summary>Below this the divisor is rounding error, and the term is left out.</summary>
    public const double ZeroDivisor = 1e-8;

    /// <summary>
    /// Solves (I − M_ddᵀ)·c_d = Σ M_jdᵀ·c_j degree by degree. Products of lower invariants may be added freely;
    /// the least norm sets them to zero.
    /// </summary>
    /// <param name="map">Of at least one order less.</param>
    /// <param name="order">The highest degree.</param>
    /// <param name="modes">1 for the horizontal invariant, 2 for both.</param>
    public static Invariant[] Solve(OneTurnMap map, int order, int modes = 1)
    {
        var space = SeriesSpace.Of(map.Coordinates.Length, order);
        var monomials = space.Monomials;
        using var matrix = new SquareMatrix(map, space);
        var solutions = Enumerable.Range(0, modes)
            .Select(mode => (
                Coefficients: Quadratic(monomials, mode), Image: new Rows(space.Order + 1, space.Width),
                Near: new List<NearResonantTerm>()))
            .ToArray();
        for (var degree = 3; degree <= space.Order; degree++)
        {
            matrix.NextDegree();
            foreach (var (coefficients, image, near) in solutions)
            {
                matrix.AddImage(coefficients.AsSpan(monomials.First(degree - 1), monomials.Count(degree - 1)), image);
                var unknown = coefficients.AsSpan(monomials.First(degree), monomials.Count(degree));
                space.Fit(degree, image[degree], unknown);
                var terms = ResonanceBasis.FromMonomials(monomials, degree, unknown);
                Divide(terms, monomials.All.AsSpan(monomials.First(degree)), map.FractionalTune, near);
                ResonanceBasis.ToMonomials(monomials, degree, terms, unknown);
            }
        }

        return [.. solutions.Select(solution => new Invariant(new(monomials, solution.Coefficients), [.. solution.Near]))];
    }

    private static double[] Quadratic(Monomials monomials, int mode)
    {
        var coefficients = new double[monomials.All.Length];
        coefficients[monomials.IndexOf(mode == 0 ? new(2, 0, 0, 0) : new(0, 0, 2, 0))] = 1;
        coefficients[monomials.IndexOf(mode == 0 ? new(0, 2, 0, 0) : new(0, 0, 0, 2))] = 1;
        return coefficients;
    }

    private static void Divide(Complex[] terms, ReadOnlySpan<Exponents> exponents, PlanePair tune, List<NearResonantTerm> near)
    {
        for (var i = 0; i < terms.Length; i++)
        {
            var (x, y) = (exponents[i].X - exponents[i].Px, exponents[i].Y - exponents[i].Py);
            var divisor = 1 - Complex.FromPolarCoordinates(1, -Math.Tau * ((x * tune.X) + (y * tune.Y)));
            var size = divisor.Magnitude;

            // Each term has a conjugate twin; one of the two is reported, with the drive of both.
            if (size < SmallDivisor && (x > 0 || (x == 0 && y > 0)))
            {
                near.Add(new(x, y, exponents[i].Degree, 2 * terms[i].Magnitude, size));
            }

            terms[i] = size < ZeroDivisor ? 0 : terms[i] / divisor;
        }
    }
}
