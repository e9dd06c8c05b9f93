using MathNet.Numerics.LinearAlgebra;

namespace Aia.Physics.Advice;

/// <summary>
/// The model ½·dᵀ·Curvature·d + Gradient·d of a cost, for a step d. The curvature is positive definite, and dense or diagonal.
/// </summary>
internal sealed record Quadratic(Matrix<double> Curvature, Vector<double> Gradient);

/// <summary>Minimises a quadratic within the knobs' ranges and the held optics, by a growing active set.</summary>
internal static class ConstrainedStep
{
    /// <summary>Lets constraints that the free knobs cannot meet, or that repeat each other, give way instead of being singular.</summary>
    private const double Slack = 1e-9;

    /// <summary>No supply is worth moving by less.</summary>
    private const double Negligible = 2e-5;

    /// <summary>The new changes. They are always within range, but miss the constraints where those cannot be met.</summary>
    public static double[] Take(
        Quadratic model, double[] from, ImmutableArray<KnobRange> ranges, Matrix<double> response, Vector<double> misses)
    {
        var step = Vector<double>.Build.Dense(from.Length, knob => ranges[knob].IsFree ? 0 : ranges[knob].Lower - from[knob]);
        var free = Enumerable.Range(0, from.Length).Where(knob => ranges[knob].IsFree).ToList();
        var aims = new SortedDictionary<int, double>();
        Func<Matrix<double>, Matrix<double>>? solve = null;
        while (free.Count > 0)
        {
            solve ??= Solver(model.Curvature, free);
            SolveFree(model, solve, free, step, response, misses, aims);
            var predicted = misses + (response * step);
            var worst = Enumerable.Range(0, predicted.Count).Where(row => !aims.ContainsKey(row)).OrderBy(row => -Math.Abs(predicted[row]));
            if (worst.FirstOrDefault(-1) is >= 0 and var row && Math.Abs(predicted[row]) > HeldOptics.Aim)
            {
                aims[row] = Math.CopySign(HeldOptics.Aim, predicted[row]);
                continue;
            }

            // Fixing the worst offenders often brings the others back inside, so those stay free for another round.
            var excess = free.Max(Excess);
            if (!(excess > 0))
            {
                break;
            }

            foreach (var knob in free.Where(knob => Excess(knob) >= excess / 2).ToArray())
            {
                step[knob] = Clamped(knob) - from[knob];
                free.Remove(knob);
            }

            solve = null;
        }

        return [.. Enumerable.Range(0, from.Length).Select(Clamped).Select(change => Math.Abs(change) < Negligible ? 0 : change)];

        double Clamped(int knob) => Math.Clamp(from[knob] + step[knob], ranges[knob].Lower, ranges[knob].Upper);

        double Excess(int knob) => Math.Abs(from[knob] + step[knob] - Clamped(knob));
    }

    private static Func<Matrix<double>, Matrix<double>> Solver(Matrix<double> curvature, List<int> free) => curvature.Storage.IsDense
        ? Matrix<double>.Build.Dense(free.Count, free.Count, (i, j) => curvature.At(free[i], free[j])).Cholesky().Solve
        : sides => sides.MapIndexed((i, _, side) => side / curvature.At(free[i], free[i]));

    /// <summary>Sets the free knobs' part of the step, with Lagrange multipliers for the constraints that have an aim.</summary>
    private static void SolveFree(
        Quadratic model,
        Func<Matrix<double>, Matrix<double>> solve,
        List<int> free,
        Vector<double> step,
        Matrix<double> response,
        Vector<double> misses,
        SortedDictionary<int, double> aims)
    {
        free.ForEach(knob => step[knob] = 0);
        var gradient = model.Gradient + (model.Curvature * step);
        var solution = solve(Matrix<double>.Build.Dense(free.Count, 1, (i, _) => -gradient[free[i]])).Column(0);
        if (aims.Count > 0)
        {
            int[] rows = [.. aims.Keys];
            var active = Matrix<double>.Build.Dense(rows.Length, free.Count, (i, j) => response.At(rows[i], free[j]));
            var reached = misses + (response * step);
            var wanted = Vector<double>.Build.Dense(rows.Length, i => aims[rows[i]] - reached[rows[i]]);
            var directions = solve(active.Transpose());
            var coupling = active * directions;
            var slack = (Slack * coupling.Trace()) + 1e-12;
            coupling.SetDiagonal(coupling.Diagonal() + slack);
            solution += directions * coupling.Solve(wanted - (active * solution));
        }

        for (var i = 0; i < free.Count; i++)
        {
            step[free[i]] = solution[i];
        }
    }
}
