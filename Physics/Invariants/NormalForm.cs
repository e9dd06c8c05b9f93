using System.Numerics;
using Aia.Physics.Optics;
using Aia.Physics.Series;

namespace Aia.Physics.Invariants;

/// <summary>
/// Both invariants with their angles. Each mode has a complex polynomial w that a turn only rotates, up to the order.
/// K = |w|² is the mode's invariant, and the flow of K advances the phase of that w alone.
/// </summary>
/// <param name="ToCircles">From normalised coordinates to the real and imaginary parts of both w.</param>
/// <param name="Tunes">For each mode, the series of its fractional tune in Kx and Ky.</param>
internal sealed record NormalForm(PolynomialMap ToCircles, Polynomial[] Tunes)
{
    /// <summary>
    /// A term of the last degree with a smaller divisor is left out. Detuning changes such a divisor by as much as it is,
    /// so the term would be wrong at any real amplitude, and nothing else depends on it.
    /// </summary>
    private const double LeastLastDivisor = 0.2;

    public int Order => ToCircles.Order;

    /// <summary>Solves w(turn(z)) = exp(−2πi·ν(Kx, Ky))·w(z) degree by degree, for a map in four variables.</summary>
    public static NormalForm Of(OneTurnMap map)
    {
        var space = SeriesSpace.Of(4, map.Order);
        var ofInvariants = SeriesSpace.Of(2, Math.Max(1, (map.Order - 1) / 2)).Monomials;
        var form = new NormalForm(Identity(space.Monomials), [Constant(map.FractionalTune.X), Constant(map.FractionalTune.Y)]);
        var coordinates = form.ToCircles.Coordinates;
        var images = Array.ConvertAll(coordinates, _ => new Rows(space.Order + 1, space.Width));
        using var matrix = new SquareMatrix(map, space);
        for (var degree = 2; degree <= space.Order; degree++)
        {
            AddImages(matrix, coordinates, images);

            // The tunes first depend on the invariants in the third degree, and that term is still unknown there.
            if (degree > 3)
            {
                form.SubtractRotated(space, degree, images);
            }

            form.SolveDegree(space, degree, mode: 0, images);
            form.SolveDegree(space, degree, mode: 1, images);
        }

        return form;

        Polynomial Constant(double value) => new(ofInvariants, [value, .. new double[ofInvariants.All.Length - 1]]);
    }

    /// <summary>The series that undoes <see cref="ToCircles"/>, up to the order.</summary>
    public PolynomialMap Inverse()
    {
        var space = SeriesSpace.Of(4, Order);
        var inverse = Identity(space.Monomials);
        var images = Array.ConvertAll(inverse.Coordinates, _ => new Rows(space.Order + 1, space.Width));
        using var matrix = new SquareMatrix(new(ToCircles.Coordinates, default), space);
        for (var degree = 2; degree <= Order; degree++)
        {
            AddImages(matrix, inverse.Coordinates, images);
            foreach (var (coordinate, image) in inverse.Coordinates.Zip(images))
            {
                var unknown = OfDegree(coordinate, degree);
                space.Fit(degree, image[degree], unknown);
                foreach (ref var coefficient in unknown)
                {
                    coefficient = -coefficient;
                }
            }
        }

        return inverse;
    }

    /// <summary>The series of the tunes, on the circles of those radii.</summary>
    public PlanePair TuneAt(PlanePair radii) => Sum(radii, _ => 1);

    /// <summary>The change of both tunes with the logarithm of each radius.</summary>
    public (PlanePair OfX, PlanePair OfY) ShearAt(PlanePair radii) => (Sum(radii, power => 2 * power.X), Sum(radii, power => 2 * power.Px));

    private static PolynomialMap Identity(Monomials monomials) => new([.. Enumerable.Range(0, 4).Select(variable =>
    {
        var coefficients = new double[monomials.All.Length];
        coefficients[monomials.First(1) + variable] = 1;
        return new Polynomial(monomials, coefficients);
    })]);

    private static Span<double> OfDegree(Polynomial polynomial, int degree) =>
        polynomial.Coefficients.AsSpan(polynomial.Monomials.First(degree), polynomial.Monomials.Count(degree));

    /// <summary>Adds what the last degree solved becomes under the matrix, and moves the matrix on if more are to come.</summary>
    private static void AddImages(SquareMatrix matrix, Polynomial[] coordinates, Rows[] images)
    {
        foreach (var (coordinate, image) in coordinates.Zip(images))
        {
            matrix.AddImage(OfDegree(coordinate, matrix.Degree), image);
        }

        if (matrix.Degree + 1 < coordinates[0].Order)
        {
            matrix.NextDegree();
        }
    }

    /// <summary>sum += a·b, for series along rays with a row for each degree.</summary>
    private static Rows AddProduct(Rows sum, Rows a, Rows b, int order)
    {
        for (var degree = 0; degree <= order; degree++)
        {
            for (var part = 0; part <= degree; part++)
            {
                Rows.AddProduct(sum[degree], a[part], b[degree - part]);
            }
        }

        return sum;
    }

    private PlanePair Sum(PlanePair radii, Func<Exponents, int> weight)
    {
        var monomials = Tunes[0].Monomials;
        Span<double> powers = stackalloc double[monomials.All.Length];
        var (x, y) = (0.0, 0.0);
        for (var i = 0; i < powers.Length; i++)
        {
            var (parent, variable) = monomials.Factors[i];
            powers[i] = i == 0 ? 1 : powers[parent] * (variable == 0 ? radii.X * radii.X : radii.Y * radii.Y);
            var term = weight(monomials.All[i]) * powers[i];
            x += Tunes[0].Coefficients[i] * term;
            y += Tunes[1].Coefficients[i] * term;
        }

        return new(x, y);
    }

    /// <summary>Takes from the images that degree of exp(−2πiν)·w, as far as it is known.</summary>
    private void SubtractRotated(SeriesSpace space, int degree, Rows[] images)
    {
        var w = Array.ConvertAll(ToCircles.Coordinates, coordinate => coordinate.AlongRays(space.Directions));
        Rows[] invariants = [SquaredSize(w[0], w[1]), SquaredSize(w[2], w[3])];
        var ofInvariants = Tunes[0].Monomials;
        var powers = new Rows[ofInvariants.First(((degree - 1) / 2) + 1)];
        for (var i = 1; i < powers.Length; i++)
        {
            var (parent, variable) = ofInvariants.Factors[i];
            powers[i] = parent == 0 ? invariants[variable] : AddProduct(Zero(), powers[parent], invariants[variable], degree);
        }

        for (var mode = 0; mode < 2; mode++)
        {
            var shift = Zero();
            for (var i = 1; i < powers.Length; i++)
            {
                Rows.AddScaled(shift.Values, Tunes[mode].Coefficients[i], powers[i].Values);
            }

            var (re, im) = (2 * mode, (2 * mode) + 1);
            var rotation = new Complex[degree];
            rotation[0] = Complex.FromPolarCoordinates(1, -Math.Tau * Tunes[mode].Coefficients[0]);
            for (var ray = 0; ray < space.Width; ray++)
            {
                var rotated = Complex.Zero;
                for (var n = 2; n < degree; n++)
                {
                    // The series of an exponential follows from E′ = f′·E.
                    var sum = Complex.Zero;
                    for (var k = 2; k <= n; k++)
                    {
                        sum += k * shift[k][ray] * rotation[n - k];
                    }

                    rotation[n] = sum * new Complex(0, -Math.Tau / n);
                    rotated += rotation[n] * new Complex(w[re][degree - n][ray], w[im][degree - n][ray]);
                }

                images[re][degree][ray] -= rotated.Real;
                images[im][degree][ray] -= rotated.Imaginary;
            }
        }

        Rows Zero() => new(degree + 1, space.Width);

        Rows SquaredSize(Rows re, Rows im) => AddProduct(AddProduct(Zero(), re, re, degree), im, im, degree);
    }

    /// <summary>A term that turns as w does belongs to the tune. Any other is divided by the difference of their rotations.</summary>
    private void SolveDegree(SeriesSpace space, int degree, int mode, Rows[] images)
    {
        var monomials = space.Monomials;
        var (re, im) = (2 * mode, (2 * mode) + 1);
        var (terms, imaginary) = (Terms(images[re]), Terms(images[im]));
        var own = Rotation(1 - mode, mode);
        var leastDivisor = degree == Order ? LeastLastDivisor : Invariant.ZeroDivisor;
        for (var i = 0; i < terms.Length; i++)
        {
            var power = monomials.All[monomials.First(degree) + i];
            var (x, y) = (power.X - power.Px, power.Y - power.Py);
            var drive = terms[i] + (Complex.ImaginaryOne * imaginary[i]);
            if (x == 1 - mode && y == mode)
            {
                var ofInvariants = Tunes[mode].Monomials.IndexOf(new(power.Px, power.Py, 0, 0));
                Tunes[mode].Coefficients[ofInvariants] = (drive / own).Imaginary / -Math.Tau;
            }

            var divisor = own - Rotation(x, y);
            terms[i] = divisor.Magnitude < leastDivisor ? 0 : drive / divisor;
            imaginary[i] = -Complex.ImaginaryOne * terms[i];
        }

        ResonanceBasis.ToMonomials(monomials, degree, terms, OfDegree(ToCircles.Coordinates[re], degree));
        ResonanceBasis.ToMonomials(monomials, degree, imaginary, OfDegree(ToCircles.Coordinates[im], degree));

        Complex Rotation(int x, int y) =>
            Complex.FromPolarCoordinates(1, -Math.Tau * ((x * Tunes[0].Coefficients[0]) + (y * Tunes[1].Coefficients[0])));

        Complex[] Terms(Rows image)
        {
            var coefficients = new double[monomials.Count(degree)];
            space.Fit(degree, image[degree], coefficients);
            return ResonanceBasis.FromMonomials(monomials, degree, coefficients);
        }
    }
}
