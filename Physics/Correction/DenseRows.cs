using System.Numerics;

namespace Aia.Physics.Correction;

/// <summary>The few matrix operations that run on every update, on arrays of rows.</summary>
internal static class DenseRows
{
    public static double[] Times(this double[][] rows, double[] vector) => Array.ConvertAll(rows, row => Dot(row, vector));

    public static double Dot(ReadOnlySpan<double> left, ReadOnlySpan<double> right)
    {
        var (sums, i) = (Vector<double>.Zero, 0);
        for (; i + Vector<double>.Count <= left.Length; i += Vector<double>.Count)
        {
            sums += new Vector<double>(left[i..]) * new Vector<double>(right[i..]);
        }

        var sum = Vector.Sum(sums);
        for (; i < left.Length; i++)
        {
            sum += left[i] * right[i];
        }

        return sum;
    }

    /// <summary>target += factor × source.</summary>
    public static void AddScaled(Span<double> target, double factor, ReadOnlySpan<double> source)
    {
        var i = 0;
        for (; i + Vector<double>.Count <= target.Length; i += Vector<double>.Count)
        {
            (new Vector<double>(target[i..]) + (factor * new Vector<double>(source[i..]))).CopyTo(target[i..]);
        }

        for (; i < target.Length; i++)
        {
            target[i] += factor * source[i];
        }
    }

    /// <summary>Inverts a positive definite matrix in place, by Gauss–Jordan steps, which need no pivoting there.</summary>
    public static double[][] InvertPositiveDefinite(double[][] rows)
    {
        for (var k = 0; k < rows.Length; k++)
        {
            var (pivotRow, pivot) = (rows[k], rows[k][k]);
            pivotRow[k] = 1;
            for (var j = 0; j < pivotRow.Length; j++)
            {
                pivotRow[j] /= pivot;
            }

            foreach (var row in rows.Where(row => row != pivotRow))
            {
                (var factor, row[k]) = (row[k], 0);
                AddScaled(row, -factor, pivotRow);
            }
        }

        return rows;
    }

    public static double[][] Copy(this double[][] rows) => Array.ConvertAll(rows, row => (double[])row.Clone());
}
