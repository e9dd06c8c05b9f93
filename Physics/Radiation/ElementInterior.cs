using System.Runtime.Intrinsics;
using Aia.Physics.Arithmetic;
using Aia.Physics.Lattices;
using Aia.Physics.Maps;
using Aia.Physics.Tracking;

namespace Aia.Physics.Radiation;

/// <summary>A point of a quadrature along an element. Both numbers are shares of the element.</summary>
internal readonly record struct InteriorNode(double Fraction, double Weight);

/// <summary>Looks inside an element, by sending a particle through part of it with the tracker's own maps.</summary>
internal static class ElementInterior
{
    private const double PanelLengthM = 1, PanelPhaseRad = 0.7;
    private const int MaxPanels = 64;

    private static readonly InteriorNode[] TwoPoints = [new(0.5 - Math.Sqrt(1 / 12.0), 0.5), new(0.5 + Math.Sqrt(1 / 12.0), 0.5)];

    private static readonly InteriorNode[] ThreePoints =
        [new(0.5 - Math.Sqrt(0.15), 5 / 18.0), new(0.5, 8 / 18.0), new(0.5 + Math.Sqrt(0.15), 5 / 18.0)];

    private static readonly Face Cut = new() { EdgeModel = EdgeModel.None };

    /// <summary>Gauss's points, on panels short enough for the optics. A thin element has one only if it bends.</summary>
    public static InteriorNode[] Nodes(Element element)
    {
        if (element.LengthM == 0)
        {
            return element.BendAngleRad == 0 ? [] : [new(0.5, 1)];
        }

        var focusing = Math.Abs(element.LengthM) * double.Hypot(element.Normal(1), element.Skew(1));
        var phaseRad = Math.Sqrt(focusing + (element.BendAngleRad * element.BendAngleRad));
        var panels = (int)Math.Ceiling(Math.Min(MaxPanels, Math.Max(Math.Abs(element.LengthM) / PanelLengthM, phaseRad / PanelPhaseRad)));
        var rule = phaseRad == 0 ? TwoPoints : ThreePoints;
        if (panels <= 1)
        {
            return rule;
        }

        var nodes = new InteriorNode[panels * rule.Length];
        for (var i = 0; i < nodes.Length; i++)
        {
            var (panel, point) = Math.DivRem(i, rule.Length);
            nodes[i] = new((panel + rule[point].Fraction) / panels, rule[point].Weight / panels);
        }

        return nodes;
    }

    /// <summary>The stretch of an element between two fractions of its length.</summary>
    public static Element Part(Element element, double from, double to)
    {
        var share = to - from;
        return element with
        {
            LengthM = share * element.LengthM,
            BendAngleRad = share * element.BendAngleRad,
            NormalKnL = ImmutableArray.CreateRange(element.NormalKnL, static (strength, factor) => factor * strength, share),
            SkewKnL = ImmutableArray.CreateRange(element.SkewKnL, static (strength, factor) => factor * strength, share),
            HorizontalKickRad = share * element.HorizontalKickRad,
            VerticalKickRad = share * element.VerticalKickRad,
            SolenoidKsL = share * element.SolenoidKsL,
            Device = element.Device?.WithLengthScaled(share),
            Entrance = from == 0 ? element.Entrance : Cut,
            Exit = to == 1 ? element.Exit : Cut,
        };
    }

    /// <summary>The particle after a whole element.</summary>
    public static Particle<Dual> Through(this Concatenator maps, Element element, Particle<Dual> particle, bool apertures = false)
    {
        maps.Add(element, apertures);
        maps.Drain(ref particle);
        return particle;
    }

    /// <summary>The particle part of the way through an element, in the ring's frame.</summary>
    public static Particle<Dual> Inside(this Concatenator maps, Element element, double fraction, Particle<Dual> entering) =>
        maps.Through(Part(element, 0, fraction), entering);

    /// <summary>From the ring's frame to the magnet's own.</summary>
    public static AffineMap ToMagnet(Element element) =>
        AffineMap.Shift(-element.ShiftXM, -element.ShiftYM).Then(AffineMap.Roll(element.RollRad));

    /// <summary>How much longer than the design orbit a particle's path through the element is: ∫ hx + (x′² + y′²)/2 ds.</summary>
    public static double LengtheningM(this Concatenator maps, Element element, Particle<Dual> entering)
    {
        var (toMagnet, sumM) = (ToMagnet(element), DeviceRadiation.WiggleLengtheningM(element, maps.Momentum));
        foreach (var (fraction, weight) in Nodes(element))
        {
            var local = toMagnet.Apply(Values(maps.Inside(element, fraction, entering)));
            sumM += weight * LengtheningM(element, local, maps.Momentum);
        }

        return sumM;
    }

    /// <summary>The same, if the particle had these coordinates, in the magnet's frame, all the way.</summary>
    public static double LengtheningM(Element element, Vector256<double> local, double momentum)
    {
        // Inside a solenoid the momenta are not the slopes.
        var twist = element.LengthM == 0 ? 0 : element.SolenoidKsL / (2 * element.LengthM);
        var (px, py) = (local[1] + (twist * local[2]), local[3] - (twist * local[0]));
        var slopeSquared = ((px * px) + (py * py)) / (momentum * momentum);
        return (element.BendAngleRad * local[0]) + (element.LengthM * slopeSquared / 2);
    }

    public static Vector256<double> Values(in Particle<Dual> p) => Vector256.Create(p.X.Value, p.Px.Value, p.Y.Value, p.Py.Value);

    public static Particle<Dual> At(Vector256<double> point) => (AffineMap.Identity with { Offset = point }).ToDuals();
}
