using System.Runtime.Intrinsics;
using Aia.Physics.Invariants;

namespace Aia.Physics.Analysis;

/// <summary>Tori from the closed orbit out to the last closed one, and the detuning read from them.</summary>
internal sealed class TorusScan
{
    private const int TorusCount = 32, ShearNeighbours = 2;

    /// <summary>A valid tune is promised to 1e-3. The error estimate is of first order, so it needs a margin.</summary>
    private const double ValidResidual = 0.01, ValidTuneError = 3e-4;

    /// <summary>How far out to look where the invariant has no boundary.</summary>
    private const double UnboundedReachM = 0.02;

    private readonly NormalisedRing _ring;

    /// <summary>The tune of each torus, continued from the linear tune.</summary>
    private readonly double[] _tunes = new double[TorusCount];

    public TorusScan(NormalisedRing ring, TorusFamily family)
    {
        (_ring, Family) = (ring, family);
        var level = family.Bounded ? family.OutermostLevel : Math.Pow(UnboundedReachM / ring.Scale.X, 2);
        Tori = [.. family.Outwards(TorusCount, level)];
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
        var points = Tori.Select((torus, i) => Describe(torus, ApertureOf(torus).PlusM, i, keepContours)).ToArray();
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
        return Describe(torus, amplitudeM, Math.Min(inner, TorusCount - 1), keepContour);
    }

    /// <summary>|K·dν/dK| at a torus, as the steepest among its neighbours, since it vanishes where the detuning turns. K grows as the square of their number.</summary>
    private double Shear(int i)
    {
        var steepest = 0.0;
        for (var inner = Math.Max(i - ShearNeighbours, 0); inner < Math.Min(i + ShearNeighbours, TorusCount - 1); inner++)
        {
            steepest = Math.Max(steepest, Math.Abs(_tunes[inner + 1] - _tunes[inner]));
        }

        return steepest * (i + 1) / 2;
    }

    private DetuningPoint Describe(Torus torus, double amplitudeM, int neighbour, bool keepContour)
    {
        if (torus.Motion is not { } motion)
        {
            return new() { AmplitudeM = amplitudeM };
        }

        var whole = Math.Round(_tunes[neighbour] - motion.Tune);
        return new()
        {
            AmplitudeM = amplitudeM,
            Tune = motion.Tune + whole,
            Spread = motion.Spread,
            Residual = motion.Residual,
            Valid = motion.Residual < ValidResidual && motion.TuneError(Shear(neighbour)) < ValidTuneError,
            Contour = keepContour ? [.. torus.Points.Select(Sample)] : [],
        };

        TorusSample Sample(Vector256<double> point, int ray) =>
            new(Math.Atan2(point[1], point[0]), _ring.ToPhysical(point), _ring.ToPhysical(torus.Images[ray]), motion.RotationNumbers[ray] + whole);
    }
}
