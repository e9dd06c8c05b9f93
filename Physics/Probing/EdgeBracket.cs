using System.Runtime.Intrinsics;
using Aia.Physics.Tracking;

namespace Aia.Physics.Probing;

/// <summary>Finds, on each ray, a distance that is lost within a few turns, and so lies outside the edge.</summary>
internal static class EdgeBracket
{
    /// <summary>The top of the ladder. Any particle counts as lost here.</summary>
    public const double FarM = Bunch.LossLimit;

    private const int Turns = 32, RungsAtOnce = 16, RungsInOctave = 3, RungsBelowGuess = 5;

    /// <summary>The lowest rung is a micron from the closed orbit.</summary>
    private const int LowestRung = -20 * RungsInOctave;

    /// <summary>
    /// The distances are rungs of one fixed geometric ladder, so that states which differ by noise launch the same particles.
    /// Null where nothing is lost.
    /// </summary>
    /// <param name="probe">The ring.</param>
    /// <param name="directions">The offset of a launch point for each metre of distance.</param>
    /// <param name="guessM">Where to begin. A poor guess only costs time.</param>
    public static double?[] Find(Probe probe, Vector256<double>[] directions, double guessM)
    {
        var guessed = (int)Math.Round(RungsInOctave * Math.Log2(Math.Max(guessM, 1e-6) / FarM));
        var first = Math.Clamp(guessed - RungsBelowGuess, LowestRung, 1 - RungsAtOnce);
        var found = FirstLost(probe, directions, first);
        return [.. directions.Select((direction, ray) =>
            Widen(probe, direction, first, found[ray]) is { } rung ? DistanceM(rung) : (double?)null)];
    }

    /// <summary>Climbs down while the lowest rung tried is lost, and up while none is.</summary>
    private static int? Widen(Probe probe, Vector256<double> direction, int first, int? lost)
    {
        while (lost == first && first > LowestRung)
        {
            first = Math.Max(first - RungsAtOnce, LowestRung);
            lost = FirstLost(probe, [direction], first)[0] ?? lost;
        }

        while (lost is null && first + RungsAtOnce <= 0)
        {
            first = Math.Min(first + RungsAtOnce, 1 - RungsAtOnce);
            lost = FirstLost(probe, [direction], first)[0];
        }

        return lost;
    }

    private static int?[] FirstLost(Probe probe, Vector256<double>[] directions, int first)
    {
        var rungs = Enumerable.Range(first, RungsAtOnce);
        var survived = probe.Survive(directions.SelectMany(direction => rungs.Select(rung => DistanceM(rung) * direction)), Turns);
        return [.. survived.Chunk(RungsAtOnce).Select(ray => ray.Contains(false) ? first + Array.IndexOf(ray, false) : (int?)null)];
    }

    private static double DistanceM(int rung) => FarM * double.Exp2((double)rung / RungsInOctave);
}
