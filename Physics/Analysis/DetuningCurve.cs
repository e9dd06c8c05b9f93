using System.Runtime.Intrinsics;
using Aia.Physics.Invariants;
using Aia.Physics.Probing;

namespace Aia.Physics.Analysis;

/// <summary>The tune against amplitude: from the invariant's torus where a particle bears it out, and else from the particle.</summary>
internal sealed class DetuningCurve(NormalisedRing ring, TorusFamily tori, MidPlaneEdges edges)
{
    /// <summary>The most points of a curve whose amplitudes were not asked for.</summary>
    public const int MaxPoints = 64;

    /// <summary>A torus is sound if one turn keeps its level, and its particle has its tune.</summary>
    private const double SoundResidual = 0.01, SoundTuneError = 1e-4;

    /// <summary>A valid tune is promised to this. A kink so large, between neighbours, is the mark of a resonance.</summary>
    private const double ValidTuneError = 1e-3;

    /// <summary>A short track sees only part of a slow drift, so the margin to the promise is wide.</summary>
    private const double SettledDrift = 1e-4;

    /// <summary>In the first round. Actions that move faster, even a vertical one that is still small, will pull the tune later.</summary>
    private const double SettledUnrest = 0.005, SettledGrowth = 0.15;

    /// <summary>The closed orbit has no phase, but a particle this near has the same tune.</summary>
    private const double LeastAmplitudeM = 1e-6;

    /// <summary>The same tori on the rays at which to keep their contours; null keeps none.</summary>
    public TorusFamily? Contours { get; init; }

    /// <summary>At the launch points of the search for the edge, from the edge at −x to that at +x.</summary>
    public ImmutableArray<DetuningPoint> EdgeToEdge() => [.. Side(edges.Minus).Reverse(), .. Side(edges.Plus)];

    /// <summary>These have no neighbours to vouch for them, so each is tracked to the end.</summary>
    public ImmutableArray<DetuningPoint> At(ImmutableArray<double> amplitudesM)
    {
        ProbeParticle[] particles = [.. amplitudesM
            .Select(amplitudeM => Math.CopySign(Math.Max(Math.Abs(amplitudeM), LeastAmplitudeM), amplitudeM))
            .Select(amplitudeM => edges.Probe.Launch(Vector256.CreateScalar(amplitudeM)))];
        edges.Probe.Advance(particles, ProbeParticle.LastTurns);
        return [.. amplitudesM.Zip(particles, (amplitudeM, particle) =>
            particle.Lost ? new() { AmplitudeM = amplitudeM } : Alone(amplitudeM, particle))];
    }

    private static double Near(double reference, double tune) => tune + Math.Round(reference - tune);

    private static bool ActionsAreSettled(ProbeParticle particle)
    {
        var rounds = (double)particle.Turns / ProbeParticle.FirstTurns;
        return particle.Unrest < rounds * SettledUnrest && particle.VerticalGrowth < rounds * SettledGrowth;
    }

    /// <summary>
    /// The tune's distance from where its neighbours put it. Detuning goes as the amplitude's square, and far out more linearly.
    /// </summary>
    private static double Kink(ProbedRay ray, double[] tunes, int i)
    {
        if (i == 0 || i == tunes.Length - 1)
        {
            return i == 0 ? 0 : double.PositiveInfinity;
        }

        var (linear, quadratic) = (Between(power: 1), Between(power: 2));
        return Math.Abs(tunes[i] - Math.Clamp(tunes[i], Math.Min(linear, quadratic), Math.Max(linear, quadratic)));

        double Between(int power)
        {
            double[] at = [.. ray.DistancesM[(i - 1)..(i + 2)].Select(distanceM => Math.Pow(distanceM, power))];
            return double.Lerp(tunes[i - 1], tunes[i + 1], (at[1] - at[0]) / (at[2] - at[0]));
        }
    }

    private IEnumerable<DetuningPoint> Side(ProbedRay ray)
    {
        var tunes = ContinuedTunes(ray);
        var count = Math.Min(tunes.Length, MaxPoints / 2);
        return Enumerable.Range(1, count)
            .Select(point => Thinned(point, count, tunes.Length))
            .Select(i => Describe(ray.Particles[i], tunes[i], smooth: Kink(ray, tunes, i) < ValidTuneError && !IsBesideChaos(i)));

        bool IsBesideChaos(int i) => ray.Inside.Take(i + 2).Skip(i - 1).Any(particle => particle.IsChaotic);

        // The grid is densest outside, so that is where every other point is left out.
        static int Thinned(int point, int count, int all) => all - 1 - (count - point) - Math.Min(count - point, all - count);
    }

    private DetuningPoint Alone(double amplitudeM, ProbeParticle particle)
    {
        var ray = amplitudeM < 0 ? edges.Minus : edges.Plus;
        var inner = ContinuedTunes(ray)
            .Where((_, i) => ray.DistancesM[i] <= Math.Abs(amplitudeM))
            .LastOrDefault(ring.Modes.FractionalTune.X);
        return Describe(particle, Near(inner, particle.Tune), smooth: true) with { AmplitudeM = amplitudeM };
    }

    private double[] ContinuedTunes(ProbedRay ray)
    {
        var tunes = new double[ray.Inside.Count];
        for (var i = 0; i < tunes.Length; i++)
        {
            tunes[i] = Near(i == 0 ? ring.Modes.FractionalTune.X : tunes[i - 1], ray.Particles[i].Tune);
        }

        return tunes;
    }

    private DetuningPoint Describe(ProbeParticle particle, double trackedTune, bool smooth)
    {
        var amplitudeM = particle.Offset[0];
        var regular = smooth && ActionsAreSettled(particle) && Holds(edges.Aperture, amplitudeM)
            && Holds(edges.OffPlaneAperture, amplitudeM);
        var point = new DetuningPoint
        {
            AmplitudeM = amplitudeM,
            Tune = trackedTune,
            Source = TuneSource.Tracking,
            Valid = regular && particle.TuneDrift < SettledDrift,
        };
        if (tori.LevelThrough(amplitudeM / ring.Scale.X) is not { } level || tori.At(level) is not { Motion: { } motion })
        {
            return point;
        }

        var whole = Math.Round(trackedTune - motion.Tune);
        var sound = motion.Residual < SoundResidual && Math.Abs(motion.Tune + whole - trackedTune) < SoundTuneError;
        return point with
        {
            Tune = sound ? motion.Tune + whole : trackedTune,
            Source = sound ? TuneSource.Invariant : TuneSource.Tracking,
            Valid = point.Valid || (regular && sound),
            Spread = motion.Spread,
            Residual = motion.Residual,
            Contour = Contour(amplitudeM, trackedTune),
        };

        static bool Holds(MidPlaneAperture? aperture, double amplitudeM) =>
            !(amplitudeM > aperture?.PlusM || -amplitudeM > aperture?.MinusM);
    }

    private ImmutableArray<TorusSample> Contour(double amplitudeM, double tune)
    {
        if (Contours?.LevelThrough(amplitudeM / ring.Scale.X) is not { } level || Contours.At(level) is not { Motion: { } motion } torus)
        {
            return [];
        }

        var whole = Math.Round(tune - motion.Tune);
        return [.. torus.Points.Select(Sample)];

        TorusSample Sample(Vector256<double> launch, int ray) => new(
            Math.Atan2(launch[1], launch[0]),
            ring.ToPhysical(launch),
            ring.ToPhysical(torus.Images[ray]),
            motion.RotationNumbers[ray] + whole);
    }
}
