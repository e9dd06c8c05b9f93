using Aia.Physics.Advice;
using Aia.Physics.Lattices;
using Aia.Service.Machine;
using Aia.Service.Pipeline;
using Aia.Service.Sites;
using Aia.Service.Trials;

namespace Aia.Service.Advice;

/// <summary>One state that advice is sought for: it poses the problem to the search, and confirms what that finds.</summary>
internal sealed class AdviceCase
{
    /// <summary>A fixed number, so that the time allowed does not change the advice.</summary>
    private const int MostFinalists = 6;

    private readonly StageRunner _runner;
    private readonly View _now;
    private readonly ImmutableArray<Stage> _stages;
    private readonly KnobSet _knobs;

    /// <param name="runner">It has the threads.</param>
    /// <param name="request">Checked.</param>
    /// <param name="now">The machine, without the pinned settings.</param>
    /// <param name="stages">The machine stages that judge before and after. Tracking always does.</param>
    /// <param name="cancellation">Stops it.</param>
    public AdviceCase(StageRunner runner, AdviceRequest request, View now, IEnumerable<Stage> stages, CancellationToken cancellation)
    {
        var site = now.Site;
        _runner = runner;
        _stages = [.. stages.Union(now.Catalogue.StagesNamed("tracking"))];
        _now = runner.Complete(now with { Reference = now.Reference ?? runner.FirstReference(now.Result) }, _stages, cancellation)
            .Judged(now);
        var before = request.Pinned.IsEmpty ? _now : runner.Try(request.Pinned, _now, _stages, cancellation).After;
        var reference = _now.Reference?.Result is { IsValid: true } known ? known : runner.Calculator.Calculate(MachineState.Design(site));
        _knobs = new(site, request, before.Result.State, reference.State, before.Result.Ring?.Problems ?? []);
        Unchanged = new(request, before, AdviceState.Searching, "Searching.") { Knobs = _knobs.Ranges.Length, LeftOut = _knobs.LeftOut };
        if (!before.Result.IsValid || _knobs.Ranges.IsEmpty)
        {
            Unchanged = Refused(before.Result.IsValid ? "no supply is left to serve as a knob" : before.Result.Concerns.InWords());
            return;
        }

        var parallel = runner.Tracking.Parallelism(cancellation);
        Problem = ProblemOf(before.Result, reference) is { } problem ? problem with { ShownM = ShownM(before, problem.Momenta) } : null;
        Search = Problem is null ? null : ApertureSearch.Begin(Problem, parallel);
        Unchanged = Search is null
            ? Refused("the ring, or the reference's, is too near a stop band")
            : Unchanged with
            {
                Momenta = Problem!.Momenta,
                ReachesBefore = Search.Referee.Confirm(Search.Unchanged.Lattice, Search.Referee.Before, parallel),
            };

        AdviceAnswer Refused(string reason) =>
            Unchanged with { State = AdviceState.Failed, Message = $"No advice can be sought: {reason}." };
    }

    public SearchProblem? Problem { get; }

    /// <summary>Null where the state allows none; <see cref="Unchanged"/> then says why.</summary>
    public ApertureSearch? Search { get; }

    /// <summary>The answer before any search.</summary>
    public AdviceAnswer Unchanged { get; }

    /// <summary>The first of the candidates that full tracking finds better, and in nothing worse.</summary>
    public AdviceAnswer Choose(IEnumerable<Candidate> candidates, CancellationToken cancellation)
    {
        var (before, objections) = (Unchanged.Before, new List<string>());
        foreach (var candidate in candidates.Take(MostFinalists))
        {
            var reaches =
                Search!.Referee.Confirm(candidate.Settings.Lattice, candidate.Reaches, _runner.Tracking.Parallelism(cancellation));
            if (!reaches.IsBetterThan(Unchanged.ReachesBefore!))
            {
                objections.Add("full tracking does not confirm a gain without a loss elsewhere");
                continue;
            }

            var changes = _knobs.Changes(candidate.Settings.Changes)
                .OrderByDescending(change => Math.Abs(change.Percent ?? 0))
                .ToImmutableArray();
            var request = Unchanged.Request.Pinned.Then(changes.Select(change => Term.Of(change.Input, change.After)));
            var after = _runner.Try(request, _now, _stages, cancellation).After;
            if (Worsening.Between(before, after) is { } objection)
            {
                objections.Add(objection);
                continue;
            }

            return Unchanged with
            {
                State = AdviceState.Advised,
                Message = Summary(changes, after),
                Changes = changes,
                After = after,
                ReachesAfter = reaches,
            };
        }

        var reason = objections.Count > 0 ? $"for the best settings tried, {objections[0]}"
            : "no settings within the knobs' ranges hold the tunes and the chromaticity";
        return Unchanged with { State = AdviceState.NothingBetter, Message = $"Nothing better was found: {reason}." };
    }

    private static ImmutableArray<double> ShownM(View before, ImmutableArray<double> momenta) =>
    [
        .. momenta.Select(delta => Worsening.TrackedAt(before, delta)?.Aperture ?? default)
        .SelectMany(edge => new[] { edge.PlusM, edge.MinusM }),
    ];

    private string Summary(ImmutableArray<SettingChange> changes, View after)
    {
        var (from, to) = (1e3 * AdviceAnswer.SmallerSideM(Unchanged.Before), 1e3 * AdviceAnswer.SmallerSideM(after));
        var supplies = changes.Length == 1 ? "1 supply" : $"{changes.Length} supplies";
        var size = changes[0].Percent is { } percent ? $" by up to {Math.Abs(percent):G3} %" : "";
        var remains = after.Status == Status.Alarm ? " The ring would still be in alarm." : "";
        var effect = to > from
            ? $"take the tracked aperture's smaller side from {from:F1} to {to:F1} mm"
            : $"enlarge the aperture off momentum or off the mid-plane, and leave its tracked smaller side at {to:F1} mm";
        return $"Changing {supplies}{size} would {effect}.{remains}";
    }

    private SearchProblem? ProblemOf(Result before, Result reference)
    {
        var (site, options) = (_now.Site, Unchanged.Request.Options);
        if ((_knobs.HasQuadrupoles ? reference : before).Tune is not { } tune || reference.Analysis?.Chromaticity is not { } chromaticity)
        {
            return null;
        }

        var healthy = site.Inputs.Where(IsRestored).Select(input => (input.Index, KnobSet.Usual(input, reference.State)));
        return new(
            _knobs.Ranges,
            changes => Build(_knobs.Changes(changes).Select(change => (change.Input.Index, change.After))),
            Build(healthy),
            tune,
            chromaticity)
        {
            OffMomenta = [.. site.Options.Momenta.Where(delta => delta != 0).Distinct()],
            Start = before.Analysis!.OnMomentum.RingOptics.Start,
            Turns = _runner.Tracking.Turns,
            PhysicalApertures = _runner.Tracking.PhysicalApertures,
            ChromaticityTolerance = options.ChromaticityTolerance,
            Seed = options.Seed,
        };

        Lattice Build(IEnumerable<(int, double)> values) => _runner.Calculator.Model.Build(before.State.WhatIf(values)).Lattice;

        // The healthy ring keeps the present orbit and energy. It keeps the present optics too, unless quadrupoles may mend them.
        bool IsRestored(Input input) => input.Kind is InputKind.Sextupole or InputKind.Multipole
            || (_knobs.HasQuadrupoles && input.IsSetting && !SetsOrbitOrEnergy(input.Kind));

        static bool SetsOrbitOrEnergy(InputKind kind) =>
            kind is InputKind.Corrector or InputKind.Dipole or InputKind.RfFrequency or InputKind.Energy;
    }
}
