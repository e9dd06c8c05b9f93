using System.Numerics;
using Aia.Physics.Lattices;
using Aia.Physics.Maps;

namespace Aia.Physics.Tracking;

/// <summary>Integrates an element's body. Its linear part is solved exactly, so only the nonlinear part has a step error.</summary>
internal static class ElementBody
{
    /// <summary>The most betatron phase that a slice may add, counting the nonlinear focusing at <see cref="ReferenceRadiusM"/>.</summary>
    private const double SlicePhaseRad = 0.2;

    private const double ReferenceRadiusM = 0.01;

    /// <summary>Keeps an absurd strength from costing absurd time. Such a ring is unstable anyway.</summary>
    private const int MaxSlices = 64;

    // Chin's scheme 4B: kicks at the two Gauss points, with a force-gradient term.
    private static readonly double GaussGap = 1 / Math.Sqrt(3), GradientFactor = (2 - Math.Sqrt(3)) / 6;

    // Yoshida's scheme, for the exact Hamiltonian, whose nonlinear part depends on the momenta too.
    private static readonly double YoshidaOuter = 1 / (2 - Math.Cbrt(2));

    /// <summary>A radius beyond a thousand kilometres counts as straight: the sector's formulas divide by the curvature.</summary>
    public static bool IsExactBend(Element element) =>
        element.Hamiltonian == Hamiltonian.Exact && element.LengthM != 0 && Math.Abs(element.BendAngleRad / element.LengthM) > 1e-6;

    public static void AddBody(this Concatenator maps, Element element)
    {
        var field = NonlinearField(element);
        if (element.Hamiltonian == Hamiltonian.Exact && element.LengthM != 0)
        {
            maps.AddExactBody(element, field);
        }
        else if (field is null)
        {
            maps.AddLinear(element, 1);
        }
        else if (element.LengthM == 0)
        {
            maps.AddLinear(element, 1);
            maps.AddKick(field, 1, 0);
        }
        else
        {
            maps.AddSlices(element, field);
        }
    }

    private static void AddSlices(this Concatenator maps, Element element, Complex[] field)
    {
        var slices = Slices(element, field);
        var slice = 1.0 / slices;
        var sliceM = slice * element.LengthM / maps.Momentum;
        for (var i = 0; i < slices; i++)
        {
            maps.AddLinear(element, slice * (1 - GaussGap) / 2);
            if (IsSextupole(field) && !HasLinearField(element) && element.BendAngleRad == 0)
            {
                maps.Nonlinear(new SextupoleSlice(new(field[2].Real * slice / 2, GradientFactor * sliceM), GaussGap * sliceM));
            }
            else
            {
                maps.AddKick(field, slice / 2, GradientFactor * sliceM);
                maps.AddLinear(element, slice * GaussGap);
                maps.AddKick(field, slice / 2, GradientFactor * sliceM);
            }

            maps.AddLinear(element, slice * (1 - GaussGap) / 2);
        }
    }

    private static void AddExactBody(this Concatenator maps, Element element, Complex[]? field)
    {
        if (field is null && !HasLinearField(element))
        {
            maps.AddExactGeometry(element, 1);
            return;
        }

        // Each stage swaps the small-angle geometry for the exact one, between the two halves of the linear body.
        var angle = IsExactBend(element) ? element.BendAngleRad : 0;
        var geometry = new Element(element.Name, element.Kind) { LengthM = element.LengthM, BendAngleRad = angle, Hamiltonian = Hamiltonian.Exact };
        var slices = Slices(element, field) * (field is null ? 1 : 3);
        for (var stage = 0; stage < 3 * slices; stage++)
        {
            var half = (stage % 3 == 1 ? 1 - (2 * YoshidaOuter) : YoshidaOuter) / (2 * slices);
            maps.AddLinear(element, half);
            maps.AddKick(field, half, 0);
            maps.AddLinear(geometry, -half);
            maps.AddExactGeometry(geometry, 2 * half);
            maps.AddLinear(geometry, -half);
            maps.AddKick(field, half, 0);
            maps.AddLinear(element, half);
        }
    }

    private static void AddExactGeometry(this Concatenator maps, Element element, double fraction)
    {
        if (IsExactBend(element))
        {
            maps.Nonlinear(new ExactSector(fraction * element.LengthM, element.BendAngleRad / element.LengthM, maps.Momentum));
        }
        else
        {
            maps.ExactDrift(fraction * element.LengthM);
        }
    }

    /// <summary>px′ = hδ − K0 − (h² + K1)x + K1S·y and py′ = K0S + K1·y + K1S·x, over a fraction of the element.</summary>
    private static void AddLinear(this Concatenator maps, Element element, double fraction)
    {
        var (angle, length) = (element.BendAngleRad, element.LengthM);
        if (angle == 0 && !HasLinearField(element))
        {
            if (length != 0)
            {
                maps.Drift(fraction * length);
            }

            return;
        }

        var lengthM = fraction * length / maps.Momentum;
        var focusX = fraction * (element.Normal(1) + (length == 0 ? 0 : angle * angle / length));
        var (focusY, skew) = (-fraction * element.Normal(1), fraction * element.Skew(1));
        var forceX = fraction * (element.HorizontalKickRad - element.Normal(0) + (angle * maps.Delta));
        var forceY = fraction * (element.VerticalKickRad + element.Skew(0));
        maps.Linear(AffineMap.Lens(lengthM, focusX, focusY, skew, forceX, forceY));
    }

    private static void AddKick(this Concatenator maps, Complex[]? field, double fraction, double gradientLengthM)
    {
        if (field is null)
        {
            return;
        }

        if (IsSextupole(field))
        {
            maps.Nonlinear(new SextupoleKick(fraction * field[2].Real, gradientLengthM));
        }
        else
        {
            maps.Nonlinear(new MultipoleKick(Scaled(field, fraction), gradientLengthM));
        }

        static Complex[] Scaled(Complex[] field, double factor) => Array.ConvertAll(field, c => factor * c);
    }

    private static bool IsSextupole(Complex[] field) => field is [_, _, { Imaginary: 0 }];

    private static bool HasLinearField(Element element) =>
        element.HorizontalKickRad != 0 || element.VerticalKickRad != 0 || element.Normal(1) != 0 || element.Normal(0) != 0 || element.Skew(1) != 0 || element.Skew(0) != 0;

    /// <summary>The integrated coefficients of (x + iy)ⁿ from n = 2 up, or null where there are none.</summary>
    private static Complex[]? NonlinearField(Element element)
    {
        var order = Math.Max(element.NormalKnL.Length, element.SkewKnL.Length) - 1;
        while (order >= 2 && element.Normal(order) == 0 && element.Skew(order) == 0)
        {
            order--;
        }

        if (order < 2)
        {
            return null;
        }

        var (field, factorial) = (new Complex[order + 1], 1.0);
        for (var n = 2; n <= order; n++)
        {
            factorial *= n;
            field[n] = new(element.Normal(n) / factorial, element.Skew(n) / factorial);
        }

        return field;
    }

    private static int Slices(Element element, Complex[]? field)
    {
        var (focusing, radiusPower) = (Math.Abs(element.Normal(1)) + Math.Abs(element.Skew(1)), 1.0);
        for (var n = 2; n < field?.Length; n++)
        {
            radiusPower *= ReferenceRadiusM;
            focusing += n * field[n].Magnitude * radiusPower;
        }

        var phase = Math.Sqrt((focusing * Math.Abs(element.LengthM)) + (element.BendAngleRad * element.BendAngleRad));
        return Math.Clamp((int)Math.Ceiling(phase / SlicePhaseRad), 1, MaxSlices);
    }
}
