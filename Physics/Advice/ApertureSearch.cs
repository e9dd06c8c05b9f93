using Aia.Physics.Optics;

namespace Aia.Physics.Advice;

/// <summary>
/// Searches for settings that enlarge the aperture. A step is one proposal; each round of them starts from the
/// leader of a climb, and a climb that stalls gives way to a new one from the unchanged ring.
/// The course depends only on the problem and its seed, so a longer search continues a shorter one, on any number of threads.
/// </summary>
internal sealed class ApertureSearch
{
    public const int StepsInRound = 8;

    /// <summary>A climb has stalled once this many rounds have each gained less than that.</summary>
    private const int MostIdleRounds = 10;

    private const double IdleGain = 0.004;

    /// <summary>A leader's own glance was the best of its round, so partly luck. A rival within this of it deserves a close look.</summary>
    private const double LuckOfGlance = 0.02;

    private readonly SearchProblem _problem;
    private readonly Proposer _proposer;
    private readonly Candidate _unchanged;
    private readonly List<(int FirstStep, Candidate Candidate)> _leaders = [];
    private Climb _climb;

    private ApertureSearch(SearchProblem problem, KnobEffects effects, HeldOptics held, Settings unchanged, ParallelOptions parallel)
    {
        _problem = problem;
        Held = held;
        _proposer = new(problem, effects, held);
        Referee = new(problem, unchanged.Lattice, parallel);
        _unchanged = new(unchanged, Referee.Before, double.NegativeInfinity);
        _climb = new(_unchanged);
    }

    public HeldOptics Held { get; }

    public Referee Referee { get; }

    public Settings Unchanged => _unchanged.Settings;

    public int Steps { get; private set; }

    /// <summary>
    /// The last two leaders of each climb, the best first: those of one climb are alike, and tend to fail a confirmation together.
    /// All hold the constraints.
    /// </summary>
    public IEnumerable<Candidate> Finalists => _leaders
        .GroupBy(leader => leader.FirstStep, leader => leader.Candidate)
        .SelectMany(climb => climb.TakeLast(2))
        .OrderByDescending(candidate => candidate.Score);

    /// <summary>Null where the ring, or the healthy one, is not stable at δ = 0.</summary>
    public static ApertureSearch? Begin(SearchProblem problem, ParallelOptions parallel)
    {
        if (RingOptics.Solve(problem.Healthy, 0, problem.Start).Modes is null)
        {
            return null;
        }

        var effects = new KnobEffects(problem, parallel);
        var held = new HeldOptics(problem, effects, parallel);
        var lattice = problem.Build(problem.NoChange());
        return held.Misses(lattice) is { } misses ? new(problem, effects, held, new(problem.NoChange(), lattice, misses), parallel) : null;
    }

    /// <summary>Takes <see cref="StepsInRound"/> steps. A round that is cancelled leaves no trace.</summary>
    public void Round(ParallelOptions parallel)
    {
        var leader = _climb.Leader;
        var glanced = new Candidate?[StepsInRound];
        Parallel.For(0, StepsInRound, parallel, i =>
        {
            var random = new Random(unchecked((_problem.Seed * 1_000_003) + ((Steps + i) * 7919)));
            var settings = _proposer.Propose(MoveAt(i), leader, random, parallel.CancellationToken);
            glanced[i] = settings is null ? null : Referee.Glance(settings, leader.Reaches, parallel.CancellationToken);
        });

        var next = _climb with { Rounds = _climb.Rounds + 1, IdleRounds = _climb.IdleRounds + 1 };
        var best = glanced.MaxBy(candidate => candidate?.Score);
        var examined = best?.Score > _climb.Glance - LuckOfGlance ? Referee.LookClosely(best, parallel) : null;
        if (examined?.Score > leader.Score)
        {
            _leaders.Add((Steps - (_climb.Rounds * StepsInRound), examined));
            next = next with
            {
                Leader = examined,
                Glance = best!.Score,
                IdleRounds = examined.Score - leader.Score > IdleGain ? 0 : next.IdleRounds,
            };
        }

        _climb = next.IdleRounds < MostIdleRounds ? next : new(_unchanged);
        Steps += StepsInRound;
    }

    private Move MoveAt(int place)
    {
        var hasMoved = !ReferenceEquals(_climb.Leader, _unchanged);
        var opticsMoves = (_proposer.HasOnlyQuadrupoles, hasMoved) switch { (true, false) => StepsInRound, (false, true) => 1, _ => 5 };
        if (_proposer.HasQuadrupoles && place < opticsMoves)
        {
            return Move.Optics;
        }

        var isEarly = !_proposer.HasOnlyQuadrupoles && (!hasMoved || _climb.Rounds < 3);
        return isEarly || place < 2 ? Move.Bold : place < 5 ? Move.Gentle : Move.Prune;
    }

    private sealed record Climb(Candidate Leader, double Glance = double.NegativeInfinity, int Rounds = 0, int IdleRounds = 0);
}
