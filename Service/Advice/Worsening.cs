using Aia.Physics.Analysis;
using Aia.Physics.Confirmation;
using Aia.Service.Pipeline;

namespace Aia.Service.Advice;

/// <summary>The last word on advice: the numbers that an operator will see must not get worse.</summary>
internal static class Worsening
{
    /// <summary>The share by which the lifetime and the efficiency may fall: both come from chaotic edges, and scatter.</summary>
    private const double Scatter = 0.02;

    /// <summary>Results that the search does not see. A site may have neither.</summary>
    private static readonly string[] Guarded = ["LIFETIME:TOUSCHEK", "INJ:EFFICIENCY"];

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

        var apertures = before.Site.Options.Momenta.Prepend(0).Select(delta => OfAperture(before, after, delta));
        var others = before.Catalogue.Numbers.Where(number => Guarded.Contains(number.Name)).Select(number => Of(number, before, after));
        return apertures.Concat(others).FirstOrDefault(objection => objection is not null);
    }

    /// <summary>The smaller side at δ = 0 may lose nothing. The larger, and the smaller off momentum, may lose one launch step.</summary>
    private static string? OfAperture(View before, View after, double delta)
    {
        if (TrackedAt(before, delta) is not { Aperture: var was, StepM: var stepM })
        {
            return null;
        }

        var now = TrackedAt(after, delta)?.Aperture ?? default;
        var smallerLossM = Math.Min(was.PlusM, was.MinusM) - Math.Min(now.PlusM, now.MinusM);
        var sideLossM = Math.Max(was.PlusM - now.PlusM, was.MinusM - now.MinusM);
        var isWorse = delta == 0 ? smallerLossM > 1e-9 || sideLossM > stepM + 1e-9 : smallerLossM > stepM + 1e-9;
        return isWorse ? $"the tracked aperture at δ = {100 * delta:G3} % would go from {Show(was)} to {Show(now)} mm" : null;

        static string Show(MidPlaneAperture aperture) => $"+{1e3 * aperture.PlusM:F1}/−{1e3 * aperture.MinusM:F1}";
    }

    private static string? Of(Quantity quantity, View before, View after) =>
        quantity.ValidIn(before) is { } was && (quantity.ValidIn(after) ?? 0) is var now && now < (1 - Scatter) * was
            ? $"the {quantity.Noun} would fall from {quantity.Show(was)} to {quantity.Show(now)}"
            : null;
}
