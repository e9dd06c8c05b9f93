using System.Runtime.Intrinsics;
using Aia.Physics.Optics;

namespace Aia.Physics.Advice;

/// <summary>The kinds of proposal.</summary>
internal enum Move
{
    /// <summary>Several full steps with every nonlinear knob.</summary>
    Bold,

    /// <summary>Part of one step.</summary>
    Gentle,

    /// <summary>Puts the least moved knobs back, and lets the others make up for them.</summary>
    Prune,

    /// <summary>Matches the linear optics all round the ring, with the quadrupoles.</summary>
    Optics,
}

/// <summary>
/// Proposes settings by descending on the invariants' fluctuation. No one weighting of it suits every ring and fault,
/// so each proposal draws its own, with its own particles, and tracking picks among them.
/// </summary>
internal sealed class Proposer
{
    private const int OnMomentumPoints = 64, OffMomentumPoints = 32, OpticsPoints = 4, OpticsStations = 40;

    /// <summary>Where a momentum has no stable orbit, all its particles are lost and give no direction. A smaller one still does.</summary>
    private const double NearerMomentum = 0.4;

    private readonly SearchProblem _problem;
    private readonly HeldOptics _held;
    private readonly KnobEffects _effects;
    private readonly HealthyRing _onMomentum;

    // Null at a momentum where the healthy ring is not stable itself.
    private readonly HealthyRing?[] _offMomentum, _nearer;

    public Proposer(SearchProblem problem, KnobEffects effects, HeldOptics held)
    {
        _problem = problem;
        _held = held;
        _effects = effects;
        _onMomentum = HealthyAt(0)!;
        _offMomentum = [.. problem.OffMomenta.Select(HealthyAt)];
        _nearer = [.. problem.OffMomenta.Select(delta => HealthyAt(NearerMomentum * delta))];
    }

    public bool HasQuadrupoles => _effects.Focuses.Contains(true);

    public bool HasOnlyQuadrupoles => !_effects.Focuses.Contains(false);

    public Settings? Propose(Move move, Candidate from, Random random, CancellationToken cancellation)
    {
        var changes = from.Settings.Changes;
        var descent = move switch
        {
            Move.Bold =>
                new Descent(Nonlinear(from, random), Ranges(changes, IsNonlinear), Draw(0.003, 1), Draw(0.1, 10), random.Next(2, 5)),
            Move.Gentle => Gentle(),
            Move.Prune => Prune(),
            Move.Optics => Optics(),
            _ => throw new ArgumentOutOfRangeException(nameof(move)),
        };
        return descent.From(from.Settings, _problem, _held, cancellation);

        double Draw(double least, double most) => LogUniform(random, least, most);

        // An error of the optics is mostly local. One step with every quadrupole shows which are most worth moving.
        Descent Optics()
        {
            var all = Ranges(changes, knob => !IsNonlinear(knob));
            var dense = new Descent(Linear(from, random), all, Draw(1, 1000), Draw(1, 100), 1) { RestoringRanges = WithSextupoles(all) };
            var mayWiden = random.Next(4) == 0 || !changes.Where((_, knob) => !IsNonlinear(knob)).Any(change => change != 0);
            var wished = (mayWiden ? dense.From(from.Settings, _problem, _held, cancellation)?.Changes : null) ?? changes;
            var chosen = Enumerable.Range(0, changes.Length)
                .Where(knob => !IsNonlinear(knob) && wished[knob] != 0)
                .OrderByDescending(knob => Math.Abs(wished[knob]))
                .Take(mayWiden ? (int)Draw(8, Math.Max(8, 2 * changes.Length)) : changes.Length)
                .ToHashSet();
            var ranges = Ranges(changes, chosen.Contains);
            return dense with { Ranges = ranges, RestoringRanges = WithSextupoles(ranges), Steps = 4 };
        }

        Descent Gentle()
        {
            var mayWiden = random.Next(4) == 0 || !changes.Where((_, knob) => IsNonlinear(knob)).Any(change => change != 0);
            var ranges = Ranges(changes, knob => IsNonlinear(knob) && (mayWiden || changes[knob] != 0));
            return new(Nonlinear(from, random), ranges, Draw(0.003, 1), Draw(0.1, 10), 1) { Stride = Draw(0.1, 1) };
        }

        Descent Prune()
        {
            var inOptics = HasOnlyQuadrupoles || (HasQuadrupoles && random.Next(2) == 0);
            int[] moved = [.. Enumerable.Range(0, changes.Length).Where(knob => changes[knob] != 0 && IsNonlinear(knob) != inOptics)];
            var count = (int)Math.Ceiling(moved.Length * Draw(0.04, 0.5));
            var dropped = moved.OrderBy(knob => Math.Abs(changes[knob]) * Draw(1, 3)).Take(count).ToHashSet();
            var ranges = Ranges(changes, moved.Contains).Select((range, knob) => dropped.Contains(knob) ? default : range);
            return inOptics
                ? new(Linear(from, random), [.. ranges], Draw(1, 100), Draw(1, 100), 2) { RestoringRanges = WithSextupoles(ranges) }
                : new(Nonlinear(from, random), [.. ranges], 0.01, Draw(0.01, 1), 1) { Stride = Draw(0.01, 0.3) };
        }
    }

    private static double LogUniform(Random random, double least, double most) => least * Math.Pow(most / least, random.NextDouble());

    /// <summary>Points of any phase, in the outer half of an ellipse of amplitudes, most of them near the mid-plane.</summary>
    private static Launches Scatter(HealthyRing healthy, int count, PlanePair reachM, double weight, Random random)
    {
        var toPhysical = healthy.Modes.ToPhysical;
        var points = new Vector256<double>[count];
        for (var i = 0; i < count; i++)
        {
            var (upwards, sideways) = Math.SinCos(Math.Pow(0.05 + (0.94 * random.NextDouble()), 2) * Math.PI / 2);
            var radius = 0.5 + (0.5 * random.NextDouble());
            var (x, y) = (radius * sideways * reachM.X / toPhysical[0, 0], radius * upwards * reachM.Y / toPhysical[2, 2]);
            var (sinX, cosX) = Math.SinCos(Math.Tau * random.NextDouble());
            var (sinY, cosY) = Math.SinCos(Math.Tau * random.NextDouble());
            points[i] = Vector256.Create(x * cosX, x * sinX, y * cosY, y * sinY);
        }

        return new(healthy, points, weight);
    }

    private bool IsNonlinear(int knob) => !_effects.Focuses[knob];

    private ImmutableArray<KnobRange> Ranges(double[] changes, Func<int, bool> isFree) =>
        [.. _problem.Knobs.Select((range, knob) => isFree(knob) ? range : new(changes[knob], changes[knob]))];

    private ImmutableArray<KnobRange> WithSextupoles(IEnumerable<KnobRange> ranges) =>
        [.. ranges.Select((range, knob) => IsNonlinear(knob) ? _problem.Knobs[knob] : range)];

    private InvariantFluctuation Nonlinear(Candidate from, Random random)
    {
        var (reaches, beyond) = (from.Reaches, LogUniform(random, 0.9, 1.6));
        var turns = 1 << random.Next(4);
        var followsHealthy = random.Next(2) == 0;
        var measure =
            new FluctuationMeasure(turns, 1, LogUniform(random, 0.02, followsHealthy ? 1 : 0.2) / Math.Sqrt(turns), followsHealthy);
        var heightM = beyond * reaches.VerticalM * LogUniform(random, 0.3, 1);
        List<Launches> launches = [Scatter(_onMomentum, OnMomentumPoints, new(beyond * reaches.SmallerSideM(0), heightM), 1, random)];
        for (var i = 0; i < _offMomentum.Length; i++)
        {
            var ownM = reaches.SmallerSideM(i + 1);
            var isLacking = ownM <= ApertureProbe.NoneM;
            if ((isLacking && random.Next(2) == 0 ? _nearer[i] : _offMomentum[i]) is { } healthy)
            {
                var widthM = beyond * Math.Max(ownM * LogUniform(random, 0.8, 1.1), reaches.SmallerSideM(0) / 2);
                var weight = LogUniform(random, 0.1, 4) / _offMomentum.Length;
                launches.Add(Scatter(healthy, OffMomentumPoints, new(widthM, heightM * LogUniform(random, 0.3, 1)), weight, random));
            }
        }

        return new(_problem, _effects, measure, launches);
    }

    private InvariantFluctuation Linear(Candidate from, Random random)
    {
        // Equal actions in both planes, and small enough for linear motion.
        var (toPhysical, reachM) = (_onMomentum.Modes.ToPhysical, 0.1 * from.Reaches.VerticalM);
        var radius = reachM / toPhysical[2, 2];
        var phases = Enumerable.Range(0, OpticsPoints).Select(i => Math.SinCos(Math.PI * i / OpticsPoints));
        var launches = new Launches(_onMomentum, [.. phases.Select(at => radius * Vector256.Create(at.Cos, at.Sin, at.Cos, at.Sin))], 1);
        return new(_problem, _effects, new(1, OpticsStations, LogUniform(random, 0.1, 1), FollowsHealthy: true), [launches]);
    }

    private HealthyRing? HealthyAt(double delta) => RingOptics.Solve(_problem.Healthy, delta, _problem.Start).Modes is { } modes
        ? new(delta, new(_problem.Healthy, delta, _problem.Start, _effects), modes)
        : null;
}
