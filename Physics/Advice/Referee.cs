using Aia.Physics.Lattices;

namespace Aia.Physics.Advice;

/// <summary>
/// Judges settings by tracking, at three depths: a glance at every proposal, a close look at the best, and the confirmation.
/// </summary>
internal sealed class Referee
{
    public const int FreshErrorSets = 4;

    /// <summary>The share of aperture that moving every knob must earn, and that a mean change of 100 % must.</summary>
    private const double CountCost = 0.08, SizeCost = 0.2;

    /// <summary>With fewer knobs than this, moving all is no burden; with more, each one still is.</summary>
    private const int LeastKnobCount = 30, MostKnobCount = 100;

    /// <summary>The search keeps this far above what is guarded, so that the confirmation rarely finds it below.</summary>
    private const double GuardMargin = 1.02;

    /// <summary>A loss of what is guarded outweighs any gain that it could buy elsewhere.</summary>
    private const double ShortfallCost = 3;

    private readonly SearchProblem _problem;
    private readonly ApertureProbe _probe;
    private readonly Reaches _guard;

    public Referee(SearchProblem problem, Lattice unchanged, ParallelOptions parallel)
    {
        _problem = problem;
        var healthy = new ApertureProbe(problem with { OffMomenta = [] }, 0.5).Survey(problem.Healthy, parallel.CancellationToken);
        _probe = new(problem, Math.Clamp(healthy.VerticalM / healthy.SmallerSideM(0), 0.1, 2));
        Before = Closely(unchanged, _probe.Survey(unchanged, parallel.CancellationToken), parallel);
        var largerM = Before.AlongRaysM.Select((reachM, ray) => Math.Max(reachM, problem.ShownM.ElementAtOrDefault(ray)));
        _guard = new([.. largerM.Select(reachM => reachM <= ApertureProbe.NoneM ? reachM : GuardMargin * reachM)]);
    }

    /// <summary>A close look at the unchanged ring.</summary>
    public Reaches Before { get; }

    public Candidate Glance(Settings settings, Reaches expected, CancellationToken cancellation)
    {
        var depth = new ProbeDepth(Math.Min(_problem.Turns, 192), 2, 0.7);
        return Scored(settings, _probe.Measure(WithErrors(settings.Lattice, 0), depth, expected, cancellation));
    }

    public Candidate LookClosely(Candidate glanced, ParallelOptions parallel) =>
        Scored(glanced.Settings, Closely(glanced.Settings.Lattice, glanced.Reaches, parallel));

    public ConfirmedReaches Confirm(Lattice lattice, Reaches expected, ParallelOptions parallel)
    {
        var reaches = new Reaches[1 + FreshErrorSets];
        Parallel.For(0, reaches.Length, parallel, set => reaches[set] = set == 0
            ? _probe.Measure(lattice, new(_problem.Turns, 1, 0.25), expected, parallel.CancellationToken)
            : _probe.Measure(WithErrors(lattice, 1 + set), new(_problem.Turns, 1, 0.5), expected, parallel.CancellationToken));
        return new(reaches[0], Reaches.Mean(reaches[1..]));
    }

    private Reaches Closely(Lattice lattice, Reaches expected, ParallelOptions parallel)
    {
        var depth = new ProbeDepth(Math.Min(_problem.Turns, 1024), 1, 0.6);
        var reaches = new Reaches[2];
        Parallel.For(0, reaches.Length, parallel, set =>
            reaches[set] = _probe.Measure(set == 0 ? lattice : WithErrors(lattice, set), depth, expected, parallel.CancellationToken));
        return Reaches.Mean(reaches);
    }

    /// <summary>The search sees sets 0 and 1.</summary>
    private Lattice WithErrors(Lattice lattice, int set) => SmallErrors.Add(lattice, unchecked((_problem.Seed * 101) + set));

    private Candidate Scored(Settings settings, Reaches reaches)
    {
        var burden = settings.Changes.Sum(change => change == 0 ? 0 : CountCost + (SizeCost * Math.Abs(change)));
        var meanBurden = burden / Math.Clamp(settings.Changes.Length, LeastKnobCount, MostKnobCount);
        return new(settings, reaches, reaches.Merit - (ShortfallCost * reaches.Shortfall(_guard)) - meanBurden);
    }
}
