using Aia.Physics.Analysis;
using Aia.Physics.Confirmation;
using Aia.Service.Sites.Options;

namespace Aia.Service.Pipeline;

/// <summary>Sets results against the site's limits. It remembers each alarm, which clears only once the value is well back inside.</summary>
internal sealed class LimitAlarms(AlarmOptions options)
{
    private readonly Dictionary<Topic, Status> _raised = [];

    /// <summary>The result, with a concern added for each limit that it passes. Give results in time order.</summary>
    public Result Apply(Result result, Result? reference)
    {
        if (!result.IsValid)
        {
            return result;
        }

        var apertureMm = result.Aperture is { } aperture ? 1e3 * Math.Min(aperture.PlusM, aperture.MinusM) : double.NaN;
        var lossPercent = 100 * result.LossAgainst(reference) ?? double.NaN;
        var nearest = Resonance.Nearest(result.Tune!.Value, options.ResonanceOrder);
        Concern?[] concerns =
        [
            Check(Topic.Aperture, apertureMm, options.ApertureMm, below: true, $"the aperture is {apertureMm:F1} mm"),
            Check(Topic.Loss, lossPercent, options.LossPercent, below: false, $"the aperture is {lossPercent:F0} % below the reference"),
            Check(Topic.Resonance, nearest.Distance, options.ResonanceDistance, below: true, $"the tunes are {nearest.Distance:F4} from the resonance {nearest}"),
        ];
        return result with { Concerns = [.. result.Concerns.Where(concern => concern.Topic <= Topic.Invariant), .. concerns.OfType<Concern>()] };
    }

    public Concern? Disagreement(TrackingConfirmation tracking)
    {
        var percent = 100 * tracking.OnMomentum?.Disagreement ?? double.NaN;
        return Check(
            Topic.Disagreement,
            Math.Abs(percent),
            options.DisagreementPercent,
            below: false,
            $"the estimated aperture is {Math.Abs(percent):F0} % {(percent > 0 ? "above" : "below")} the tracked one: trust the tracked one");
    }

    private Concern? Check(Topic topic, double value, Limit limit, bool below, string message)
    {
        var before = _raised.GetValueOrDefault(topic);
        var status = _raised[topic] = Passes(limit.Major, Status.Alarm) ? Status.Alarm : Passes(limit.Minor, Status.Warning) ? Status.Warning : Status.Ok;
        return status == Status.Ok ? null : new(status, topic, message);

        bool Passes(double? threshold, Status level)
        {
            var margin = before >= level ? options.Hysteresis : 0;
            return threshold > 0 && (below ? value < threshold * (1 + margin) : value > threshold * (1 - margin));
        }
    }
}
