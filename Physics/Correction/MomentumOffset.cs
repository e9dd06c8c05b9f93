using Aia.Physics.Lattices;

namespace Aia.Physics.Correction;

internal static class MomentumOffset
{
    /// <summary>
    /// The ring as a beam at <paramref name="delta"/> sees it, with that momentum as the new reference: every field is weaker by 1 + δ.
    /// Only the weak focusing of the bends' bodies, and matrix elements, keep their values.
    /// </summary>
    public static Lattice SeenAt(this Lattice lattice, double delta)
    {
        var scale = 1 / (1 + delta);
        return delta == 0 ? lattice : lattice.Map(Weaken);

        Element Weaken(Element element) => element switch
        {
            { NormalKnL: [], SkewKnL: [], BendAngleRad: 0, HorizontalKickRad: 0, VerticalKickRad: 0, SolenoidKsL: 0, Device: null } =>
                element,
            { BendAngleRad: 0 } => element.WithFieldScaled(scale),
            _ => element.WithFieldScaled(scale) with { Entrance = WeakenEdge(element.Entrance), Exit = WeakenEdge(element.Exit) },
        };

        Face WeakenEdge(Face face) => face with
        {
            EdgeAngleRad = Math.Atan(Math.Tan(face.EdgeAngleRad) * scale),
            FringeIntegral = face.FringeIntegral * scale * scale,
        };
    }
}
