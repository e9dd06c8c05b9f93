using System.Runtime.Intrinsics;
using Aia.Physics.Optics;
using Aia.Physics.Tracking;

namespace Aia.Physics.Confirmation;

/// <summary>How far a ray of launch points survives.</summary>
/// <param name="Steps">The number of points before the first that is lost.</param>
/// <param name="Limit">What lost that one.</param>
internal readonly record struct RayReach(int Steps, ApertureLimit Limit);

/// <summary>What all the tracking of one confirmation shares: turns, threads, apertures and the rule for an edge.</summary>
internal sealed record TrackingRun(TrackingOptions Options, CancellationToken Cancellation)
{
    /// <summary>A ray that survives this far has no limit.</summary>
    private const double FarM = 0.25;

    private const int MaxStepsOnRay = 5000;

    /// <summary>The ring, with its physical apertures if they count.</summary>
    public Bunch BunchOf(RingOptics optics) =>
        BunchOf(Options.PhysicalApertures ? new(optics.Lattice, optics.Delta, optics.Start, apertures: true) : optics.Ring);

    public Bunch BunchOf(FoldedRing ring) =>
        new(ring) { Threads = Options.Threads, Scheduler = Options.Scheduler, Cancellation = Cancellation };

    /// <summary>
    /// Launches at 1, 2, 3… steps from the closed orbit along each ray, a block at a time, until each has lost a particle.
    /// </summary>
    /// <param name="optics">The ring.</param>
    /// <param name="steps">One step along each ray.</param>
    /// <param name="firstBlock">How many steps are expected to pass the edge.</param>
    /// <param name="track">Tracks a block of launch points in place; by default, with no observer.</param>
    public RayReach[] Scan(
        RingOptics optics, Vector256<double>[] steps, int firstBlock, Func<Bunch, Vector256<double>[], bool[]>? track = null)
    {
        var (bunch, origin) = (BunchOf(optics), optics.ClosedOrbitPoint!.Value.Vector);
        var reaches = new RayReach?[steps.Length];
        var (done, block) = (0, Math.Min(firstBlock, MaxStepsOnRay));
        for (; reaches.Contains(null); done += block, block = Math.Max(8, done / 3))
        {
            var open = Enumerable.Range(0, steps.Length).Where(ray => reaches[ray] is null).ToArray();
            Vector256<double>[] points =
                [.. open.SelectMany(ray => Enumerable.Range(done + 1, block).Select(step => origin + (step * steps[ray])))];
            var survived = track?.Invoke(bunch, points) ?? bunch.Track(points, Options.Turns);
            foreach (var (i, ray) in open.Index())
            {
                var firstLost = survived.AsSpan(i * block, block).IndexOf(false);
                if (firstLost >= 0)
                {
                    var inside = done + firstLost;
                    var limit = GrazesDeviceWall(optics, origin + (inside * steps[ray]), inside)
                        ? ApertureLimit.Physical
                        : LimitOf(optics.Ring, origin + ((inside + 1) * steps[ray]));
                    reaches[ray] = new(inside, limit);
                }
                else if (done + block >= MaxStepsOnRay || (done + block) * double.Hypot(steps[ray][0], steps[ray][2]) >= FarM)
                {
                    reaches[ray] = new(done + block, ApertureLimit.None);
                }
            }
        }

        return [.. reaches.Select(reach => reach!.Value)];
    }

    /// <summary>An unbounded particle meets the wall too, so the wall is the limit only if the particle survives without it.</summary>
    public ApertureLimit LimitOf(FoldedRing withoutApertures, Vector256<double> lostLaunch) =>
        Options.PhysicalApertures && BunchOf(withoutApertures).Track([lostLaunch], Options.Turns)[0] ? ApertureLimit.Physical
        : withoutApertures.NonlinearSteps > 0 ? ApertureLimit.Dynamic : ApertureLimit.None;

    /// <summary>
    /// Nothing is known beyond a kick map's edge, so that wall cannot be taken away. It is the limit if the last particle
    /// that survives, so many steps out, comes within a step and a half of it.
    /// </summary>
    private bool GrazesDeviceWall(RingOptics optics, Vector256<double> survivor, int steps)
    {
        if (steps == 0 || optics.Lattice.Elements.All(element => element.Device?.Wall is null))
        {
            return false;
        }

        var narrowed = optics.Lattice.Map(element => element.Device is { Wall: { } wall } device
            ? element with { Device = device with { Wall = wall.Times(steps / (steps + 1.5)) } }
            : element);
        return !BunchOf(new FoldedRing(narrowed, optics.Delta, optics.Start)).Track([survivor], Options.Turns)[0];
    }
}
