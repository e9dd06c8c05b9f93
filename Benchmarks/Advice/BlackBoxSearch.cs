using Aia.Physics.Advice;
using MathNet.Numerics.Distributions;

namespace Aia.Benchmarks.Advice;

/// <summary>
/// The rival: a (1+1) evolution strategy with the one-fifth rule, which knows nothing of invariants.
/// It has the same tracker, score, constraints and confirmation as the real search.
/// </summary>
internal static class BlackBoxSearch
{
    private const double FirstStep = 0.05, LeastStep = 0.003;
    private const int LeadersExamined = 3;

    public static (List<Candidate> Finalists, int Steps) Run(SearchProblem problem, ApertureSearch tools, Func<bool> hasTime)
    {
        var normal = new Normal(new Random(problem.Seed));
        var (leaders, step, steps) = (new List<Candidate>(), FirstStep, 0);
        var leader = new Candidate(tools.Unchanged, tools.Referee.Before, double.NegativeInfinity);
        for (; hasTime(); steps++)
        {
            // The first step only restores the constraints.
            var size = steps == 0 ? 0 : step;
            var moved = leader.Settings.Changes.Select(at => at + (size * normal.Sample()));
            double[] changes = [.. moved.Zip(problem.Knobs, (at, range) => Math.Clamp(at, range.Lower, range.Upper))];
            var settings = tools.Held.Restore(changes, problem.Knobs);
            var trial = settings is null ? null : tools.Referee.Glance(settings, leader.Reaches, CancellationToken.None);
            var isBetter = trial?.Score > leader.Score;
            if (isBetter)
            {
                leader = trial!;
                leaders.Add(leader);
            }

            // A step that has shrunk into the scatter of tracking starts afresh.
            step *= isBetter ? 1.5 : Math.Pow(1.5, -0.25);
            step = step < LeastStep ? FirstStep : Math.Min(step, 0.15);
        }

        var examined = leaders.TakeLast(LeadersExamined)
            .Select(each => tools.Referee.LookClosely(each, new() { MaxDegreeOfParallelism = 1 }));
        return ([.. examined.OrderByDescending(each => each.Score)], steps);
    }
}
