using Aia.Physics.Optics;

namespace Aia.Physics.Footprints;

/// <summary>Walks out along each ray of launch points, and notes where the tunes pass a resonance line.</summary>
internal static class ResonanceCrossings
{
    private const int MaxOrder = 5;

    /// <summary>Tunes that differ by rounding alone cross nothing.</summary>
    private const double LeastChange = 1e-9;

    /// <param name="points">Those in one direction from the closed orbit make a ray, which ends at its first lost particle.</param>
    /// <param name="linearTune">With the integer part.</param>
    /// <param name="scale">Metres for a unit of normalised radius, by which the innermost crossing is chosen.</param>
    public static ImmutableArray<ResonanceCrossing> Find(ImmutableArray<FootprintPoint> points, PlanePair linearTune, PlanePair scale)
    {
        var whole = new PlanePair(Math.Floor(linearTune.X), Math.Floor(linearTune.Y));
        var crossings = new List<ResonanceCrossing>();
        foreach (var ray in points.GroupBy(point => Math.Round(Math.Atan2(point.Launch.YM, point.Launch.XM), 6)))
        {
            var inner = new Station(default, linearTune);
            foreach (var point in ray.OrderBy(point => Radius(point.Launch)).TakeWhile(point => !point.Lost))
            {
                if (point.BestTune is { } tune)
                {
                    var outer = new Station(point.Launch, new(whole.X + tune.X, whole.Y + tune.Y));
                    AddBetween(inner, outer, crossings);
                    inner = outer;
                }
            }
        }

        return [.. crossings.OrderBy(crossing => Radius(crossing.Launch)).DistinctBy(crossing => crossing.Resonance)];

        double Radius(LaunchPoint launch) => double.Hypot(launch.XM / scale.X, launch.YM / scale.Y);
    }

    private static void AddBetween(Station inner, Station outer, List<ResonanceCrossing> crossings)
    {
        foreach (var m in Harmonic.All)
        {
            if (m.Order > MaxOrder)
            {
                return;
            }

            var from = (m.X * inner.Tune.X) + (m.Y * inner.Tune.Y);
            var to = (m.X * outer.Tune.X) + (m.Y * outer.Tune.Y);
            for (var n = (int)Math.Ceiling(Math.Min(from, to)); n <= Math.Max(from, to); n++)
            {
                if (Math.Abs(to - from) > LeastChange && m.CommonFactor(n) == 1)
                {
                    var part = (n - from) / (to - from);
                    var (xM, yM) = (Along(inner.Launch.XM, outer.Launch.XM, part), Along(inner.Launch.YM, outer.Launch.YM, part));
                    crossings.Add(new(new(m.X, m.Y, n, 0), new(xM, yM)));
                }
            }
        }
    }

    /// <summary>Tunes are nearly linear in the action, which is the square of the amplitude.</summary>
    private static double Along(double inner, double outer, double part) =>
        Math.CopySign(Math.Sqrt(double.Lerp(inner * inner, outer * outer, part)), outer);

    private readonly record struct Station(LaunchPoint Launch, PlanePair Tune);
}
