using System.Runtime.Intrinsics;
using Aia.Physics.Devices;
using Aia.Physics.Lattices;
using Aia.Physics.Maps;
using Aia.Physics.Tracking;

namespace Aia.Physics.Formats.Writers;

/// <summary>What the writers need to know of an element's action.</summary>
internal static class ElementMaps
{
    /// <summary>With this much phase in a fourth-order step, a light source's tunes are right to about 1e-6.</summary>
    private const double StepPhaseRad = 0.015;

    private const int FewestSteps = 10, MostSteps = 400;

    /// <summary>The betatron phase that the element's own focusing adds.</summary>
    public static double PhaseRad(this Element element) => Math.Sqrt(
        (double.Hypot(element.Normal(1), element.Skew(1)) * Math.Abs(element.LengthM)) + (element.BendAngleRad * element.BendAngleRad));

    /// <summary>For a code that integrates a magnet's linear part too.</summary>
    public static int IntegrationSteps(this Element element) =>
        Math.Clamp((int)Math.Ceiling(element.PhaseRad() / StepPhaseRad), FewestSteps, MostSteps);

    public static bool HasMultipoles(this Element element) => element.NormalKnL.Concat(element.SkewKnL).Any(strength => strength != 0);

    /// <summary>The map about the particle that enters on the axis, at one momentum.</summary>
    public static AffineMap Linearised(IEnumerable<Element> elements, double delta = 0)
    {
        var (maps, particle) = (new Concatenator(delta), AffineMap.Identity.ToDuals());
        foreach (var element in elements)
        {
            maps.Add(element);
        }

        maps.Drain(ref particle);
        var exit = Vector256.Create(particle.X.Value, particle.Px.Value, particle.Y.Value, particle.Py.Value);
        return AffineMap.Jacobian(particle) with { Offset = exit };
    }

    /// <summary>The transverse rows of the 6×6 matrix, counted from 1 with δ sixth. Column 0 is the offset.</summary>
    public static IEnumerable<(int Row, int Column, double Value)> FirstOrder(Element element)
    {
        const double Delta = 1.0 / (1 << 16);
        var map = Linearised([element]);
        var dispersion = (Linearised([element], Delta).Offset - Linearised([element], -Delta).Offset) / (2 * Delta);
        for (var row = 0; row < 4; row++)
        {
            for (var column = 0; column < 4; column++)
            {
                yield return (row + 1, column + 1, map[row, column]);
            }

            yield return (row + 1, 6, dispersion[row]);
            yield return (row + 1, 0, map.Offset[row]);
        }
    }

    /// <summary>Where a device's table reaches: its own wall, or else as far as its potential holds and a vacuum chamber might.</summary>
    public static Extent TableExtent(InsertionDevice device) =>
        device.Wall ?? device.SecondOrder.Extent.Intersect(Extent.Centred(0.06, 0.02));

    /// <summary>Null unless the length is a whole number of periods.</summary>
    public static int? WholePeriods(this HalbachField field, double lengthM)
    {
        var periods = lengthM / field.PeriodM;
        return periods > 0.5 && Math.Abs(periods - Math.Round(periods)) < 1e-7 ? (int)Math.Round(periods) : null;
    }

    /// <summary>A thin corrector, for kicks that are given in a frame rolled by that angle.</summary>
    public static Element Kicker(string name, double horizontalRad, double verticalRad, double rollRad = 0)
    {
        var (sin, cos) = Math.SinCos(rollRad);
        return new(name, ElementKind.Corrector)
        {
            HorizontalKickRad = (cos * horizontalRad) - (sin * verticalRad),
            VerticalKickRad = (sin * horizontalRad) + (cos * verticalRad),
        };
    }

    /// <summary>A device or a solenoid alone, with its other fields as thin halves at its ends, which is how it is tracked.</summary>
    public static IEnumerable<Element> WithOtherFieldsApart(this Element element)
    {
        var hasOthers = element.HasMultipoles() || element.HorizontalKickRad != 0 || element.VerticalKickRad != 0;
        if ((element.Device is null && element.SolenoidKsL == 0) || !hasOthers)
        {
            return [element];
        }

        var end = new Element($"{element.Name}_END", ElementKind.Multipole)
        {
            NormalKnL = element.NormalKnL,
            SkewKnL = element.SkewKnL,
            HorizontalKickRad = element.HorizontalKickRad,
            VerticalKickRad = element.VerticalKickRad,
            ShiftXM = element.ShiftXM,
            ShiftYM = element.ShiftYM,
            RollRad = element.RollRad,
        }.WithFieldScaled(0.5);
        return [end, element with { NormalKnL = [], SkewKnL = [], HorizontalKickRad = 0, VerticalKickRad = 0 }, end];
    }

    /// <summary>The half gap and both integrals, for a format that has one gap for both ends. An edge that is off has none.</summary>
    public static (double HalfGapM, double Entrance, double Exit) Gap(this Element bend)
    {
        var gapM = Math.Max(GapM(bend.Entrance), GapM(bend.Exit));
        return (gapM / 2, Integral(bend.Entrance), Integral(bend.Exit));

        double Integral(Face face) => GapM(face) == 0 ? 0 : face.FringeIntegral * (face.FullGapM / gapM);

        static double GapM(Face face) => face.EdgeModel == EdgeModel.None ? 0 : face.FullGapM;
    }

    public static double ActiveAngleRad(this Face face) => face.EdgeModel == EdgeModel.None ? 0 : face.EdgeAngleRad;

    /// <summary>
    /// The harmonic number and the frequency, each from the other where the file gave only one; zeros where it gave neither.
    /// </summary>
    public static (double Harmonic, double FrequencyHz) Tuning(this Cavity cavity, double circumferenceM)
    {
        var revolutionHz = ElementConversions.LightSpeedMPerS / circumferenceM;
        return cavity.FrequencyHz > 0
            ? (Math.Round(cavity.FrequencyHz / revolutionHz), cavity.FrequencyHz)
            : (cavity.Harmonic, cavity.Harmonic * revolutionHz);
    }
}
