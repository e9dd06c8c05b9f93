using System.Runtime.Intrinsics;
using Aia.Physics.Analysis;
using Aia.Physics.Files;
using Aia.Physics.Invariants;
using Aia.Physics.Optics;
using Aia.Physics.Tracking;

namespace Aia.Physics.Footprints;

/// <summary>Both tunes from the two invariants. Every method is pure and thread-safe.</summary>
public static class FootprintAnalyzer
{
    /// <summary>Half of what a valid tune promises, since the error is itself an estimate.</summary>
    internal const double Tolerance = 5e-4;

    internal const int DefaultPoints = 1 + (Rays * PointsOnRay);

    /// <summary>A torus with a larger error says nothing about the tunes.</summary>
    private const double UselessError = 0.01;

    /// <summary>The real turns supply all higher orders of the detuning, so a longer series costs more than it gains.</summary>
    private const int Order = 3;

    private const int Rays = 9, PointsOnRay = 11;

    /// <summary>The default grid's reach, as a share of the aperture. Beyond it few tori are left.</summary>
    private const double Reach = 2.0 / 3;

    /// <summary>Stands for the aperture of a ring that has none.</summary>
    private const double UnboundedApertureM = 0.015;

    private const int TrackedAtOnce = 64;

    /// <summary>The footprint at one momentum of an analysis, or null where the motion is not stable there.</summary>
    /// <param name="momentum">From <see cref="Analyzer.Analyze"/>.</param>
    /// <param name="options">The launch points.</param>
    /// <param name="parallel">The threads for tracking, and the cancellation. Null takes all cores.</param>
    /// <exception cref="InputException">An option is out of range.</exception>
    public static Footprint? Analyze(MomentumAnalysis momentum, FootprintOptions options, ParallelOptions? parallel = null)
    {
        options.Validate();
        if (momentum.RingOptics.Modes is not { } modes)
        {
            return null;
        }

        parallel ??= new();
        var ring = new NormalisedRing(momentum.RingOptics.Ring, modes);
        var launches = options.Points.IsEmpty ? DefaultGrid(momentum.Aperture, ring.Scale) : options.Points;
        Vector256<double>[] normalised = [.. launches.Select(launch => Normalised(modes, launch))];
        var form = NormalForm.Of(OneTurnMap.Of(ring.Ring, modes, 4, Order));
        var tori = new TorusSolver(form, Turn).Solve(normalised, Tolerance);
        var tracked = options.TrackedTurns is { } turns ? Track(new(ring, form), normalised, turns, parallel) : null;

        var linearTune = momentum.Optics!.Tune;
        var resonances = new PointResonances(linearTune, modes);
        ImmutableArray<FootprintPoint> points = [.. launches.Select((launch, i) => Point(launch, tori[i], tracked?[i], resonances))];
        return new()
        {
            LinearTune = linearTune,
            Points = points,
            Crossings = ResonanceCrossings.Find(points, linearTune, ring.Scale),
            Message = resonances.Describe(points),
            OnDefaultGrid = options.Points.IsEmpty,
        };

        bool[] Turn(Vector256<double>[] samples)
        {
            Checkpoint.Pass(parallel.CancellationToken);
            return ring.Turn(samples);
        }
    }

    private static Vector256<double> Normalised(NormalModes modes, LaunchPoint launch) =>
        (modes.ToNormalised with { Offset = default }).Apply(Vector256.Create(launch.XM, 0, launch.YM, 0));

    /// <summary>The rays are evenly spaced in normalised coordinates, and run from +x round to −x.</summary>
    private static ImmutableArray<LaunchPoint> DefaultGrid(MidPlaneAperture? aperture, PlanePair scale)
    {
        var (plusM, minusM) = aperture ?? new(UnboundedApertureM, UnboundedApertureM);
        var upM = Math.Min(plusM, minusM) * scale.Y / scale.X;
        return
        [
            default,
            .. from ray in Enumerable.Range(0, Rays)
               let angle = double.SinCosPi((double)ray / (Rays - 1))
               from step in Enumerable.Range(1, PointsOnRay)
               let share = Reach * step / PointsOnRay
               select new LaunchPoint(share * angle.CosPi * (angle.CosPi < 0 ? minusM : plusM), share * angle.SinPi * upM),
        ];
    }

    private static TrackedLaunch[] Track(LaunchTracker tracker, Vector256<double>[] launches, int turns, ParallelOptions parallel)
    {
        var tracked = new TrackedLaunch[launches.Length];
        Parallel.For(0, (launches.Length + TrackedAtOnce - 1) / TrackedAtOnce, parallel, batch =>
        {
            var first = batch * TrackedAtOnce;
            var some = launches[first..Math.Min(first + TrackedAtOnce, launches.Length)];
            tracker.Track(some, turns, parallel.CancellationToken).CopyTo(tracked, first);
        });
        return tracked;
    }

    private static FootprintPoint Point(LaunchPoint launch, TorusTunes? torus, TrackedLaunch? tracked, PointResonances resonances)
    {
        var useful = torus?.Error < UselessError ? torus : null;
        var coupling = resonances.Coupling(useful?.Tune);
        var valid = useful?.Error < Tolerance && coupling is null;
        return new()
        {
            Launch = launch,
            Tune = useful?.Tune,
            Spread = torus?.Spread,
            Valid = valid,
            Resonance = valid ? null : coupling ?? resonances.Blamed(useful),
            TrackedTune = tracked?.Tune,
            Lost = tracked?.Survived == false,
        };
    }
}
