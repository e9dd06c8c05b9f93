using System.Numerics;
using Aia.Physics.Files;
using Aia.Physics.Lattices;

namespace Aia.Physics.Formats;

/// <summary>Conversions that several formats need.</summary>
internal static class ElementConversions
{
    /// <summary>The highest multipole; 1 is the quadrupole.</summary>
    public const int MaxOrder = 40;

    public const double LightSpeedMPerS = 299_792_458;

    public static double RigidityTm(double energyGeV) => energyGeV * 1e9 / LightSpeedMPerS;

    public static double ArcOfChord(double chordM, double angleRad) =>
        angleRad == 0 ? chordM : chordM * (angleRad / 2) / Math.Sin(angleRad / 2);

    public static double Factorial(int n) => Enumerable.Range(1, n).Aggregate(1.0, (product, factor) => product * factor);

    /// <summary>A list of strengths from the dipole term up, without the zeros at its end.</summary>
    public static ImmutableArray<double> Strengths(IEnumerable<double> byOrder, string name, SourceLocation location)
    {
        double[] strengths = [.. byOrder];
        var order = Array.FindLastIndex(strengths, strength => strength != 0);
        return order <= MaxOrder
            ? [.. strengths.AsSpan(0, order + 1)]
            : throw new InputException(location, $"{name} has a multipole above the limit of order {MaxOrder}");
    }

    /// <summary>A turn of the coordinates about the beam's axis.</summary>
    public static LinearMap RollMap(double angleRad)
    {
        var (sin, cos) = Math.SinCos(angleRad);
        return new([cos, 0, sin, 0, 0, cos, 0, sin, -sin, 0, cos, 0, 0, -sin, 0, cos], [0, 0, 0, 0], [0, 0, 0, 0]);
    }

    /// <summary>
    /// A matrix element's map, from its 6×6 entries and offsets counted from 1, with δ sixth.
    /// An element's length is tracked as a drift after its map, so that drift is taken out.
    /// </summary>
    public static LinearMap MapBeforeDrift(double lengthM, Func<int, int, double> entry, Func<int, double> offset)
    {
        return new(
            [.. Enumerable.Range(0, 16).Select(i => Undrifted((i / 4) + 1, row => entry(row, (i % 4) + 1)))],
            Column(offset),
            Column(row => entry(row, 6)));

        ImmutableArray<double> Column(Func<int, double> ofRow) => [.. Enumerable.Range(1, 4).Select(row => Undrifted(row, ofRow))];

        double Undrifted(int row, Func<int, double> ofRow) => ofRow(row) - (row % 2 == 1 ? lengthM * ofRow(row + 1) : 0);
    }

    /// <summary>The same element, passed backwards. Angle, roll and offsets stay.</summary>
    public static Element WithFacesSwapped(this Element element) => element.Entrance == element.Exit
        ? element
        : element with
        {
            Entrance = element.Exit with { Map = element.Entrance.Map },
            Exit = element.Entrance with { Map = element.Exit.Map },
        };

    /// <summary>Rolls a bend's field, its design field included, while the design orbit stays in its plane.</summary>
    public static Element WithRollError(this Element element, double rollRad)
    {
        Complex[] rolled = [.. Enumerable.Range(0, Math.Max(1, Math.Max(element.NormalKnL.Length, element.SkewKnL.Length))).Select(n =>
            new Complex(element.Normal(n) + (n == 0 ? element.BendAngleRad : 0), element.Skew(n))
                * Complex.FromPolarCoordinates(1, -(n + 1) * rollRad))];
        rolled[0] -= element.BendAngleRad;
        return element with { NormalKnL = [.. rolled.Select(term => term.Real)], SkewKnL = [.. rolled.Select(term => term.Imaginary)] };
    }
}
