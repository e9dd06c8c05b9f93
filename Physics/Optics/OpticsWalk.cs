using Aia.Physics.Arithmetic;
using Aia.Physics.Maps;
using Aia.Physics.Tracking;

namespace Aia.Physics.Optics;

/// <summary>Carries an orbit and its normal modes once round the ring, an element at a time.</summary>
internal sealed class OpticsWalk(RingOptics optics, AffineMap start)
{
    private readonly Concatenator _maps = new(optics.Delta);
    private Particle<Dual> _particle = start.ToDuals();
    private int _passed, _turnsX, _turnsY;

    /// <summary>The element just passed.</summary>
    public int Index { get; private set; }

    public PhasePoint Orbit => PhasePoint.From(_particle);

    public (PlanePair BetaM, PlanePair Alpha) Twiss => NormalModes.Twiss(AffineMap.Jacobian(_particle));

    public PlanePair PhaseRad => new(
        Angle(_particle.X.Gradient[0], _particle.X.Gradient[1]) - Angle(start[0, 0], start[0, 1]) + (Math.Tau * _turnsX),
        Angle(_particle.Y.Gradient[2], _particle.Y.Gradient[3]) - Angle(start[2, 2], start[2, 3]) + (Math.Tau * _turnsY));

    public bool Advance()
    {
        var elements = optics.Lattice.Elements;
        if (_passed == elements.Length)
        {
            return false;
        }

        Index = (optics.Start + _passed++) % elements.Length;
        var (x, y, element) = (_particle.X.Gradient, _particle.Y.Gradient, elements[Index]);
        _maps.Add(element);
        _maps.Drain(ref _particle);
        var forwards = element.LengthM >= 0;
        _turnsX += Crossings(x[0], x[1], _particle.X.Gradient[0], _particle.X.Gradient[1], forwards);
        _turnsY += Crossings(y[2], y[3], _particle.Y.Gradient[2], _particle.Y.Gradient[3], forwards);
        return true;
    }

    /// <summary>From 0 to 2π. Adding zero turns a negative zero into a positive one.</summary>
    private static double Angle(double cos, double sin) => Math.Atan2(sin + 0.0, cos) + (sin < 0 ? Math.Tau : 0);

    /// <summary>
    /// How often the phase passed a multiple of 2π. A negative drift turns it back by less than π; any other element
    /// turns it on by less than 2π, or with coupling a little back.
    /// </summary>
    private static int Crossings(double cos0, double sin0, double cos1, double sin1, bool forwards)
    {
        if (sin0 < 0 == sin1 < 0 && (cos0 * cos1) + (sin0 * sin1) > 0)
        {
            return 0;
        }

        var least = forwards ? -Math.PI / 16 : -Math.PI;
        return -(int)Math.Floor((Angle(cos1, sin1) - Angle(cos0, sin0) - least) / Math.Tau);
    }
}
