using Aia.Physics.Lattices;
using Aia.Physics.Maps;

namespace Aia.Tests.Physics;

/// <summary>Small rings whose behaviour is known in closed form.</summary>
internal static class ModelRings
{
    public const double BetaM = 10;

    /// <summary>A rotation by the tunes at β = 10 m, after the thin elements given: with a sextupole, Hénon's map.</summary>
    public static Lattice Rotation(double tuneX, double tuneY, double alpha = 0, params Element[] kicks)
    {
        var turn = AffineMap.Uncoupled(Plane(tuneX), Plane(tuneY));
        var map = new LinearMap([.. Enumerable.Range(0, 16).Select(i => turn[i / 4, i % 4])], [0, 0, 0, 0], [0, 0, 0, 0]);
        return new("rotation", [.. kicks, new("turn", ElementKind.Matrix) { Entrance = new() { Map = map } }]);

        PlaneMap Plane(double tune)
        {
            var (sin, cos) = Math.SinCos(Math.Tau * tune);
            return new(cos + (alpha * sin), BetaM * sin, -(1 + (alpha * alpha)) / BetaM * sin, cos - (alpha * sin));
        }
    }

    public static Element Thin(int order, double strength) => new Element("kick", ElementKind.Multipole).WithNormal(order, strength);

    /// <summary>Twelve FODO cells with thick bends, quadrupoles and sextupoles.</summary>
    public static Lattice Fodo(double sextupoleK2L = 1)
    {
        Element drift = new("D", ElementKind.Drift) { LengthM = 0.4 };
        Element bend = new("B", ElementKind.Bend)
        {
            LengthM = 1.5,
            BendAngleRad = Math.Tau / 24,
            Entrance = new() { EdgeAngleRad = 0.1 },
            Exit = new() { EdgeAngleRad = 0.1 },
        };
        Element[] cell =
        [
            Magnet("QF", ElementKind.Quadrupole, 1, 0.552), drift, Magnet("SF", ElementKind.Sextupole, 2, sextupoleK2L), drift, bend, drift,
            Magnet("QD", ElementKind.Quadrupole, 1, -0.538), drift, Magnet("SD", ElementKind.Sextupole, 2, -1.5 * sextupoleK2L), drift,
            bend, drift,
            new("BPM", ElementKind.Monitor),
        ];
        return new("fodo", [.. Enumerable.Repeat(cell, 12).SelectMany(elements => elements)]);

        static Element Magnet(string name, ElementKind kind, int order, double strength) =>
            new Element(name, kind) { LengthM = 0.3 }.WithNormal(order, strength);
    }

    /// <summary>Adds a skew quadrupole, a skew octupole and steering in both planes.</summary>
    public static Lattice WithCoupling(this Lattice lattice) => lattice with
    {
        Elements = lattice.Elements.Insert(1, new("SKEW", ElementKind.Multipole)
        {
            LengthM = 0.1,
            SkewKnL = [0, 0.01, 0, 20],
            HorizontalKickRad = 1e-4,
            VerticalKickRad = -2e-4,
        }),
    };
}
