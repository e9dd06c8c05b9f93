using System.Runtime.CompilerServices;
using Aia.Physics.Arithmetic;
using Aia.Physics.Maps;
using static Aia.Physics.Arithmetic.Compilation;

namespace Aia.Physics.SixD;

/// <summary>Makes the step of a linear stretch: its matrix and its path length, as polynomials in u.</summary>
internal static class LinearSteps
{
    /// <summary>Leaves an error in a turn's determinant that is far below the weakest radiation damping.</summary>
    private const double MatrixTolerance = 2e-9, OffsetToleranceM = 1e-10;

    /// <summary>Each is 10 to 30 nm of path for a particle at 10 mm.</summary>
    private const double QuadraticPathTolerance = 3e-4, LinearPathTolerance = 1e-6;

    /// <param name="maps">What the stretch does to the coordinates.</param>
    /// <param name="path">The path length from its entrance, which may run on through the nonlinear map that follows.</param>
    public static LaneStep Create(MapFamily maps, MapFamily path)
    {
        var (grid, forms) = (maps.Grid, path.PathForms());
        if (path.IsCoupled || maps.IsCoupled)
        {
            return new CoupledStep([.. Enumerable.Range(0, 4).Select(MatrixRow)], [.. Enumerable.Range(0, 4).Select(PathRow)]);
        }

        var (x, y) = (Plane(0), Plane(2));
        return (x.HasOffsets, y.HasOffsets) switch
        {
            (false, false) => new UncoupledStep<Four, Three, Four, Three>(x, y),
            (true, false) => new UncoupledStep<Six, Five, Four, Three>(x, y),
            (false, true) => new UncoupledStep<Four, Three, Six, Five>(x, y),
            (true, true) => new UncoupledStep<Six, Five, Six, Five>(x, y),
        };

        PlanePolynomials Plane(int i)
        {
            var k = i + 1;
            (double[] Values, double)[] offsets = [Offset(i), Offset(k)], linearPath = [LinearPath(i), LinearPath(k)];
            var hasOffsets = offsets.Concat(linearPath).Any(series => Array.Exists(series.Values, value => value != 0));
            return new(
                grid.Fit([Entry(i, i), Entry(i, k), Entry(k, i), Entry(k, k), .. hasOffsets ? offsets : []]),
                grid.Fit([QuadraticPath(i, i), QuadraticPath(i, k), QuadraticPath(k, k), .. hasOffsets ? linearPath : []]));
        }

        Polynomials MatrixRow(int i) => grid.Fit(Entry(i, 0), Entry(i, 1), Entry(i, 2), Entry(i, 3), Offset(i));

        Polynomials PathRow(int i) => grid.Fit([LinearPath(i), .. Enumerable.Range(i, 4 - i).Select(k => QuadraticPath(i, k))]);

        (double[], double) Entry(int i, int k) => (Series(node => maps[node][i, k] * ToSlope(i, node) / ToSlope(k, node)), MatrixTolerance);

        (double[], double) Offset(int i) => (Series(node => maps[node].Offset[i] * ToSlope(i, node)), OffsetToleranceM);

        (double[], double) LinearPath(int i) => (Series(node => forms[node].Terms.Offset[i] / ToSlope(i, node)), LinearPathTolerance);

        (double[], double) QuadraticPath(int i, int k) =>
            (Series(node => Symmetric(forms[node].Terms, i, k) / (ToSlope(i, node) * ToSlope(k, node))), QuadraticPathTolerance);

        double ToSlope(int coordinate, int node) => coordinate % 2 == 1 ? 1 + grid.U(node) : 1;
    }

    private static double Symmetric(in AffineMap terms, int i, int k) => i == k ? terms[i, i] : terms[i, k] + terms[k, i];

    private static double[] Series(Func<int, double> atNode)
    {
        var values = new double[MomentumGrid.Nodes];
        for (var node = 0; node < values.Length; node++)
        {
            values[node] = atNode(node);
        }

        return values;
    }
}

/// <param name="Matrix">The four entries, row by row, then any offsets.</param>
/// <param name="Path">The factors of x², xx′ and x′², then, with offsets, of x and x′.</param>
internal readonly record struct PlanePolynomials(Polynomials Matrix, Polynomials Path)
{
    public bool HasOffsets => Matrix.Count > Four.Value;
}

file sealed class UncoupledStep<TMatrixX, TPathX, TMatrixY, TPathY>(PlanePolynomials x, PlanePolynomials y) : LaneStep
    where TMatrixX : struct, ICount
    where TPathX : struct, ICount
    where TMatrixY : struct, ICount
    where TPathY : struct, ICount
{
    [MethodImpl(Kernel)]
    public override void Apply<T>(Span<Particle6<T>> particles)
    {
        PlaneKernel.Apply<T, TMatrixX, TPathX>(particles, x, 0);
        PlaneKernel.Apply<T, TMatrixY, TPathY>(particles, y, 2);
    }
}

file static class PlaneKernel
{
    [MethodImpl(Kernel)]
    public static void Apply<T, TMatrix, TPath>(Span<Particle6<T>> particles, in PlanePolynomials plane, int firstCoordinate)
        where T : unmanaged, ILanes<T>
        where TMatrix : struct, ICount
        where TPath : struct, ICount
    {
        var (matrix, path) = (plane.Matrix, plane.Path);
        foreach (ref var particle in particles)
        {
            ref var stored = ref Unsafe.Add(ref particle.Slopes.X, firstCoordinate);
            var x = stored;
            var slope = Unsafe.Add(ref stored, 1);
            var u = particle.U;
            path.At<T, TPath>(u, out var xx, out var xSlope, out var slopeSlope, out var byX, out var bySlope, out _);
            var hasOffsets = TMatrix.Value > Four.Value;
            var timesX = T.MulAdd(xSlope, slope, hasOffsets ? T.MulAdd(xx, x, byX) : xx * x);
            var timesSlope = hasOffsets ? T.MulAdd(slopeSlope, slope, bySlope) : slopeSlope * slope;
            particle.LagM = T.MulAdd(timesX, x, T.MulAdd(timesSlope, slope, particle.LagM));

            matrix.At<T, TMatrix>(u, out var m11, out var m12, out var m21, out var m22, out var shift, out var kick);
            stored = T.MulAdd(m12, slope, hasOffsets ? T.MulAdd(m11, x, shift) : m11 * x);
            Unsafe.Add(ref stored, 1) = T.MulAdd(m22, slope, hasOffsets ? T.MulAdd(m21, x, kick) : m21 * x);
        }
    }
}

/// <param name="rows">Each row of the matrix, with its offset.</param>
/// <param name="path">For each coordinate, its own factor, then those of its products with itself and the later ones.</param>
file sealed class CoupledStep(Polynomials[] rows, Polynomials[] path) : LaneStep
{
    [MethodImpl(Kernel)]
    public override void Apply<T>(Span<Particle6<T>> particles)
    {
        // Four small loops compile far better than one large one.
        AddPath<T, Five>(particles, path[0], 0);
        AddPath<T, Four>(particles, path[1], 1);
        AddPath<T, Three>(particles, path[2], 2);
        AddPath<T, Two>(particles, path[3], 3);
        Multiply(particles, rows);
    }

    [MethodImpl(Kernel)]
    private static void Multiply<T>(Span<Particle6<T>> particles, Polynomials[] rows)
        where T : unmanaged, ILanes<T>
    {
        foreach (ref var particle in particles)
        {
            var (x, px, y, py, u) = (particle.Slopes.X, particle.Slopes.Px, particle.Slopes.Y, particle.Slopes.Py, particle.U);
            for (var i = 0; i < rows.Length; i++)
            {
                var row = rows[i];
                row.At<T, Five>(u, out var byX, out var byPx, out var byY, out var byPy, out var offset, out _);
                var horizontal = T.MulAdd(byPx, px, T.MulAdd(byX, x, offset));
                Unsafe.Add(ref particle.Slopes.X, i) = T.MulAdd(byPy, py, T.MulAdd(byY, y, horizontal));
            }
        }
    }

    [MethodImpl(Kernel)]
    private static void AddPath<T, TCount>(Span<Particle6<T>> particles, Polynomials factors, int coordinate)
        where T : unmanaged, ILanes<T>
        where TCount : struct, ICount
    {
        foreach (ref var particle in particles)
        {
            ref var z = ref Unsafe.Add(ref particle.Slopes.X, coordinate);
            factors.At<T, TCount>(particle.U, out var own, out var square, out var second, out var third, out var fourth, out _);
            var sum = T.MulAdd(square, z, own);
            sum = TCount.Value > 2 ? T.MulAdd(second, Unsafe.Add(ref z, 1), sum) : sum;
            sum = TCount.Value > 3 ? T.MulAdd(third, Unsafe.Add(ref z, 2), sum) : sum;
            sum = TCount.Value > 4 ? T.MulAdd(fourth, Unsafe.Add(ref z, 3), sum) : sum;
            particle.LagM = T.MulAdd(sum, z, particle.LagM);
        }
    }
}
