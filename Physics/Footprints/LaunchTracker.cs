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
    /// <summary>A mode is launched with at least this share of both radii. That moves the tunes by 0.04 % of their detuning.</summary>
    private const double LeastShare = 0.02;

    /// <summary>The mean of the unit advances is this long if they scatter by 0.1 rad, and no other order is then tried.</summary>
    private const double Steady = 0.995;

    /// <summary>With a scatter of 1 rad, whole turns of the phase are in doubt.</summary>
    private const double Unsteady = 0.6;

    private readonly PolynomialMap _inverse = form.Inverse();

    /// <summary>The launches are in normalised coordinates. Every turn of each is held, so give a few dozen at a time.</summary>
    public TrackedLaunch[] Track(ReadOnlySpan<Vector256<double>> launches, int turns, CancellationToken cancellation)
    {
        var points = Array.ConvertAll(launches.ToArray(), Widened);
        ring.Modes.ToPhysical.ApplyToAll(points);
        var recorder = new Recorder(Array.ConvertAll(points, _ => new Vector256<double>[turns + 1]));
        var survived = new Bunch(ring.Ring) { Cancellation = cancellation }.Track(points, turns, recorder);

        var observer = new TuneObserver(new(AffineMap.Identity, ring.Modes.FractionalTune), points.Length, turns, vertical: true);
        var tracked = new TrackedLaunch[points.Length];
        foreach (var (particle, orbit) in recorder.Orbits.Index().Where(item => survived[item.Index]))
        {
            ring.Modes.ToNormalised.ApplyToAll(orbit);
            var (x, y) = (Steadiest(orbit, mode: 0), Steadiest(orbit, mode: 1));
            if (x is null || y is null)
            {
                tracked[particle] = new(true, null);
                continue;
            }

            for (var turn = 0; turn <= turns; turn++)
            {
                observer.Observe(particle, turn, Vector256.Create(x[turn].GetLower(), y[turn].GetUpper()));
            }

            tracked[particle] = new(true, observer.Tune(particle));
        }

        return tracked;
    }

    private static double Steadiness(Vector256<double>[] orbit, int mode)
    {
        var w = MemoryMarshal.Cast<Vector256<double>, Complex>(orbit.AsSpan());
        var sum = Complex.Zero;
        for (var i = mode + 2; i < w.Length; i += 2)
        {
            var advance = w[i] * Complex.Conjugate(w[i - 2]);
            sum += advance / Math.Sqrt((advance.Real * advance.Real) + (advance.Imaginary * advance.Imaginary));
        }

        return sum.Magnitude / (orbit.Length - 1);
    }

    private Vector256<double> Widened(Vector256<double> launch)
    {
        Span<Vector256<double>> pair = [launch, launch];
        form.ToCircles.Apply(pair, form.Order);
        var circles = Circles.From(pair[0]);
        pair[1] = circles.WithRadii(circles.WidenedRadii(LeastShare)).Vector;
        _inverse.Apply(pair, form.Order);

        // Beyond the reach of the series, its inverse would make much of a small shift.
        var curved = pair[1] - pair[0];
        var size = Vector256.Dot(launch, launch);
        var plausible = Vector256.Dot(curved, curved) <= 4 * LeastShare * LeastShare * size;
        return launch + (plausible ? curved : Linear());

        Vector256<double> Linear() => Circles.From(launch).WithRadii(Circles.From(launch).WidenedRadii(LeastShare)).Vector - launch;
    }

    private Vector256<double>[]? Steadiest(Vector256<double>[] orbit, int mode)
    {
        var (best, most) = (orbit, Steadiness(orbit, mode));
        for (var order = 2; order <= form.Order && most < Steady; order++)
        {
            var circles = orbit.AsSpan().ToArray();
            form.ToCircles.Apply(circles, order);
            var steadiness = Steadiness(circles, mode);
            if (steadiness > most)
            {
                (best, most) = (circles, steadiness);
            }
        }

        return most > Unsteady ? best : null;
    }

    private sealed record Recorder(Vector256<double>[][] Orbits) : ITurnObserver
    {
        public void Observe(int particle, int turn, Vector256<double> point) => Orbits[particle][turn] = point;
    }
}
