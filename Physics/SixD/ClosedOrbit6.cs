using MathNet.Numerics.LinearAlgebra;

namespace Aia.Physics.SixD;

/// <summary>The point that a turn with RF and radiation maps to itself.</summary>
internal static class ClosedOrbit6
{
    private const int Size = 6, MaxIterations = 20;
    private const double Difference = 1e-8, FinalStep = 1e-11;

    /// <summary>Newton's method, from the 4-D orbit at the synchronous phase. Null where it does not converge.</summary>
    public static Point6? Find(RingSetup setup, Func<Point6, Point6> turn)
    {
        var point = setup.Synchronous(0);
        for (var iteration = 0; iteration < MaxIterations; iteration++)
        {
            var (from, to) = (point, turn(point));
            var system = Matrix<double>.Build.DenseIdentity(Size) - Jacobian(turn, from);
            var step = system.LU().Solve(Vector<double>.Build.Dense(Size, i => to[i] - from[i]));
            point += Point6.From(step.AsArray());
            if (step.L2Norm() < FinalStep)
            {
                return point;
            }
        }

        return null;
    }

    /// <summary>A turn's matrix, by central differences.</summary>
    public static Matrix<double> Jacobian(Func<Point6, Point6> turn, Point6 about)
    {
        var matrix = Matrix<double>.Build.Dense(Size, Size);
        for (var column = 0; column < Size; column++)
        {
            var (above, below) = (turn(about + Along(column, Difference)), turn(about + Along(column, -Difference)));
            for (var row = 0; row < Size; row++)
            {
                matrix[row, column] = (above[row] - below[row]) / (2 * Difference);
            }
        }

        return matrix;
    }

    private static Point6 Along(int coordinate, double size)
    {
        Span<double> z = stackalloc double[Size];
        z[coordinate] = size;
        return Point6.From(z);
    }
}
