using System.Numerics;
using Aia.Physics.Lattices;

namespace Aia.Physics.Formats;

/// <summary>Conversions that several formats need.</summary>
internal static class ElementConversions
{
    public static double ArcOfChord(double chordM, double angleRad) => angleRad == 0 ? chordM : chordM * (angleRad / 2) / Math.Sin(angleRad / 2);

    public static double Factorial(int n) => n <= 1 ? 1 : n * Factorial(n - 1);

    /// <summary>The same element, passed backwards. Angle, roll and offsets stay.</summary>
    public static Element WithFacesSwapped(this Element element) => element.Entrance == element.Exit
        ? element
        : element with { Entrance = element.Exit with { Map = element.Entrance.Map }, Exit = element.Entrance with { Map = element.Exit.Map } };

    /// <summary>Rolls a bend's field, its design field included, while the design orbit stays in its plane.</summary>
    public static Element WithRollError(this Element element, double rollRad)
    {
        Complex[] rolled = [.. Enumerable.Range(0, Math.Max(1, Math.Max(element.NormalKnL.Length, element.SkewKnL.Length))).Select(n =>
            new Complex(element.Normal(n) + (n == 0 ? element.BendAngleRad : 0), element.Skew(n)) * Complex.FromPolarCoordinates(1, -(n + 1) * rollRad))];
        rolled[0] -= element.BendAngleRad;
        return element with { NormalKnL = [.. rolled.Select(term => term.Real)], SkewKnL = [.. rolled.Select(term => term.Imaginary)] };
    }
}
