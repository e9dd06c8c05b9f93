using Aia.Physics.Lattices;
using Aia.Physics.Maps;
using MathNet.Numerics.Integration;

namespace Aia.Physics.Tracking;

/// <summary>
/// An element under the exact Hamiltonian. What that has beyond the small-angle one is weak, so in a magnet it acts at the nodes of a
/// quadrature, between exact linear maps. These are Laskar and Robutel's schemes SABA and SBAB.
/// </summary>
internal static class ExactElement
{
    /// <summary>The most betatron phase in one panel of a quadrature.</summary>
    private const double PanelPhaseRad = 1, BendPanelPhaseRad = 0.7;

    private const int MostNodes = 4, MostPanels = 64;

    /// <summary>
    /// Lobatto's rules of 2 to 5 points. Their end points cost nothing, since they merge with the drifts beside a magnet.
    /// </summary>
    private static readonly (double Place, double Weight)[][] Lobatto =
    [
        [(0, 0.5), (1, 0.5)],
        [(0, 1 / 6.0), (0.5, 4 / 6.0), (1, 1 / 6.0)],
        [(0, 1 / 12.0), (0.5 - Math.Sqrt(0.05), 5 / 12.0), (0.5 + Math.Sqrt(0.05), 5 / 12.0), (1, 1 / 12.0)],
        [(0, 0.05), (0.5 - Math.Sqrt(3 / 28.0), 49 / 180.0), (0.5, 64 / 180.0), (0.5 + Math.Sqrt(3 / 28.0), 49 / 180.0), (1, 0.05)],
    ];

    /// <summary>Gauss's rules, from 2 points up.</summary>
    private static readonly (double Place, double Weight)[][] Gauss =
    [
        .. Enumerable.Range(2, MostNodes - 1)
            .Select(count => new GaussLegendreRule(0, 1, count))
            .Select(rule => rule.Abscissas.Zip(rule.Weights).Order().ToArray()),
    ];

    /// <summary>A radius beyond a thousand kilometres counts as straight: the sector's formulas divide by the curvature.</summary>
    public static bool IsExactBend(Element element) =>
        element.Hamiltonian == Hamiltonian.Exact && element.LengthM != 0 && Math.Abs(element.BendAngleRad / element.LengthM) > 1e-6;

    /// <summary>A fraction of a thick element, without its nonlinear field.</summary>
    public static void AddExactStretch(this Concatenator maps, Element element, double fraction)
    {
        var gradient = double.Hypot(element.Normal(1), element.Skew(1));
        var phaseRad = fraction * Math.Sqrt((gradient * Math.Abs(element.LengthM)) + (element.BendAngleRad * element.BendAngleRad));
        if (IsExactBend(element))
        {
            maps.AddBend(element, fraction, phaseRad);
        }
        else if (ElementBody.HasLinearField(element) || element.BendAngleRad != 0)
        {
            maps.AddStraight(element, fraction, phaseRad);
        }
        else
        {
            maps.ExactDrift(fraction * element.LengthM);
        }
    }

    /// <summary>Turns to the pole face, crosses it, and turns back to the sector's face.</summary>
    public static void AddExactFace(this Concatenator maps, Element bend, Face face, int side, double fringeGradient)
    {
        var (curvature, isEntrance) = (bend.BendAngleRad / bend.LengthM, side == ElementPassage.Entrance);
        var angle = face.EdgeModel == EdgeModel.None ? 0 : face.EdgeAngleRad;
        var isSecondOrder = bend.HasCurvedMultipoles && face.EdgeModel != EdgeModel.None;
        if (isSecondOrder && !isEntrance)
        {
            maps.AddSecondOrderFace(bend, face);
        }

        Turn(side * angle, inField: !isEntrance);
        maps.AddQuadrupoleFringe(side, isEntrance ? 0 : fringeGradient);
        if (face.EdgeModel != EdgeModel.None)
        {
            var gapIntegralM = isSecondOrder ? 0 : face.FullGapM * face.FringeIntegral;
            maps.Nonlinear(new ExactBendFringe(side * curvature, gapIntegralM, maps.Momentum));
        }

        maps.AddQuadrupoleFringe(side, isEntrance ? fringeGradient : 0);
        Turn(-side * angle, inField: isEntrance);
        if (isSecondOrder && isEntrance)
        {
            maps.AddSecondOrderFace(bend, face);
        }

        void Turn(double angleRad, bool inField)
        {
            if (angleRad != 0 && inField)
            {
                maps.Nonlinear(new ExactWedge(angleRad, curvature, maps.Momentum));
            }
            else if (angleRad != 0)
            {
                maps.Nonlinear(new ExactTurn(angleRad, maps.Momentum));
            }
        }
    }

    /// <summary>
    /// The E2 pass has the gap as a linear lens, and a sextupole: the wedge of gradient that a turned face takes away,
    /// and the sliver of dipole that a curved one does.
    /// </summary>
    private static void AddSecondOrderFace(this Concatenator maps, Element bend, Face face)
    {
        var (curvature, (sin, cos)) = (bend.BendAngleRad / bend.LengthM, Math.SinCos(face.EdgeAngleRad));
        var gapAngle = curvature * face.FullGapM * face.FringeIntegral * (1 + (sin * sin)) / cos;
        var focusing = curvature * (Math.Tan(face.EdgeAngleRad - gapAngle) - (sin / cos));
        maps.Linear(AffineMap.Uncoupled(PlaneMap.Identity, new(1, 0, -focusing, 1)));
        var sextupole = (bend.Normal(1) / bend.LengthM * sin / cos) + (curvature * face.PoleCurvaturePerM / (2 * cos * cos * cos));
        if (sextupole != 0)
        {
            maps.Nonlinear(new SextupoleKick(-sextupole, 0));
        }
    }

    /// <summary>The excess is p⁴/8 and higher. Where the slope changes steadily, four points integrate that exactly.</summary>
    private static void AddStraight(this Concatenator maps, Element element, double fraction, double phaseRad)
    {
        var steeringRad = double.Hypot(element.HorizontalKickRad - element.Normal(0), element.VerticalKickRad + element.Skew(0));
        var rule = Lobatto[phaseRad > 0.5 ? 3 : phaseRad > 0.1 || steeringRad > 3e-3 ? 2 : phaseRad > 0.02 || steeringRad > 3e-4 ? 1 : 0];
        var (panels, passed) = (Panels(phaseRad / PanelPhaseRad), 0.0);
        for (var panel = 0; panel < panels; panel++)
        {
            foreach (var (place, weight) in rule)
            {
                var (reached, lengthM) = (fraction * (panel + place) / panels, fraction * weight / panels * element.LengthM);
                if (reached > passed)
                {
                    maps.AddLinear(element, reached - passed);
                }

                maps.Drift(-lengthM);
                maps.ExactDrift(lengthM);
                passed = reached;
            }
        }
    }

    /// <summary>A uniform field has a closed form.</summary>
    private static void AddBend(this Concatenator maps, Element bend, double fraction, double phaseRad)
    {
        var curvature = bend.BendAngleRad / bend.LengthM;
        if (!ElementBody.HasLinearField(bend) && !(bend.HasCurvedMultipoles && bend.Normal(2) != 0))
        {
            maps.Nonlinear(new ExactSector(fraction * bend.LengthM, curvature, maps.Momentum));
            return;
        }

        var panels = Panels(phaseRad / BendPanelPhaseRad);
        var nodes = phaseRad > 0.35 ? 4 : phaseRad > 0.08 ? 3 : 2;
        var passed = 0.0;
        for (var panel = 0; panel < panels; panel++)
        {
            foreach (var (place, weight) in Gauss[nodes - 2])
            {
                var (reached, share) = (fraction * (panel + place) / panels, fraction * weight / panels);
                maps.AddLinear(bend, reached - passed);
                AddCurvedMultipoles(share / 2);
                maps.Nonlinear(new CurvedPath(share * bend.BendAngleRad, maps.Momentum));
                maps.Nonlinear(new CurvedRemainder(share * bend.LengthM, share * bend.BendAngleRad, maps.Momentum));
                AddCurvedMultipoles(share / 2);
                passed = reached;
            }
        }

        maps.AddLinear(bend, fraction - passed);

        void AddCurvedMultipoles(double share)
        {
            if (bend.HasCurvedMultipoles)
            {
                maps.Nonlinear(new CurvedMultipoleKick(curvature, share * bend.Normal(1), share * bend.Normal(2) / 2));
            }
        }
    }

    private static int Panels(double wanted) => Math.Clamp((int)Math.Ceiling(wanted), 1, MostPanels);
}
