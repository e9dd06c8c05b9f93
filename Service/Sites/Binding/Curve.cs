using MathNet.Numerics;
using MathNet.Numerics.Interpolation;

namespace Aia.Service.Sites.Binding;

/// <summary>A function from a supply's value to a strength or field. Beyond its range, its end pieces carry on.</summary>
internal sealed class Curve(Func<double, double> function, double min = double.NegativeInfinity, double max = double.PositiveInfinity)
{
    public static Curve Identity { get; } = new(value => value);

    public (double Min, double Max) Range => (min, max);

    /// <summary>Coefficients from the constant term up.</summary>
    public static Curve OfPolynomial(double[] coefficients) => new(value => Polynomial.Evaluate(value, coefficients));

    /// <summary>Through points in rising order: by straight lines, or by the monotone cubic that SciPy and MATLAB call pchip.</summary>
    public static Curve Through(double[] currents, double[] strengths, bool cubic)
    {
        IInterpolation spline = cubic && currents.Length > 2
            ? CubicSpline.InterpolatePchipSorted(currents, strengths)
            : LinearSpline.InterpolateSorted(currents, strengths);
        return new(spline.Interpolate, currents[0], currents[^1]);
    }

    public double At(double value) => function(value);

    public double SlopeAt(double value)
    {
        var step = 1e-5 * Math.Max(Math.Abs(value), double.IsFinite(max - min) ? max - min : 1);
        return (At(value + step) - At(value - step)) / (2 * step);
    }

    /// <summary>The value that gives a strength, or NaN where Newton's method finds none.</summary>
    public double Invert(double strength)
    {
        if (At(0) == strength)
        {
            return 0;
        }

        var value = double.IsFinite(max - min) ? (min + max) / 2 : 1;
        for (var i = 0; i < 100 && double.IsFinite(value); i++)
        {
            var step = (strength - At(value)) / SlopeAt(value);
            value += step;
            if (Math.Abs(step) <= 1e-13 * Math.Abs(value) && double.IsFinite(value))
            {
                return value;
            }
        }

        return double.NaN;
    }
}
