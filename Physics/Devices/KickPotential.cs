using MathNet.Numerics.LinearAlgebra;

namespace Aia.Physics.Devices;

/// <summary>The kicks to first order about the axis: Δpx = ForceX − FocusX·x + Skew·y, and Δpy = ForceY − FocusY·y + Skew·x.</summary>
internal readonly record struct LinearKicks(double ForceX, double ForceY, double FocusX, double FocusY, double Skew)
{
    public static LinearKicks operator +(LinearKicks a, LinearKicks b) =>
        new(a.ForceX + b.ForceX, a.ForceY + b.ForceY, a.FocusX + b.FocusX, a.FocusY + b.FocusY, a.Skew + b.Skew);

    public static LinearKicks operator *(double a, LinearKicks b) =>
        new(a * b.ForceX, a * b.ForceY, a * b.FocusX, a * b.FocusY, a * b.Skew);
}

/// <summary>
/// A polynomial V(x, y) whose gradient is a whole device's kick. Being a gradient, the kick is symplectic;
/// being a polynomial, it is smooth, and every arithmetic can evaluate it.
/// </summary>
internal sealed record KickPotential
{
    /// <summary>In each variable.</summary>
    public const int MaxTerms = 65;

    /// <summary>A coefficient this much smaller than the largest is rounding error. Dropping it keeps symmetries exact.</summary>
    private const double Rounding = 1e-12;

    private readonly Matrix<double> _coefficients, _horizontal, _vertical;
    private readonly LinearKicks _linear;

    /// <summary>
    /// The coefficients are those of Chebyshev polynomials over the extent: a row for each degree in y, and a column for each in x.
    /// </summary>
    public KickPotential(Extent extent, Matrix<double> coefficients)
    {
        Extent = extent;
        _coefficients = WithoutRounding(coefficients);
        var byX = Chebyshev.Derivative(_coefficients.ColumnCount) / extent.HalfWidthM;
        var byY = Chebyshev.Derivative(_coefficients.RowCount) / extent.HalfHeightM;
        _horizontal = _coefficients.TransposeAndMultiply(byX);
        _vertical = byY * _coefficients;
        _linear = new(
            ForceX: OnAxis(_horizontal),
            ForceY: OnAxis(_vertical),
            FocusX: -OnAxis(_horizontal.TransposeAndMultiply(byX)),
            FocusY: -OnAxis(byY * _vertical),
            Skew: OnAxis(byY * _horizontal));
        var isLinear = _coefficients.EnumerateIndexed().All(term => term.Item1 + term.Item2 <= 2 || term.Item3 == 0);
        Nonlinear = isLinear ? null : new(
            extent,
            Without(_horizontal, _linear.ForceX, -_linear.FocusX, _linear.Skew),
            Without(_vertical, _linear.ForceY, _linear.Skew, -_linear.FocusY));
    }

    public static KickPotential Zero { get; } = Focusing(0, 0);

    /// <summary>Where the polynomial holds.</summary>
    public Extent Extent { get; }

    /// <summary>Multiplies the polynomial, so that a device can be scaled without building its series anew.</summary>
    public double Factor { get; private init; } = 1;

    public LinearKicks Linear => Factor * _linear;

    /// <summary>The kicks beyond <see cref="Linear"/>, still to be multiplied by <see cref="Factor"/>. Null where there are none.</summary>
    public KickSeries? Nonlinear { get; }

    /// <summary>A purely linear lens, of these integrated strengths.</summary>
    public static KickPotential Focusing(double horizontalPerM, double verticalPerM) =>
        Interpolate(Extent.Centred(1, 1), 3, (x, y) => -((horizontalPerM * x * x) + (verticalPerM * y * y)) / 2);

    /// <summary>The polynomial through a smooth function of x and y.</summary>
    public static KickPotential Interpolate(Extent extent, int terms, Func<double, double, double> potential)
    {
        var (nodes, interpolation) = (Chebyshev.Nodes(terms), Chebyshev.Interpolation(terms));
        var values = Matrix<double>.Build.Dense(terms, terms, (row, column) => potential(extent.XM(nodes[column]), extent.YM(nodes[row])));
        return new(extent, (interpolation * values).TransposeAndMultiply(interpolation));
    }

    /// <summary>The sum, where all the parts hold.</summary>
    public static KickPotential Sum(IReadOnlyList<KickPotential> parts)
    {
        if (parts is [var only])
        {
            return only;
        }

        var extent = parts.Select(part => part.Extent).Aggregate((common, next) => common.Intersect(next));
        var (rows, columns) = (parts.Max(part => part._coefficients.RowCount), parts.Max(part => part._coefficients.ColumnCount));
        return new(
            extent, parts.Select(part => part.Factor * part.CoefficientsOver(extent).Resize(rows, columns)).Aggregate((a, b) => a + b));
    }

    public KickPotential Times(double factor) => this with { Factor = Factor * factor };

    /// <summary>The same kicks, at coordinates that are that many times larger.</summary>
    public KickPotential Stretched(double factor) => new(Extent.Times(factor), Factor * factor * _coefficients);

    /// <summary>The kicks on a grid.</summary>
    public KickTable Tabulate(double[] xM, double[] yM) => new(xM, yM, Factor * At(_horizontal, xM, yM), Factor * At(_vertical, xM, yM));

    /// <summary>The kicks on an even grid from edge to edge of <paramref name="extent"/>.</summary>
    public KickTable Tabulate(Extent extent, int columns, int rows)
    {
        return Tabulate(Even(columns, extent.XM), Even(rows, extent.YM));

        static double[] Even(int count, Func<double, double> position) =>
            [.. Enumerable.Range(0, count).Select(i => position(((2.0 * i) - (count - 1)) / (count - 1)))];
    }

    /// <summary>
    /// Without the constant, which has no effect, and cut to the terms that are left. The linear ones always have a place.
    /// </summary>
    private static Matrix<double> WithoutRounding(Matrix<double> coefficients)
    {
        var floor = Rounding * coefficients.Enumerate().Max(Math.Abs);
        var kept = coefficients.MapIndexed((row, column, value) => row + column > 0 && Math.Abs(value) > floor ? value : 0);
        var used = kept.EnumerateIndexed().Where(term => term.Item3 != 0).Append((1, 1, 0)).ToArray();
        return kept.Resize(used.Max(term => term.Item1) + 1, used.Max(term => term.Item2) + 1);
    }

    private Matrix<double> CoefficientsOver(Extent inner)
    {
        if (inner == Extent)
        {
            return _coefficients;
        }

        var (rows, columns) = (_coefficients.RowCount, _coefficients.ColumnCount);
        var values =
            At(_coefficients, Array.ConvertAll(Chebyshev.Nodes(columns), inner.XM), Array.ConvertAll(Chebyshev.Nodes(rows), inner.YM));
        return (Chebyshev.Interpolation(rows) * values).TransposeAndMultiply(Chebyshev.Interpolation(columns));
    }

    private Matrix<double> At(Matrix<double> series, double[] xM, double[] yM)
    {
        var across = Chebyshev.Values(Array.ConvertAll(xM, Extent.U), series.ColumnCount);
        var up = Chebyshev.Values(Array.ConvertAll(yM, Extent.V), series.RowCount);
        return (up * series).TransposeAndMultiply(across);
    }

    private double OnAxis(Matrix<double> series) => At(series, [0], [0])[0, 0];

    /// <summary>A series less constant + perX·x + perY·y.</summary>
    private Matrix<double> Without(Matrix<double> series, double constant, double perX, double perY)
    {
        var rest = series.Clone();
        rest[0, 0] -= constant + (perX * Extent.CentreXM) + (perY * Extent.CentreYM);
        rest[0, 1] -= perX * Extent.HalfWidthM;
        rest[1, 0] -= perY * Extent.HalfHeightM;
        return rest;
    }
}
