using System.Runtime.Intrinsics;
using Aia.Physics.Lattices;
using Aia.Physics.Maps;

namespace Aia.Physics.Tracking;

/// <summary>The maps that a particle meets in an element, from its entrance to its exit.</summary>
internal static class ElementPassage
{
    public const int Entrance = 1, Exit = -1;

    public static void Add(this Concatenator maps, Element element, bool apertures = false)
    {
        var (shifted, rolled) = (element.ShiftXM != 0 || element.ShiftYM != 0, element.RollRad != 0);
        var aperture = apertures ? element.Aperture : null;
        if (shifted)
        {
            maps.Linear(AffineMap.Shift(-element.ShiftXM, -element.ShiftYM));
        }

        if (rolled)
        {
            maps.Linear(AffineMap.Roll(element.RollRad));
        }

        maps.AddMap(element.Entrance.Map);
        maps.AddAperture(aperture);
        maps.AddFace(element, element.Entrance, Entrance);
        if (element.Device is null && element.SolenoidKsL == 0)
        {
            maps.AddBody(element);
        }
        else
        {
            maps.AddDeviceBody(element);
        }

        maps.AddFace(element, element.Exit, Exit);
        maps.AddAperture(element.LengthM == 0 ? null : aperture);
        maps.AddMap(element.Exit.Map);
        if (rolled)
        {
            maps.Linear(AffineMap.Roll(-element.RollRad));
        }

        if (shifted)
        {
            maps.Linear(AffineMap.Shift(element.ShiftXM, element.ShiftYM));
        }
    }

    private static void AddAperture(this Concatenator maps, Aperture? aperture)
    {
        if (aperture is not null)
        {
            maps.Nonlinear(new ApertureCheck(aperture));
        }
    }

    private static void AddMap(this Concatenator maps, LinearMap? map)
    {
        if (map is not null)
        {
            var offset = Vector256.Create(map.Offset.AsSpan()) + (maps.Delta * Vector256.Create(map.Dispersion.AsSpan()));
            maps.Linear(new(Column(map, 0), Column(map, 1), Column(map, 2), Column(map, 3), offset));
        }

        static Vector256<double> Column(LinearMap map, int i) =>
            Vector256.Create(map.Matrix[i], map.Matrix[4 + i], map.Matrix[8 + i], map.Matrix[12 + i]);
    }

    private static void AddFace(this Concatenator maps, Element element, Face face, int side)
    {
        if (element.LengthM == 0 || (element.BendAngleRad == 0 && !face.QuadrupoleFringe))
        {
            return;
        }

        var curvature = element.BendAngleRad / element.LengthM;
        var gradient = face.QuadrupoleFringe ? element.Normal(1) / element.LengthM : 0;
        if (ExactElement.IsExactBend(element))
        {
            maps.AddExactFace(element, face, side, gradient);
        }
        else if (side == Entrance)
        {
            maps.AddEdge(face, side, curvature);
            maps.AddQuadrupoleFringe(side, gradient);
        }
        else
        {
            maps.AddQuadrupoleFringe(side, gradient);
            maps.AddEdge(face, side, curvature);
        }
    }

    public static void AddQuadrupoleFringe(this Concatenator maps, int side, double gradient)
    {
        if (gradient != 0)
        {
            maps.Nonlinear(new QuadrupoleFringe(side * gradient / (12 * maps.Momentum)));
        }
    }

    private static void AddEdge(this Concatenator maps, Face face, int side, double curvature)
    {
        if (curvature == 0 || face.EdgeModel == EdgeModel.None)
        {
            return;
        }

        var (sin, cos) = Math.SinCos(face.EdgeAngleRad);
        var gapAngle = curvature * face.FullGapM * face.FringeIntegral * (1 + (sin * sin)) / cos;
        var vertical = curvature * Math.Tan(face.EdgeAngleRad - (gapAngle / maps.Momentum));
        if (face.EdgeModel == EdgeModel.ThomX)
        {
            maps.Nonlinear(new ThomXEdge(curvature, face.EdgeAngleRad - gapAngle, side / maps.Momentum));
            vertical = 0;
        }
        else if (face.EdgeModel == EdgeModel.Soleil)
        {
            vertical /= maps.Momentum;
        }

        maps.Linear(AffineMap.Uncoupled(new(1, 0, curvature * sin / cos, 1), new(1, 0, -vertical, 1)));
    }
}
