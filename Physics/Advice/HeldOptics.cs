using Aia.Physics.Lattices;
using Aia.Physics.Optics;
using MathNet.Numerics.LinearAlgebra;

namespace Aia.Physics.Advice;

/// <summary>
/// The constraints: both tunes and both chromaticities. Each is measured as its miss over its tolerance, so it must lie within ±1.
/// </summary>
internal sealed class HeldOptics
{
    public const int Count = 4;

    /// <summary>The first two are the tunes.</summary>
    public const int Tunes = 2;

    /// <summary>Steps aim this far inside the tolerance, so that the error of their linear model rarely carries them out.</summary>
    public const double Aim = 0.95;

    private const double SmallDelta = 1e-6;
    private const double SmallChange = 1e-3;
    private const int MostCorrections = 8;

    /// <summary>Leaves the chromaticity to the sextupoles. Quadrupoles that served it would keep upsetting the tunes.</summary>
    private const double QuadrupoleStiffness = 1e4;

    private readonly SearchProblem _problem;
    private readonly Quadratic _nearest;

    public HeldOptics(SearchProblem problem, KnobEffects effects, ParallelOptions parallel)
    {
        _problem = problem;
        double[] stiffness = [.. effects.Focuses.Select(focuses => focuses ? QuadrupoleStiffness : 1)];
        _nearest = new(Matrix<double>.Build.DiagonalOfDiagonalArray(stiffness), Vector<double>.Build.Dense(stiffness.Length));
        var unchanged = Misses(problem.Build(problem.NoChange()));
        var columns = new Vector<double>[problem.Knobs.Length];
        Parallel.For(0, columns.Length, parallel, knob =>
        {
            var changes = problem.NoChange();
            changes[knob] = -problem.Knobs[knob].Lower > problem.Knobs[knob].Upper ? -SmallChange : SmallChange;
            columns[knob] = unchanged is not null && Misses(problem.Build(changes)) is { } changed
                ? (changed - unchanged) / changes[knob]
                : Vector<double>.Build.Dense(Count);
        });
        Response = Matrix<double>.Build.DenseOfColumnVectors(columns);
    }

    /// <summary>How the misses follow the knobs.</summary>
    public Matrix<double> Response { get; }

    /// <summary>Null where the ring is not stable.</summary>
    public Vector<double>? Misses(Lattice lattice)
    {
        var above = RingOptics.Solve(lattice, SmallDelta, _problem.Start);
        if (above.Modes?.FractionalTune is not { } high || above.At(-SmallDelta).Modes?.FractionalTune is not { } low)
        {
            return null;
        }

        return Vector<double>.Build.Dense(
        [
            Math.IEEERemainder(high.X - _problem.Tune.X, 1) / _problem.TuneTolerance,
            Math.IEEERemainder(high.Y - _problem.Tune.Y, 1) / _problem.TuneTolerance,
            (Slope(high.X, low.X) - _problem.Chromaticity.X) / _problem.ChromaticityTolerance,
            (Slope(high.Y, low.Y) - _problem.Chromaticity.Y) / _problem.ChromaticityTolerance,
        ]);

        static double Slope(double above, double below) => Math.IEEERemainder(above - below, 1) / (2 * SmallDelta);
    }

    /// <summary>The nearest settings within <paramref name="ranges"/> that truly hold the constraints; null if none is found.</summary>
    public Settings? Restore(double[] changes, ImmutableArray<KnobRange> ranges)
    {
        for (var correction = 0; correction < MostCorrections; correction++)
        {
            var lattice = _problem.Build(changes);
            if (Misses(lattice) is not { } misses)
            {
                return null;
            }

            if (misses.InfinityNorm() < 0.99)
            {
                return new(changes, lattice, misses);
            }

            changes = ConstrainedStep.Take(_nearest, changes, ranges, Response, misses);
        }

        return null;
    }
}

/// <summary>One change for each knob, with the ring that they give and its <see cref="HeldOptics.Misses"/>.</summary>
internal sealed record Settings(double[] Changes, Lattice Lattice, Vector<double> Misses);
