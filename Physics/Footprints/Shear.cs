using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Aia.Physics.Invariants;
using Aia.Physics.Optics;
using static Aia.Physics.Arithmetic.Compilation;

namespace Aia.Physics.Footprints;

/// <summary>What one harmonic of a torus's defect means.</summary>
/// <param name="Step">The change of shape that would remove it; null in or beside a resonance, where there is none.</param>
/// <param name="ErrorRad">What it can do to the phase advance of a turn, if no step is taken.</param>
/// <param name="ErrorAfterStepRad">The same, once the step is allowed for.</param>
internal readonly record struct DefectResponse(Wave? Step, double ErrorRad, double ErrorAfterStepRad);

/// <summary>How the phase advance of a turn changes with the logarithm of each radius, about one torus.</summary>
internal readonly struct Shear
{
    /// <summary>A pendulum's separatrix is at twice its frequency. That is a first-order figure, and real islands can be wider.</summary>
    private const double IslandWidth = 2.5;

    /// <summary>A larger change of a radius, as a share of it, or of a phase, in rad, is no perturbation.</summary>
    private const double MaxStep = 0.5;

    /// <summary>Keeps a divisor from being zero exactly on a resonance.</summary>
    private const double LeastGap = 1e-12;

    private readonly Vector256<double> _ofX, _ofY;
    private readonly double _doubt;

    /// <param name="form">The series that gives the shear.</param>
    /// <param name="radii">Of the torus.</param>
    /// <param name="tune">As measured there. What the series misses of it is its next order, and tells how wrong its slope is.</param>
    public Shear(NormalForm form, PlanePair radii, PlanePair tune)
    {
        var (ofX, ofY) = form.ShearAt(radii);
        _ofX = -Math.Tau * Vector256.Create(0, ofX.X, 0, ofX.Y);
        _ofY = -Math.Tau * Vector256.Create(0, ofY.X, 0, ofY.Y);
        var series = form.TuneAt(radii);
        _doubt = Math.Tau * (form.Order + 1) * Math.Max(Math.Abs(tune.X - series.X), Math.Abs(tune.Y - series.Y));
    }

    /// <summary>The most that a relative change of 1 in both radii can do to a phase advance.</summary>
    public double BoundRad => Vector256.Sum(Vector256.Abs(_ofX) + Vector256.Abs(_ofY)) + _doubt;

    /// <summary>
    /// A wave of the radii moves the tunes, and they move the wave's own phase: a pendulum. Outside its island the wave only
    /// deforms the torus, by itself over the divisor. Inside, the tunes may lock anywhere within the island.
    /// </summary>
    /// <param name="m">The harmonic.</param>
    /// <param name="defect">Its part in the difference between the torus and the torus's image.</param>
    /// <param name="advance">Its rotation in a turn.</param>
    [MethodImpl(Inline)]
    public DefectResponse Respond(Harmonic m, Wave defect, Complex advance)
    {
        var divisor = advance - 1;
        var gap = Math.Sqrt((divisor.Real * divisor.Real) + (divisor.Imaginary * divisor.Imaginary)) + LeastGap;
        var inverse = Complex.Conjugate(divisor) * (1 / (gap * gap));
        var push = new Wave((_ofX * defect.Re[0]) + (_ofY * defect.Re[2]), (_ofX * defect.Im[0]) + (_ofY * defect.Im[2]));
        var step = (defect + (push * inverse)) * inverse;
        var (defectSize, stepSize) = (defect.Sizes, step.Sizes);

        var unknownPush = _doubt * defectSize.Radial;
        var mostPush = push.Sizes.Phase + unknownPush;
        var libration = Math.Sqrt(push.PhaseSizeAlong(m) + (m.Order * unknownPush));
        var secondOrder = defectSize.Phase * Math.Min(1, step.PhaseSizeAlong(m) + (m.Order * stepSize.Radial));

        // With little shear nothing holds a resonance in an island, and the radii themselves run away.
        var fastest = Math.Max(gap, libration);
        var runaway = defectSize.Radial > MaxStep * fastest ? gap + defectSize.Radial : 0;
        if (gap < IslandWidth * libration)
        {
            var locked = (2 * mostPush / fastest) + secondOrder + runaway;
            return new(null, locked, locked);
        }

        var nearness = 4 * libration * libration / (gap * gap);
        return new(
            Math.Max(stepSize.Radial, stepSize.Phase) < MaxStep ? step : null,
            (mostPush / gap) + secondOrder + runaway,
            ((unknownPush + (mostPush * nearness)) / gap) + secondOrder);
    }
}
