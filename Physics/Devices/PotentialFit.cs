using MathNet.Numerics.LinearAlgebra;

namespace Aia.Physics.Devices;

/// <summary>
/// Fits one potential to both kicks of a table by weighted least squares. What is fitted is the table's bilinear interpolation,
/// which AT and elegant track, and which leaves a polynomial no room to swing between the nodes.
/// </summary>
internal sealed class PotentialFit
{
    /// <summary>In y a map is smooth, and half as many terms as rows leave enough over to tell noise from shape.</summary>
    private const int FewestTermsInY = 9, MostTermsInY = 21;

    /// <summary>More terms are taken until the misfit is this share of the kicks, or has nearly stopped falling.</summary>
    private const double Tolerance = 2e-4;

    /// <summary>What the squared misfit may exceed its least by. The terms that would gain this much only follow noise.</summary>
    private const double NoiseAllowance = 0.5;

    /// <summary>
    /// The weight of the horizontal kick at y = 0, and of the vertical one at x = 0, against all the rest. They decide the tunes,
    /// and a potential can follow both exactly even where the table is not symplectic.
    /// </summary>
    private const double AxisWeight = 10;

    /// <summary>Roughness below this share of the kicks is never held against a row or a column.</summary>
    private const double Smooth = 1e-3;

    /// <summary>A share of the kicks.</summary>
    private const double LargestCorrection = 0.01;

    private readonly FitAxis _x, _y;
    private readonly KickTable _table;
    private readonly double _totalSquare;

    private PotentialFit(KickTable table)
    {
        var (extent, smooth) = (table.Extent, Smooth * table.Inner(0.5).Rms());
        var columnTrust = FitAxis.Trust(table.Horizontal.Transpose(), table.Vertical.Transpose(), smooth);
        _x = new(table.XM, extent.CentreXM, extent.HalfWidthM, columnTrust, KickPotential.MaxTerms);
        var rowTrust = FitAxis.Trust(table.Horizontal, table.Vertical, smooth);
        _y = new(
            table.YM, extent.CentreYM, extent.HalfHeightM, rowTrust, Math.Clamp((table.YM.Length / 2) + 1, FewestTermsInY, MostTermsInY));
        _table = table;
        _totalSquare = new[] { table.Horizontal, table.Vertical }.Sum(kicks => SeparableEquations.Dot(kicks, _y.Nodes * kicks * _x.Nodes));
    }

    /// <summary>
    /// The potential, and its root-mean-square misfit as a share of the kicks, within three quarters of the way to each edge.
    /// </summary>
    public static (KickPotential Potential, double Misfit) Of(KickTable table)
    {
        var scale = table.Horizontal.Enumerate().Concat(table.Vertical.Enumerate()).Max(Math.Abs);
        if (scale == 0)
        {
            return (new(table.Extent, Matrix<double>.Build.Dense(1, 1)), 0);
        }

        table = table with { Horizontal = table.Horizontal / scale, Vertical = table.Vertical / scale };
        var potential = new KickPotential(table.Extent, new PotentialFit(table).Coefficients(table.Extent));
        var inner = table.Inner(0.75);
        var fitted = potential.Tabulate(inner.XM, inner.YM);
        var miss = (inner with { Horizontal = inner.Horizontal - fitted.Horizontal, Vertical = inner.Vertical - fitted.Vertical }).Rms();
        return (potential.Times(scale), miss == 0 ? 0 : miss / Math.Max(inner.Rms(), miss));
    }

    private Matrix<double> Coefficients(Extent extent)
    {
        var plain = Equations(axisWeight: 0);
        var (columns, rows) = FewestTerms(plain);
        var coefficients = Equations(AxisWeight).Solve(columns, rows);

        // A symmetry that holds to the tolerance is made exact: that keeps the mid-plane invariant, and halves the work.
        if (extent.CentreXM == 0)
        {
            coefficients = WithoutNegligible(plain, coefficients, (_, column) => column % 2 == 1);
        }

        if (extent.CentreYM == 0)
        {
            coefficients = WithoutNegligible(plain, coefficients, (row, _) => row % 2 == 1);
        }

        var linear = new KickPotential(extent, coefficients).Linear;
        coefficients[0, 1] += Correction(linear.ForceX, _table.Horizontal) * extent.HalfWidthM;
        coefficients[1, 0] += Correction(linear.ForceY, _table.Vertical) * extent.HalfHeightM;
        return coefficients;
    }

    /// <summary>
    /// The kicks on the axis steer the closed orbit, so they are made the table's own: unless a symmetry has made them zero,
    /// or the difference is so large that it is one node's noise.
    /// </summary>
    private double Correction(double fitted, Matrix<double> kicks)
    {
        var difference = (_y.AxisNodes * kicks).TransposeAndMultiply(_x.AxisNodes)[0, 0] - fitted;
        return fitted != 0 && Math.Abs(difference) < LargestCorrection * Math.Sqrt(_totalSquare) ? difference : 0;
    }

    private (int Columns, int Rows) FewestTerms(SeparableEquations equations)
    {
        var least = Math.Max(0, _totalSquare - equations.Explained(_y.Terms)[^1]);
        var allowance = (NoiseAllowance * least) + (Tolerance * Tolerance * _totalSquare);
        var rows = 3;
        var explained = equations.Explained(rows);
        while (rows < _y.Terms && _totalSquare - explained[^1] > least + (allowance / 2))
        {
            rows = Math.Min(rows + 2, _y.Terms);
            explained = equations.Explained(rows);
        }

        var enough = Array.FindIndex(explained, square => _totalSquare - square <= least + allowance);
        return (enough < 0 ? _x.Terms : Math.Max(3, enough + 1), rows);
    }

    private SeparableEquations Equations(double axisWeight) => new(
        _x.Values(axisWeight),
        _x.Slopes,
        _y.Values(axisWeight),
        _y.Slopes,
        Right: (_y.ValuesByNode(axisWeight).TransposeThisAndMultiply(_table.Horizontal) * _x.SlopesByNode)
            + (_y.SlopesByNode.TransposeThisAndMultiply(_table.Vertical) * _x.ValuesByNode(axisWeight)));

    private Matrix<double> WithoutNegligible(SeparableEquations equations, Matrix<double> coefficients, Func<int, int, bool> isSuspect)
    {
        var suspect = coefficients.MapIndexed((row, column, value) => isSuspect(row, column) ? value : 0);
        return equations.MeanSquareKick(suspect) <= Tolerance * Tolerance * _totalSquare ? coefficients - suspect : coefficients;
    }
}
