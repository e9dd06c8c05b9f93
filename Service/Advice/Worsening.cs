using Aia.Physics.Confirmation;
using Aia.Service.Pipeline;

namespace Aia.Service.Advice;

/// <summary>The last word on advice: the numbers that an operator will see must not get worse.</summary>
internal static class Worsening
{
    /// <summary>
    /// Results that the search does not see, where the site has them, and the share by which each scatters when nothing has changed.
    /// </summary>
    private static readonly (string Name, double Scatter)[] Guarded =
    [
        ("DA:TRACKED:X:PLUS", 0),
        ("DA:TRACKED:X:MINUS", 0),
        ("LIFETIME:TOUSCHEK", 0.02),
        ("INJ:EFFICIENCY", 0.02),
    ];

    /// <summary>At δ = 0 or one of the site's momenta; null where the ring is not stable.</summary>
    public static TrackedMomentum? TrackedAt(View view, double delta)
    {
        var tracking = view.Answers.Values.Select(answer => answer.Value).OfType<TrackingConfirmation>().FirstOrDefault();
        return delta == 0 ? tracking?.OnMomentum : tracking?.Momenta[view.Site.Options.Momenta.IndexOf(delta)];
    }

    /// <summary>What would be worse, in words; null if nothing would.</summary>
    public static string? Between(View before, View after)
    {
        if (!after.Result.IsValid || (after.Status == Status.Alarm && before.Status != Status.Alarm))
        {
            return $"the status would be {after.Status.Label()}: {after.Message}";
        }

        foreach (var (name, scatter) in Guarded)
        {
            if (before.Catalogue.Numbers.FirstOrDefault(number => number.Name == name) is { } quantity
                && quantity.ValidIn(before) is { } value
                && !(quantity.ValidIn(after) >= (1 - scatter) * value))
            {
                return $"the {quantity.Noun} would fall from {quantity.Show(value)} to {quantity.Show(quantity.ValidIn(after) ?? 0)}";
            }
        }

        return before.Site.Options.Momenta
            .Where(delta => TrackedAt(before, delta) is { } was
                && SmallerSideM(TrackedAt(after, delta)) < SmallerSideM(was) - (1.001 * was.StepM))
            .Select(delta => $"the tracked aperture would shrink at δ = {100 * delta:G3} %")
            .FirstOrDefault();

        static double SmallerSideM(TrackedMomentum? tracked) => tracked is null
            ? 0
            : Math.Min(tracked.Aperture.PlusM, tracked.Aperture.MinusM);
    }
}
