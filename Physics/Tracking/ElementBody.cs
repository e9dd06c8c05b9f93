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

    public static void AddBody(this Concatenator maps, Element element)
    {
        var field = NonlinearField(element);
        if (field is null)
        {
            maps.AddStretch(element, 1);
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
        var isPlain = IsSextupole(field) && !HasLinearField(element) && element is { BendAngleRad: 0, Hamiltonian: Hamiltonian.SmallAngle };
        maps.AddStretch(element, slice * (1 - GaussGap) / 2);
        for (var i = 1; i <= slices; i++)
        {
            if (isPlain)
            {
                maps.Nonlinear(new SextupoleSlice(new(field[2].Real * slice / 2, GradientFactor * sliceM), GaussGap * sliceM));
            }
            else
            {
                maps.AddKick(field, slice / 2, GradientFactor * sliceM);
                maps.AddStretch(element, slice * GaussGap);
                maps.AddKick(field, slice / 2, GradientFactor * sliceM);
            }

            maps.AddStretch(element, slice * (1 - GaussGap) / (i < slices ? 1 : 2));
        }
    }

    /// <summary>A fraction of the element without its nonlinear field.</summary>
    private static void AddStretch(this Concatenator maps, Element element, double fraction)
    {
        if (element.Hamiltonian == Hamiltonian.Exact && element.LengthM != 0)
        {
            maps.AddExactStretch(element, fraction);
        }
        else
        {
            maps.AddLinear(element, fraction);
        }
    }

    /// <summary>px′ = hδ − K0 − (h² + K1)x + K1S·y and py′ = K0S + K1·y + K1S·x, over a fraction of the element.</summary>
    public static void AddLinear(this Concatenator maps, Element element, double fraction)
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

    private static void AddKick(this Concatenator maps, Complex[] field, double fraction, double gradientLengthM)
    {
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

    public static bool HasLinearField(Element element) =>
        element.HorizontalKickRad != 0 || element.VerticalKickRad != 0 || element.Normal(1) != 0 || element.Normal(0) != 0
            || element.Skew(1) != 0 || element.Skew(0) != 0;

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

    private static int Slices(Element element, Complex[] field)
    {
        var (focusing, radiusPower) = (Math.Abs(element.Normal(1)) + Math.Abs(element.Skew(1)), 1.0);
        for (var n = 2; n < field.Length; n++)
        {
            radiusPower *= ReferenceRadiusM;
            focusing += n * field[n].Magnitude * radiusPower;
        }

        var phase = Math.Sqrt((focusing * Math.Abs(element.LengthM)) + (element.BendAngleRad * element.BendAngleRad));
        return Math.Clamp((int)Math.Ceiling(phase / SlicePhaseRad), 1, MaxSlices);
    }
}
