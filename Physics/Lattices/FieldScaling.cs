namespace Aia.Physics.Lattices;

internal static class FieldScaling
{
    /// <summary>Every field times a factor. A bend keeps its geometry, so the orbit moves.</summary>
    public static Element WithFieldScaled(this Element element, double factor) => factor == 1 ? element : (element with
    {
        NormalKnL = ImmutableArray.CreateRange(element.NormalKnL, strength => strength * factor),
        SkewKnL = ImmutableArray.CreateRange(element.SkewKnL, strength => strength * factor),
        HorizontalKickRad = element.HorizontalKickRad * factor,
        VerticalKickRad = element.VerticalKickRad * factor,
        SolenoidKsL = element.SolenoidKsL * factor,
        Device = element.Device?.WithFieldScaled(factor),
    }).WithNormal(0, (element.Normal(0) * factor) + (element.BendAngleRad * (factor - 1)));
}
