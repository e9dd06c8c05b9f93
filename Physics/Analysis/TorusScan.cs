using Aia.Physics.Invariants;

namespace Aia.Physics.Analysis;

/// <summary>Tori from the closed orbit out to the last closed one, and the detuning read from them.</summary>
internal sealed class TorusScan
{
    public const int TorusCount = 32;

    /// <summary>Tori with a smaller residual measured within 1e-3 of tracking.</summary>
    private const double ValidResidual = 0.01;

    /// <summary>How far out to look where the invariant has no boundary.</summary>
    private const double UnboundedReachM = 0.02;

    private readonly NormalisedRing _ring;

    /// <summary>The tune of each torus, continued from the linear tune.</summary>
    private readonly double[] _tunes = new double[TorusCount];

    public TorusScan(NormalisedRing ring, TorusFamily family)
    {
        (_ring, Family) = (ring, family);
        var reach = family.Bounded ? Math.Sqrt(family.OutermostLevel) : UnboundedReachM / ring.Scale.X;

        // The outermost torus itself has a fixed point on it, and no rotation number.
        Tori = [.. Enumerable.Range(1, TorusCount).Select(i => family.At(Math.Pow(reach * i / (TorusCount + 0.25), 2)))];
        var tune = ring.Modes.FractionalTune.X;
        for (var i = 0; i < TorusCount; i++)
        {
            _tunes[i] = tune = Tori[i].Motion is { } motion ? motion.Tune + Math.Round(tune - motion.Tune) : tune;
        }
    }

    public TorusFamily Family { get; }

    public Torus[] Tori { get; }

    public MidPlaneAperture ApertureOf(Torus torus) => new(torus.PlusRadius * _ring.Scale.X, torus.MinusRadius * _ring.Scale.X);

    /// <summary>Each torus crosses the x axis on both sides.</summary>
    public ImmutableArray<DetuningPoint> Detuning(bool keepContours)
    {
        var points = Tori.Select((torus, i) => Describe(torus, ApertureOf(torus).PlusM, _tunes[i], keepContours)).ToArray();
        return [.. points.Select((point, i) => point with { AmplitudeM = -ApertureOf(Tori[i]).MinusM }).Reverse(), .. points];
    }

    public DetuningPoint Through(double amplitudeM, bool keepContour)
    {
        // The closed orbit is no torus, but one of a micron has the same tune.
        var radius = Math.CopySign(Math.Max(Math.Abs(amplitudeM), 1e-6), amplitudeM) / _ring.Scale.X;
        if (Family.LevelThrough(radius) is not { } level)
        {
            return new() { AmplitudeM = amplitudeM };
        }

        var torus = Family.At(level);
        var inner = Tori.Count(other => other.PlusRadius < torus.PlusRadius);
        return Describe(torus, amplitudeM, _tunes[Math.Min(inner, TorusCount - 1)], keepContour);
    }

    private DetuningPoint Describe(Torus torus, double amplitudeM, double nearTune, bool keepContour)
    {
        if (torus.Motion is not { } motion)
        {
            return new() { AmplitudeM = amplitudeM };
        }

        var whole = Math.Round(nearTune - motion.Tune);
        return new()
        {
            AmplitudeM = amplitudeM,
            Tune = motion.Tune + whole,
            Spread = motion.Spread,
            Residual = motion.Residual,
            Valid = motion.Residual < ValidResidual,
            Contour = keepContour ? [.. torus.Points.Select(Sample)] : [],
        };

        TorusSample Sample(System.Runtime.Intrinsics.Vector256<double> point, int ray) =>
            new(Math.Atan2(point[1], point[0]), _ring.ToPhysical(point), _ring.ToPhysical(torus.Images[ray]), motion.RotationNumbers[ray] + whole);
    }
}
