using Aia.Physics.Optics;
using Aia.Physics.Tracking;
using Aia.Service.Machine;
using Aia.Service.Pipeline;
using Aia.Service.Sites;

namespace Aia.Service.Stages;

/// <summary>What a change does to the reference state.</summary>
/// <param name="ApertureChange">A share of the reference on the worse side, as DA:LOSS is. −1 with no beam; null if unknown.</param>
/// <param name="TuneChange">Null where the ring holds no beam, or if unknown.</param>
internal sealed record Effect(double? ApertureChange, PlanePair? TuneChange)
{
    /// <summary>Of a setting that moved less than so many others that it was not tried.</summary>
    public static Effect NotTried { get; } = new(null, null) { IsTried = false };

    public bool IsTried { get; init; } = true;

    /// <summary>A share of the Touschek lifetime, from a quick scan. Null where the site has none, or it was not worth the time.</summary>
    public double? LifetimeChange { get; init; }

    /// <summary>A share of the injected beam, in the same way.</summary>
    public double? EfficiencyChange { get; init; }

    public bool LosesBeam => ApertureChange == -1 && TuneChange is null;

    /// <summary>
    /// A tune change of 0.001 weighs as much as 1 % of aperture, and so do 3 % of lifetime, which goes as an aperture's cube,
    /// or of the injected beam. What cannot be computed may be anything.
    /// </summary>
    public double Weight => !IsTried ? 0
        : Math.Abs(ApertureChange ?? 1)
            + (TuneChange is { } tune ? 10 * double.Hypot(tune.X, tune.Y) : 10)
            + ((Math.Abs(LifetimeChange ?? 0) + Math.Abs(EfficiencyChange ?? 0)) / 3);

    public static Effect Between(Result before, Result after)
    {
        if (before.Tune is not { } oldTune || after.Analysis is null)
        {
            return new(null, null);
        }

        var ratio = after.Aperture is { } now && before.Aperture is { } then
            ? Math.Min(now.PlusM / then.PlusM, now.MinusM / then.MinusM)
            : (double?)null;
        return after.Tune is { } tune
            ? new(double.IsFinite(ratio ?? double.NaN) ? ratio - 1 : null, new(tune.X - oldTune.X, tune.Y - oldTune.Y))
            : new(-1, null);
    }

    public override string ToString()
    {
        var aperture = ApertureChange is { } share ? $"{100 * share:+0;-0;0} %" : "unknown";
        var lifetime = LifetimeChange is { } longer ? $", lifetime {100 * longer:+0;-0;0} %" : "";
        var injection = EfficiencyChange is { } more ? $", injection {100 * more:+0;-0;0} %" : "";
        return TuneChange is { } tune
            ? $"aperture {aperture}, tunes {tune.X:+0.0000;-0.0000;0.0000} / {tune.Y:+0.0000;-0.0000;0.0000}{lifetime}{injection}"
            : LosesBeam ? "the ring holds no beam"
            : IsTried ? "its effect is unknown"
            : "not tried, as others moved further";
    }
}

/// <summary>A setting that moved, and what that does alone, all else being as in the reference.</summary>
internal sealed record Change(Input Input, double From, double To, Effect Effect)
{
    public override string ToString()
    {
        var pv = Input.SetpointPv ?? Input.Pv;
        var move = Input.GapMove(From, To) is { } words
            ? $"{words} ({pv}, from {From:G4})"
            : $"({pv}) {From:0.###} -> {To:0.###} {Input.Unit}".TrimEnd();
        return $"{Input.Label} {move}: {Effect}";
    }
}

/// <summary>Why two states differ.</summary>
/// <param name="Changes">The weightiest first.</param>
/// <param name="Joint">The whole difference, which is seldom the sum of the parts.</param>
/// <param name="Unexplained">What is left when every setting is put back, if it matters: the beam shows errors that no input does.</param>
internal sealed record Ranking(ImmutableArray<Change> Changes, Effect Joint, Effect? Unexplained)
{
    /// <summary>Each cause in words, the weightiest first.</summary>
    public IEnumerable<string> Lines() => Changes.Select(change => (change.Effect.Weight, Text: change.ToString()))
        .Concat(Unexplained is { } rest ? [(rest.Weight, $"No setting, but what the orbit and tunes show: {rest}")] : [])
        .OrderByDescending(line => line.Weight)
        .Select(line => line.Text);
}

/// <summary>Answers "why did it change?".</summary>
internal static class ChangeRanking
{
    /// <summary>Each costs an analysis, so where hundreds have moved, those that moved furthest for their kind are tried.</summary>
    public const int MostTriedAtOnce = 40;

    /// <summary>The lifetime and injection take tracking, so only this many of the magnets, the weightiest, are given them.</summary>
    private const int MostGivenBeamEffects = 3;

    /// <summary>Below this weight, a difference between two fits is their noise.</summary>
    private const double LeastUnexplained = 0.05;

    /// <summary>Those that moved by more than their deadbands. One that was filled from the design counts from its design value.</summary>
    public static IEnumerable<Input> MovedSettings(this Site site, MachineState from, MachineState to) => site.Inputs.Where(input =>
        input.IsSetting && ValueIn(from, input) is { } then && ValueIn(to, input) is { } now
            && input.Moved(Reading.Good(then), Reading.Good(now)));

    public static Ranking Rank(
        this Calculator calculator, MachineState reference, MachineState state, int mostTried, CancellationToken cancellation)
    {
        var moves = calculator.Site.MovedSettings(reference, state)
            .Select(input => (Input: input, From: ValueIn(reference, input)!.Value, To: ValueIn(state, input)!.Value))
            .OrderByDescending(move => Math.Abs(move.To - move.From) / move.Input.Resolution)
            .ToList();
        var before = calculator.Calculate(reference, onMomentumOnly: true);
        var beam = new BeamEffects(calculator, before, cancellation);
        var changes = moves
            .Select((move, place) => new Change(
                move.Input,
                move.From,
                move.To,
                place < mostTried || !move.Input.ShapesRing ? EffectOf(With(move.Input, move.To)) : Effect.NotTried))
            .OrderByDescending(change => change.Effect.Weight)
            .Select((change, place) => place < MostGivenBeamEffects || !change.Input.ShapesRing
                ? change with { Effect = beam.AddTo(change.Effect, With(change.Input, change.To)) }
                : change);
        var joint = moves.Count == 0 ? EffectOf(state) : beam.AddTo(EffectOf(state), state);
        return new([.. changes.OrderByDescending(change => change.Effect.Weight)], joint, Unexplained());

        MachineState With(Input input, double value) => reference.WhatIf([(input.Index, value)]);

        Effect EffectOf(MachineState other)
        {
            Checkpoint.Pass(cancellation);
            return Effect.Between(before, calculator.Calculate(other, onMomentumOnly: true));
        }

        Effect? Unexplained()
        {
            var rest = moves.Count == 0 ? joint : EffectOf(state.WhatIf(moves.Select(move => (move.Input.Index, move.From))));
            return rest.ApertureChange is not null && rest.Weight >= LeastUnexplained ? rest : null;
        }
    }

    private static double? ValueIn(MachineState state, Input input) => state[input.Index] switch
    {
        { IsUsable: true, Value: var value } => value,
        { Quality: Quality.Design } when double.IsFinite(input.DesignValue) => input.DesignValue,
        _ => null,
    };
}
