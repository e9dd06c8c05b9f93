using Aia.Physics.Beams;
using Aia.Physics.SixD;
using Aia.Service.Reports.Charts;

namespace Aia.Service.Reports.Analysis;

/// <summary>Charts of the local momentum aperture, and of an injected beam's losses.</summary>
internal static class BeamCharts
{
    public static IEnumerable<Figure> Figures(BeamStudy? study)
    {
        if (study?.Lifetime is { IsTracked: true } lifetime)
        {
            const string Caption =
                "The largest sudden change of momentum that a particle survives, with RF and radiation. It sets the lifetime.";
            yield return new("11-local-momentum-aperture", Caption, 1, [Acceptance(lifetime.Acceptance, study.Beam.Bucket?.Acceptance)]);
        }

        if (study?.Injection is { } injection)
        {
            const string Caption = "Left: the share of the injected beam that is left after each turn. Right: where the rest is lost.";
            yield return new("12-injection", Caption, 2,
                [Survival(injection.Result, injection.Turns), Losses(injection.Result, study.Lattice.CircumferenceM)]);
        }
    }

    public static Chart Acceptance(ImmutableArray<LocalAcceptance> points, double? bucket)
    {
        var lengthM = points[^1].SM;
        return new("Local momentum aperture", "s (m)", "Size of δ (%)",
        [
            Trace.Of("RF bucket", Mark.Dashed, Ink.Faint, [(0, 100 * bucket), (lengthM, 100 * bucket)]),
            Trace.Of("+δ", Mark.Line, Ink.Model, points.Select(point => (point.SM, 100 * point.Plus))),
            Trace.Of("−δ", Mark.Line, Ink.Tracked, points.Select(point => (point.SM, 100 * point.Minus))),
        ])
        {
            XRange = new(0, lengthM),
            YRange = new(0, 110 * Math.Max(bucket ?? 0.001, points.Max(point => Math.Max(point.Plus, point.Minus)))),
        };
    }

    public static Chart Survival(InjectionResult result, int turns)
    {
        var left = result.Losses.Select(loss => loss.Turn).Order()
            .Select((turn, i) => (X: (double)turn, Y: 100.0 * (result.Particles - i - 1) / result.Particles));
        return new("Injected beam that survives", "Turn", "Share (%)",
            [Trace.Of(null, Mark.Line, Ink.Model, left.Prepend((0, 100)).Append((turns, 100 * result.Efficiency)))])
        {
            XRange = new(0, turns),
            YRange = new(0, 105),
        };
    }

    public static Chart Losses(InjectionResult result, double circumferenceM)
    {
        (LossReason Reason, Ink Ink)[] kinds =
            [(LossReason.Dynamic, Ink.Model), (LossReason.Wall, Ink.Tracked), (LossReason.Rf, Ink.Third)];
        return new("Where injected particles are lost", "s (m)", "Share of the beam (%)",
        [
            .. kinds.Where(kind => result.Places.Any(place => place.Reason == kind.Reason)).Select(kind => Trace.OfCurves(
                kind.Reason.InWords(),
                Mark.Line,
                kind.Ink,
                result.Places.Where(place => place.Reason == kind.Reason).Select(Bar))),
        ])
        {
            XRange = Interval.Around([0, circumferenceM], margin: 0.02),
            Note = result.Places.IsEmpty ? "No particle is lost." : null,
        };

        (double, double)[] Bar(LossPlace place) => [(place.SM, 0), (place.SM, 100.0 * place.Particles / result.Particles)];
    }
}
