using Aia.Physics.Tracking;
using MathNet.Numerics.LinearAlgebra;

namespace Aia.Physics.Advice;

/// <summary>Levenberg–Marquardt steps on a fluctuation, within the knobs' ranges and the held optics.</summary>
/// <param name="Fluctuation">The cost.</param>
/// <param name="Ranges">A knob whose range is one point goes there with the first step.</param>
/// <param name="Thrift">What the sum of the squared changes costs, where the first fluctuation counts as 1.</param>
/// <param name="Damping">The same, for the squared length of the first step.</param>
/// <param name="Steps">How many are taken.</param>
internal sealed record Descent(InvariantFluctuation Fluctuation, ImmutableArray<KnobRange> Ranges, double Thrift, double Damping, int Steps)
{
    /// <summary>The share of the way to the model's least cost that a step goes. At 0 it only makes up for knobs that must move.</summary>
    public double Stride { get; init; } = 1;

    /// <summary>
    /// For quadrupoles, which could only hold the chromaticity by wrecking the optics: the steps then mind the tunes alone,
    /// and the chromaticity is restored at the end, within these wider ranges.
    /// </summary>
    public ImmutableArray<KnobRange>? RestoringRanges { get; init; }

    /// <summary>Null where the result cannot be made to hold the constraints.</summary>
    public Settings? From(Settings start, SearchProblem problem, HeldOptics held, CancellationToken cancellation)
    {
        int[] moving =
            [.. Enumerable.Range(0, Ranges.Length).Where(knob => Ranges[knob].IsFree || Ranges[knob].Lower != start.Changes[knob])];
        var (firstCost, model) = Fluctuation.Measure(start.Lattice, moving);
        if (moving.Length == 0 || !(firstCost > 0) || !double.IsFinite(model.Curvature.Trace()))
        {
            return null;
        }

        // The first step may have to climb, to reach the ranges and the constraints.
        var mustMove = start.Misses.InfinityNorm() > 1 || moving.Any(knob => !Ranges[knob].IsFree);
        var (changes, damping) = (start.Changes, Damping);
        var total = mustMove ? double.PositiveInfinity : Total(firstCost, changes);
        for (var step = 1; step < Steps; step++)
        {
            Checkpoint.Pass(cancellation);
            var trial = Step();
            var (cost, trialModel) = Fluctuation.Measure(problem.Build(trial), moving);
            var isLower = Total(cost, trial) < total && double.IsFinite(trialModel.Curvature.Trace());
            if (isLower)
            {
                (changes, total, model) = (trial, Total(cost, trial), trialModel);
            }

            damping *= isLower ? 0.3 : 8;
        }

        // Tracking judges the last step, so it need not be measured here.
        return held.Restore(Step(), RestoringRanges ?? Ranges);

        double Total(double cost, double[] at) => (cost / firstCost) + (Thrift * at.Sum(change => change * change) / 2);

        double[] Step()
        {
            var at = Vector<double>.Build.Dense(changes);
            var curvature = model.Curvature / firstCost;

            // The last term keeps the matrix definite in floating point, however steep the cost.
            curvature.SetDiagonal(curvature.Diagonal() + (Thrift + damping + (1e-12 * curvature.Trace())));
            var misses = start.Misses + (held.Response * (at - Vector<double>.Build.Dense(start.Changes)));
            var gradient = Stride * ((model.Gradient / firstCost) + (Thrift * at));
            var minded = RestoringRanges is null ? HeldOptics.Count : HeldOptics.Tunes;
            var response = held.Response.SubMatrix(0, minded, 0, changes.Length);
            return ConstrainedStep.Take(new(curvature, gradient), changes, Ranges, response, misses.SubVector(0, minded));
        }
    }
}
