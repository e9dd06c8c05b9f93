using System.Runtime.Intrinsics;
using Aia.Physics.Arithmetic;
using Aia.Physics.Maps;
using Aia.Physics.Tracking;
using MathNet.Numerics.LinearAlgebra;

namespace Aia.Physics.Optics;

/// <summary>The point that a turn maps to itself, and the turn's matrix about it.</summary>
internal sealed record ClosedOrbit(PhasePoint Point, AffineMap Matrix)
{
    private const int MaxIterations = 30, MaxHalvings = 8;

    /// <summary>Newton's method squares the error, so a step this small leaves only rounding.</summary>
    private const double FinalStepM = 1e-9;

    /// <summary>Newton's method, with the step halved until the miss shrinks. Null where it does not converge.</summary>
    public static ClosedOrbit? Find(FoldedRing ring, PhasePoint guess)
    {
        var point = guess.Vector;
        var (miss, matrix) = Turn(ring, point);
        for (var iteration = 0; iteration < MaxIterations && double.IsFinite(Norm(miss)); iteration++)
        {
            if (miss == Vector256<double>.Zero)
            {
                return new(PhasePoint.From(point), matrix);
            }

            var step = NewtonStep(matrix, miss);
            var (lastMiss, converged) = (Norm(miss), Norm(step) < FinalStepM);
            (miss, matrix) = Turn(ring, point + step);
            for (var halvings = 0; !converged && !(Norm(miss) < lastMiss); halvings++)
            {
                if (halvings == MaxHalvings)
                {
                    return null;
                }

                step /= 2;
                (miss, matrix) = Turn(ring, point + step);
            }

            point += step;
            if (converged)
            {
                return Norm(point) < Bunch.LossLimit ? new(PhasePoint.From(point), matrix) : null;
            }
        }

        return null;
    }

    /// <summary>The matrix about a point that need not close.</summary>
    public static ClosedOrbit About(FoldedRing ring, PhasePoint point) => new(point, Turn(ring, point.Vector).Matrix);

    private static (Vector256<double> Miss, AffineMap Matrix) Turn(FoldedRing ring, Vector256<double> point)
    {
        var particle = (AffineMap.Identity with { Offset = point }).ToDuals();
        ring.Turn(new Span<Particle<Dual>>(ref particle));
        return (PhasePoint.From(particle).Vector - point, AffineMap.Jacobian(particle));
    }

    private static Vector256<double> NewtonStep(AffineMap matrix, Vector256<double> miss)
    {
        var system = Matrix<double>.Build.Dense(4, 4, (row, column) => (row == column ? 1 : 0) - matrix[row, column]);
        return Vector256.Create(system.LU().Solve(Vector<double>.Build.Dense(4, row => miss[row])).AsArray());
    }

    private static double Norm(Vector256<double> z) => Math.Sqrt(Vector256.Dot(z, z));
}
