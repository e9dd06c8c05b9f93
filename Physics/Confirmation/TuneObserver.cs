using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Aia.Physics.Optics;
using Aia.Physics.Probing;
using Aia.Physics.Tracking;
using static Aia.Physics.Arithmetic.Compilation;

namespace Aia.Physics.Confirmation;

/// <summary>
/// Tunes as weighted Birkhoff averages of the phase advance in normalised coordinates. On a regular orbit the error falls
/// faster than any power of the turns. Position and momentum both count, so a tune above 0.5 comes out as such.
/// </summary>
internal sealed class TuneObserver : ITurnObserver
{
    private readonly NormalModes _modes;
    private readonly bool _vertical;
    private readonly double[] _wholeWeights, _halfWeights;
    private readonly Phase[] _phases;

    public TuneObserver(NormalModes modes, int particles, int turns, bool vertical)
    {
        (_modes, _vertical) = (modes, vertical);
        (_wholeWeights, _halfWeights) = (BirkhoffWeights.Over(turns), BirkhoffWeights.Over(turns / 2));
        _phases = new Phase[2 * particles];
    }

    /// <summary>Up to an integer; near the linear fractional tunes.</summary>
    public PlanePair Tune(int particle) => new(_phases[2 * particle].Whole, _phases[(2 * particle) + 1].Whole);

    /// <summary>The distance in the tune plane between the two halves of the run.</summary>
    public double Drift(int particle) => double.Hypot(_phases[2 * particle].HalfDifference, _phases[(2 * particle) + 1].HalfDifference);

    [MethodImpl(Kernel)]
    public void Observe(int particle, int turn, Vector256<double> point)
    {
        var normalised = _modes.ToNormalised.Apply(point);
        Advance(ref _phases[2 * particle], turn, normalised[0], normalised[1], _modes.FractionalTune.X);
        if (_vertical)
        {
            Advance(ref _phases[(2 * particle) + 1], turn, normalised[2], normalised[3], _modes.FractionalTune.Y);
        }
    }

    [MethodImpl(Inline)]
    private void Advance(ref Phase phase, int turn, double position, double momentum, double linearTune)
    {
        var angle = Math.Atan2(momentum, position) / Math.Tau;
        var advance = phase.Angle - angle;
        phase.Angle = angle;
        if (turn == 0)
        {
            return;
        }

        // Unwrapping about the mean so far follows a tune that has moved far from the linear one.
        advance += Math.Round((turn == 1 ? linearTune : phase.Sum / (turn - 1)) - advance);
        phase.Sum += advance;
        phase.Whole += _wholeWeights[turn - 1] * advance;
        var half = _halfWeights.Length;
        phase.HalfDifference += turn <= half ? -_halfWeights[turn - 1] * advance
            : turn <= 2 * half ? _halfWeights[turn - 1 - half] * advance
            : 0;
    }

    private struct Phase
    {
        public double Angle, Sum, Whole, HalfDifference;
    }
}
