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

    /// <summary>The response to a shift of one metre, or a kick of one radian, of each of those elements.</summary>
    public ResponseMatrix To(ImmutableArray<int> elements, bool shifts) => new(
        [.. monitors.Select(monitor => new ResponseMatrix.Monitor(monitor, Gain(monitor, -1), Gain(monitor, 1)))],
        [.. elements.Select(element => new ResponseMatrix.Knob(element, shifts ? ShiftMoment(element) : KickMoment(element)))]);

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

    private double At(int monitor, Complex upstream, Complex downstream) =>
        ResponseMatrix.Dot(Gain(monitor, -1), upstream) + ResponseMatrix.Dot(Gain(monitor, 1), downstream);

    /// <summary>What a monitor reads of a moment before it (<paramref name="side"/> −1) or after it (+1).</summary>
    private Complex Gain(int monitor, int side) =>
        Wave(monitor).Value * Complex.FromPolarCoordinates(1, side * _turnRad / 2) / (2 * Math.Sin(_turnRad / 2));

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
