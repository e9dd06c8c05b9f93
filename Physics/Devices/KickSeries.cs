using System.Runtime.CompilerServices;
using Aia.Physics.Arithmetic;
using MathNet.Numerics.LinearAlgebra;
using static Aia.Physics.Arithmetic.Compilation;

namespace Aia.Physics.Devices;

/// <summary>Both kicks as Chebyshev series in x and y, laid out for speed: the terms that a symmetry makes zero are left out.</summary>
internal sealed class KickSeries
{
    private readonly double _uPerM, _uOnAxis, _vPerM, _vOnAxis;
    private readonly int _columns, _rows;
    private readonly RowBlock[] _horizontal, _vertical, _midPlane;

    /// <summary>Each matrix has a row for each degree in y, and a column for each in x; at least two of each.</summary>
    public KickSeries(Extent extent, Matrix<double> horizontal, Matrix<double> vertical)
    {
        (_uPerM, _uOnAxis) = (1 / extent.HalfWidthM, extent.U(0));
        (_vPerM, _vOnAxis) = (1 / extent.HalfHeightM, extent.V(0));
        (_columns, _rows) = (horizontal.ColumnCount, horizontal.RowCount);
        var onAxis = Chebyshev.Values([_vOnAxis], _rows);
        (_horizontal, _vertical, _midPlane) = (Blocks(horizontal), Blocks(vertical), Blocks(onAxis * horizontal));
        KeepsMidPlane = (onAxis * vertical).ForAll(coefficient => coefficient == 0);
    }

    /// <summary>Whether the vertical kick is zero at y = 0.</summary>
    public bool KeepsMidPlane { get; }

    /// <summary>Adds the kicks, times <paramref name="strength"/>, to the momenta.</summary>
    [MethodImpl(Kernel), SkipLocalsInit]
    public void Kick<T>(ref Particle<T> p, double strength)
        where T : struct, IArithmetic<T>
    {
        Unsafe.SkipInit(out Polynomials<T> ofX);
        Unsafe.SkipInit(out Polynomials<T> ofY);
        Fill(ofX[.._columns], T.MulAdd(_uPerM, p.X, _uOnAxis));
        Fill(ofY[.._rows], T.MulAdd(_vPerM, p.Y, _vOnAxis));
        foreach (var block in _horizontal)
        {
            p.Px = T.MulAdd(strength, block.Sum<T>(ofX, ofY), p.Px);
        }

        foreach (var block in _vertical)
        {
            p.Py = T.MulAdd(strength, block.Sum<T>(ofX, ofY), p.Py);
        }
    }

    /// <summary>As <see cref="Kick"/>, for a particle that stays at y = 0.</summary>
    [MethodImpl(Kernel), SkipLocalsInit]
    public void KickInMidPlane<T>(ref Particle<T> p, double strength)
        where T : struct, IArithmetic<T>
    {
        Unsafe.SkipInit(out Polynomials<T> ofX);
        foreach (var row in _midPlane)
        {
            Fill(ofX[.._columns], T.MulAdd(_uPerM, p.X, _uOnAxis));
            p.Px = T.MulAdd(strength, row.FirstRow<T>(ofX), p.Px);
        }
    }

    /// <summary>Each polynomial comes from two of half its degree, so that few results wait for one another.</summary>
    [MethodImpl(Inline)]
    private static void Fill<T>(Span<T> polynomials, T u)
        where T : struct, IArithmetic<T>
    {
        var minusU = -1 * u;
        polynomials[0] = T.MulAdd(0, u, 1);
        polynomials[1] = u;
        for (var degree = 2; degree < polynomials.Length; degree++)
        {
            var product = polynomials[degree / 2] * polynomials[(degree + 1) / 2];
            polynomials[degree] = degree % 2 == 0 ? T.MulAdd(2, product, -1) : T.MulAdd(2, product, minusU);
        }
    }

    private static RowBlock[] Blocks(Matrix<double> series) =>
    [
        .. Enumerable.Range(0, series.RowCount)
            .Where(row => series.Row(row).Exists(coefficient => coefficient != 0))
            .Chunk(RowBlock.Rows)
            .Select(rows => new RowBlock(series, rows)),
    ];

    [InlineArray(KickPotential.MaxTerms)]
    private struct Polynomials<T>
    {
        private T _first;
    }

    /// <summary>Four rows of a series. They share each polynomial's load, and their sums hide each other's latency.</summary>
    private sealed class RowBlock
    {
        public const int Rows = 4;

        private readonly (int A, int B, int C, int D) _degreesInY;
        private readonly Column[] _columns;

        public RowBlock(Matrix<double> series, int[] rows)
        {
            _degreesInY = (Degree(0), Degree(1), Degree(2), Degree(3));
            _columns =
            [
                .. Enumerable.Range(0, series.ColumnCount)
                    .Where(column => rows.Any(row => series[row, column] != 0))
                    .Select(column => new Column(column, At(0, column), At(1, column), At(2, column), At(3, column))),
            ];

            int Degree(int place) => rows.ElementAtOrDefault(place);

            double At(int place, int column) => place < rows.Length ? series[rows[place], column] : 0;
        }

        [MethodImpl(Inline)]
        public T Sum<T>(ReadOnlySpan<T> ofX, ReadOnlySpan<T> ofY)
            where T : struct, IArithmetic<T>
        {
            var columns = _columns;
            var first = ofX[columns[0].Degree];
            var a = columns[0].A * first;
            var b = columns[0].B * first;
            var c = columns[0].C * first;
            var d = columns[0].D * first;
            foreach (ref readonly var column in columns.AsSpan(1))
            {
                var polynomial = ofX[column.Degree];
                a = T.Accumulate(column.A, polynomial, a);
                b = T.Accumulate(column.B, polynomial, b);
                c = T.Accumulate(column.C, polynomial, c);
                d = T.Accumulate(column.D, polynomial, d);
            }

            return T.MulAdd(a, ofY[_degreesInY.A], b * ofY[_degreesInY.B]) + T.MulAdd(c, ofY[_degreesInY.C], d * ofY[_degreesInY.D]);
        }

        [MethodImpl(Inline)]
        public T FirstRow<T>(ReadOnlySpan<T> ofX)
            where T : struct, IArithmetic<T>
        {
            var sum = _columns[0].A * ofX[_columns[0].Degree];
            foreach (ref readonly var column in _columns.AsSpan(1))
            {
                sum = T.Accumulate(column.A, ofX[column.Degree], sum);
            }

            return sum;
        }

        private readonly record struct Column(int Degree, double A, double B, double C, double D);
    }
}
