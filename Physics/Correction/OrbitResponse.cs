using System.Numerics;
using Aia.Physics.Lattices;
using Aia.Physics.Optics;

namespace Aia.Physics.Correction;

/// <summary>
/// How the closed orbit at the monitors answers small kicks and shifts, in one plane of a stable ring.
/// Each source is reduced to its moment ∫ θ √β e^(iφ), from which the orbit anywhere follows.
/// </summary>
internal sealed class OrbitResponse(Lattice lattice, ImmutableArray<ElementOptics> along, Plane plane, ImmutableArray<int> monitors)
{
    private readonly double _turnRad = plane.Of(along[^1].PhaseRad);

    /// <summary>The orbit at each monitor for a kick of one radian.</summary>
    public double[] ToKick(int element) => OrbitOf(element, KickMoment(element));

    /// <summary>The orbit at each monitor for a shift of one metre.</summary>
    public double[] ToShift(int element) => OrbitOf(element, ShiftMoment(element));

    /// <summary>The orbit at each monitor, to first order, of a copy of the ring that has other kicks and shifts.</summary>
    public double[] Predict(Lattice changed)
    {
        var upTo = new Complex[along.Length];
        var total = Complex.Zero;
        for (var i = 0; i < upTo.Length; i++)
        {
            var (before, after) = (lattice.Elements[i], changed.Elements[i]);
            if (!ReferenceEquals(before, after))
            {
                var (kickRad, shiftM) = (plane.KickRad(after) - plane.KickRad(before), plane.ShiftM(after) - plane.ShiftM(before));
                total += (kickRad == 0 ? 0 : kickRad * KickMoment(i)) + (shiftM == 0 ? 0 : shiftM * ShiftMoment(i));
            }

            upTo[i] = total;
        }

        return [.. monitors.Select(monitor => plane.PositionM(along[monitor].Orbit) + At(monitor, upTo[monitor], total - upTo[monitor]))];
    }

    /// <summary>Kicks at three elements, in ring order, that leave no orbit outside them. The scale is arbitrary.</summary>
    public double[] ClosedBump(int first, int second, int third)
    {
        var (a, b, c) = (KickMoment(first), KickMoment(second), KickMoment(third));
        return [Cross(b, c), Cross(c, a), Cross(a, b)];

        static double Cross(Complex left, Complex right) => (Complex.Conjugate(left) * right).Imaginary;
    }

    private double[] OrbitOf(int element, Complex moment) =>
        [.. monitors.Select(monitor => element <= monitor ? At(monitor, moment, 0) : At(monitor, 0, moment))];

    private double At(int monitor, Complex upstream, Complex downstream)
    {
        var halfTurn = Complex.FromPolarCoordinates(1, _turnRad / 2);
        var moment = (upstream * halfTurn) + (downstream * Complex.Conjugate(halfTurn));
        return (moment * Complex.Conjugate(Wave(monitor).Value)).Real / (2 * halfTurn.Imaginary);
    }

    private Complex KickMoment(int element) => (Wave(element - 1).Value + Wave(element).Value) / 2;

    /// <summary>Exact for a thick quadrupole: u″ = −K u, so ∫ K u ds is the change of slope.</summary>
    private Complex ShiftMoment(int element) => Wave(element - 1).Slope - Wave(element).Slope;

    /// <summary>u = √β e^(iφ) and its slope at an element's exit; −1 is the ring's start.</summary>
    private (Complex Value, Complex Slope) Wave(int element)
    {
        var optics = along[element < 0 ? ^1 : element];
        var betaM = plane.Of(optics.BetaM);
        var value = Complex.FromPolarCoordinates(Math.Sqrt(betaM), element < 0 ? 0 : plane.Of(optics.PhaseRad));
        return (value, value * new Complex(-plane.Of(optics.Alpha), 1) / betaM);
    }
}
