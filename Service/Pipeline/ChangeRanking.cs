using Aia.Physics.Optics;
using Aia.Service.Machine;
using Aia.Service.Sites;

namespace Aia.Service.Pipeline;

/// <summary>What one supply's change does to the reference state, all else being as it was.</summary>
/// <param name="Supply">The supply that moved.</param>
/// <param name="From">Its value in the reference.</param>
/// <param name="To">Its value now.</param>
/// <param name="ApertureChange">A share of the reference, as the mean of both sides. −1 where the ring holds no beam.</param>
/// <param name="TuneChange">Null where the ring holds no beam.</param>
internal sealed record Change(Input Supply, double From, double To, double ApertureChange, PlanePair? TuneChange)
{
    /// <summary>A tune change of 0.001 weighs as much as 1 % of aperture.</summary>
    public double Weight => Math.Abs(ApertureChange) + (TuneChange is { } tune ? 10 * double.Hypot(tune.X, tune.Y) : 10);

    public override string ToString() => $"{Supply.Label} ({Supply.SetpointPv ?? Supply.Pv}) {From:0.###} -> {To:0.###} {Supply.Unit}".TrimEnd() + (TuneChange is { } tune
        ? $": aperture {100 * ApertureChange:+0.0;-0.0;0.0} %, tunes {tune.X:+0.0000;-0.0000;0.0000} / {tune.Y:+0.0000;-0.0000;0.0000}"
        : ": the ring holds no beam");
}

/// <summary>Answers "why did it change?".</summary>
internal static class ChangeRanking
{
    public static IEnumerable<Input> MovedSupplies(this Site site, MachineState from, MachineState to) =>
        site.Inputs.Where(input => input.IsSupply && from[input.Index].IsUsable && to[input.Index].IsUsable && input.Moved(from[input.Index], to[input.Index]));

    /// <summary>The supplies that moved by more than their deadbands, the weightiest first. Each costs one on-momentum analysis.</summary>
    public static ImmutableArray<Change> Rank(this Calculator calculator, MachineState reference, MachineState state, CancellationToken cancellation = default)
    {
        Input[] moved = [.. calculator.Site.MovedSupplies(reference, state)];
        if (moved.Length == 0)
        {
            return [];
        }

        var before = calculator.Calculate(reference, onMomentumOnly: true);
        return [.. moved.Select(Effect).OrderByDescending(change => change.Weight)];

        Change Effect(Input supply)
        {
            cancellation.ThrowIfCancellationRequested();
            var (from, to) = (reference[supply.Index].Value, state[supply.Index].Value);
            var after = calculator.Calculate(reference.WhatIf([(supply.Index, to)]), onMomentumOnly: true);
            var aperture = (after.Aperture, before.Aperture) is ({ } now, { } then) ? ((now.PlusM + now.MinusM) / (then.PlusM + then.MinusM)) - 1 : 0;
            var oldTune = before.Tune ?? after.Tune ?? default;
            return after.Tune is { } tune ? new(supply, from, to, aperture, new(tune.X - oldTune.X, tune.Y - oldTune.Y)) : new(supply, from, to, -1, null);
        }
    }
}
