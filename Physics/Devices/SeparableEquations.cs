using MathNet.Numerics.LinearAlgebra;

namespace Aia.Physics.Devices;

/// <summary>
/// The normal equations ValuesY·C·SlopesX + SlopesY·C·ValuesX = Right, for the coefficients C of a potential. In the modes of the
/// two matrices in y they fall apart into one small system for each row, so a thousand unknowns take milliseconds.
/// </summary>
internal sealed record SeparableEquations(
    Matrix<double> ValuesX, Matrix<double> SlopesX, Matrix<double> ValuesY, Matrix<double> SlopesY, Matrix<double> Right)
{
    /// <summary>The sum of the products of like entries.</summary>
    public static double Dot(Matrix<double> a, Matrix<double> b) => a.PointwiseMultiply(b).RowSums().Sum();

    public double MeanSquareKick(Matrix<double> coefficients)
    {
        var padded = coefficients.Resize(Right.RowCount, Right.ColumnCount);
        return Dot(padded, (ValuesY * padded * SlopesX) + (SlopesY * padded * ValuesX));
    }

    /// <summary>
    /// For each number of columns from 1, how much of the weighted sum of squares the solution with that many rows explains.
    /// </summary>
    public double[] Explained(int rows)
    {
        var explained = new double[Right.ColumnCount];
        foreach (var (_, system, right) in Modes(Right.ColumnCount, rows))
        {
            // The factor of a leading block is the leading block of the factor, so one substitution serves every size.
            var (factor, solved, sum) = (system.Cholesky().Factor, new double[explained.Length], 0.0);
            for (var i = 0; i < solved.Length; i++)
            {
                var rest = right[i];
                for (var j = 0; j < i; j++)
                {
                    rest -= factor.At(i, j) * solved[j];
                }

                solved[i] = rest / factor.At(i, i);
                sum += solved[i] * solved[i];
                explained[i] += sum;
            }
        }

        return explained;
    }

    public Matrix<double> Solve(int columns, int rows) =>
        Modes(columns, rows).Select(mode => mode.Shape.OuterProduct(mode.System.Cholesky().Solve(mode.Right))).Aggregate((a, b) => a + b);

    private IEnumerable<(Vector<double> Shape, Matrix<double> System, Vector<double> Right)> Modes(int columns, int rows)
    {
        var whiten = ValuesY.Resize(rows, rows).Cholesky().Factor.Inverse();
        var slopes = (whiten * SlopesY.Resize(rows, rows)).TransposeAndMultiply(whiten);
        var modes = ((slopes + slopes.Transpose()) / 2).Evd(Symmetricity.Symmetric);
        var shapes = whiten.TransposeThisAndMultiply(modes.EigenVectors);
        var right = shapes.TransposeThisAndMultiply(Right.Resize(rows, columns));
        var (valuesX, slopesX) = (ValuesX.Resize(columns, columns), SlopesX.Resize(columns, columns));
        for (var mode = 0; mode < rows; mode++)
        {
            // The first mode is the constant, and nothing fixes the potential's constant term: a diagonal entry holds it at zero.
            var system = mode == 0 ? slopesX.Clone() : slopesX + (modes.EigenValues[mode].Real * valuesX);
            system[0, 0] += mode == 0 ? slopesX[1, 1] : 0;
            yield return (shapes.Column(mode), system, right.Row(mode));
        }
    }
}
