using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Aia.Physics.Confirmation;
using Aia.Physics.Invariants;
using Aia.Physics.Maps;
using Aia.Physics.Optics;
using Aia.Physics.Series;
using Aia.Physics.Tracking;

namespace Aia.Physics.Footprints;

/// <summary>What many turns say about a launch point.</summary>
/// <param name="Survived">Whether the particle lasted them.</param>
/// <param name="Tune">Null where it did not, or where its phases do not advance steadily enough to be counted.</param>
internal readonly record struct TrackedLaunch(bool Survived, PlanePair? Tune);

/// <summary>
/// Both tunes by tracking. Near an axis the motion that one mode forces on the other hides the weaker one's tune, so each phase is
/// counted in whichever order of the normal form it advances steadily in. That choice cannot move a tune: a winding number is a count.
/// </summary>
internal sealed class LaunchTracker(NormalisedRing ring, NormalForm form)
{
    /// <summary>A mode is launched with at least this share of both radii; with the second, if its tune is still hidden.</summary>
    private const double LeastShare = 0.02, WiderShare = 0.1;

    /// <summary>The mean of the unit advances is this long if they scatter by 0.1 rad, and a higher order can then add nothing.</summary>
    private const double Steady = 0.995;

    /// <summary>With a scatter of 1 rad, whole turns of the phase are in doubt.</summary>
    private const double Unsteady = 0.6;

    private readonly PolynomialMap _inverse = form.Inverse();

    /// <summary>The launches are in normalised coordinates. Every turn of each is held, so give a few dozen at a time.</summary>
    public TrackedLaunch[] Track(Vector256<double>[] launches, int turns, CancellationToken cancellation)
    {
        var tracked = Follow([.. launches.Select(launch => Widened(launch, LeastShare))], turns, cancellation);
        var hidden = Enumerable.Range(0, launches.Length)
            .Where(i => tracked[i] is { Survived: true, Tune: null })
            .Select(i => (Index: i, Start: Widened(launches[i], WiderShare)))
            .Where(item => item.Start.TuneShift != default)
            .ToList();
        foreach (var (item, again) in hidden.Zip(Follow([.. hidden.Select(item => item.Start)], turns, cancellation)))
        {
            tracked[item.Index] = new(true, again.Tune);
        }

        return tracked;
    }

    /// <summary>How evenly a mode's phase advances, from 0 to 1, and the sum of the squares of its radius.</summary>
    private static (double Steadiness, double Power) Judge(Vector256<double>[] orbit, int mode)
    {
        var w = MemoryMarshal.Cast<Vector256<double>, Complex>(orbit.AsSpan());
        var (sum, power) = (Complex.Zero, 0.0);
        for (var i = mode + 2; i < w.Length; i += 2)
        {
            var advance = w[i] * Complex.Conjugate(w[i - 2]);
            var size = Math.Sqrt((advance.Real * advance.Real) + (advance.Imaginary * advance.Imaginary));
            sum += advance / size;
            power += size;
        }

        return (sum.Magnitude / (orbit.Length - 1), power);
    }

    /// <summary>Of one orbit in rising orders, the one in which to count a mode's phase.</summary>
    private static Vector256<double>[]? Steadiest(Vector256<double>[][] orders, int mode)
    {
        var (best, (steadiness, power)) = (orders[0], Judge(orders[0], mode));
        foreach (var orbit in orders[1..])
        {
            // Forced motion can be steady too. It gives itself away when the next order removes most of the mode's power.
            var next = Judge(orbit, mode);
            if (2 * next.Power < power || (steadiness < Steady && next.Steadiness > steadiness))
            {
                best = orbit;
                (steadiness, power) = next;
            }
        }

        return steadiness > Unsteady ? best : null;
    }

    private TrackedLaunch[] Follow(Start[] starts, int turns, CancellationToken cancellation)
    {
        var points = Array.ConvertAll(starts, start => ring.Modes.ToPhysical.Apply(start.Point));
        var recorder = new Recorder(Array.ConvertAll(points, _ => new Vector256<double>[turns + 1]));
        var survived = new Bunch(ring.Ring) { Cancellation = cancellation }.Track(points, turns, recorder);

        var observer = new TuneObserver(new(AffineMap.Identity, ring.Modes.FractionalTune), points.Length, turns, vertical: true);
        Vector256<double>[][] orders = [.. Enumerable.Range(0, form.Order).Select(_ => new Vector256<double>[turns + 1])];
        return [.. starts.Select((start, i) => new TrackedLaunch(survived[i], survived[i] ? TuneOf(i, start.TuneShift) : null))];

        PlanePair? TuneOf(int particle, PlanePair shift)
        {
            var orbit = recorder.Orbits[particle];
            ring.Modes.ToNormalised.ApplyToAll(orbit);
            orbit.CopyTo(orders[0], 0);
            for (var order = 2; order <= form.Order; order++)
            {
                orbit.CopyTo(orders[order - 1], 0);
                form.ToCircles.Apply(orders[order - 1], order);
            }

            if ((Steadiest(orders, mode: 0), Steadiest(orders, mode: 1)) is not ({ } x, { } y))
            {
                return null;
            }

            for (var turn = 0; turn <= turns; turn++)
            {
                observer.Observe(particle, turn, Vector256.Create(x[turn].GetLower(), y[turn].GetUpper()));
            }

            var tune = observer.Tune(particle);
            return new(tune.X - shift.X, tune.Y - shift.Y);
        }
    }

    private Start Widened(Vector256<double> launch, double share)
    {
        var inCircles = launch;
        form.ToCircles.Apply(new(ref inCircles), form.Order);
        var circles = Circles.From(inCircles);
        var radii = circles.WidenedRadii(share);
        Span<Vector256<double>> pair = [circles.Vector, circles.WithRadii(radii).Vector];
        _inverse.Apply(pair, form.Order);
        var step = pair[1] - pair[0];
        if (Vector256.Dot(step, step) <= 4 * share * share * Vector256.Dot(launch, launch))
        {
            var (before, after) = (form.TuneAt(circles.Radii), form.TuneAt(radii));
            return new(launch + step, new(after.X - before.X, after.Y - before.Y));
        }

        // Beyond the reach of the series, its inverse makes much of a small step.
        var linear = Circles.From(launch);
        return new(linear.WithRadii(linear.WidenedRadii(share)).Vector, default);
    }

    /// <summary>Where a particle really starts, and what the series says that does to its tunes.</summary>
    private readonly record struct Start(Vector256<double> Point, PlanePair TuneShift);

    private sealed record Recorder(Vector256<double>[][] Orbits) : ITurnObserver
    {
        public void Observe(int particle, int turn, Vector256<double> point) => Orbits[particle][turn] = point;
    }
}
