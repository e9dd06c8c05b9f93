using System.Globalization;
using System.Text.RegularExpressions;
using Aia.Physics.Lattices;

namespace Aia.Service.Sites.Binding;

internal enum Component
{
    Normal,
    Skew,
    Angle,
    HorizontalKick,
    VerticalKick,
    X,
    Y,
    Gap,
    Phase,
}

/// <summary>What a channel sets or reads on an element. Strengths are integrated, as in <see cref="Element"/>.</summary>
internal readonly partial record struct Quantity(Component Component, int Order = 0)
{
    public const string Spellings =
        "K1L, K2L… (integrated), K1, K2… (per metre), K1SL, K1S… (skew), ANGLE, HKICK, VKICK, GAP, PHASE, X or Y";

    public InputKind Kind => (Component, Order) switch
    {
        (Component.X or Component.Y, _) => InputKind.Bpm,
        (Component.Gap, _) => InputKind.Gap,
        (Component.Phase, _) => InputKind.Phase,
        (Component.Angle, _) => InputKind.Dipole,
        (_, 0) => InputKind.Corrector,
        (Component.Normal, 1) => InputKind.Quadrupole,
        (Component.Skew, 1) => InputKind.SkewQuadrupole,
        (Component.Normal, 2) => InputKind.Sextupole,
        _ => InputKind.Multipole,
    };

    /// <summary>Whether it is a place in metres, of the beam or of a device's jaws, and not a strength.</summary>
    public bool IsPosition => Component is Component.X or Component.Y or Component.Gap or Component.Phase;

    public static (Quantity Quantity, bool PerMetre)? Parse(string text) => text.ToUpperInvariant() switch
    {
        "X" => (new(Component.X), false),
        "Y" => (new(Component.Y), false),
        "GAP" => (new(Component.Gap), false),
        "PHASE" => (new(Component.Phase), false),
        "ANGLE" => (new(Component.Angle), false),
        "HKICK" => (new(Component.HorizontalKick), false),
        "VKICK" => (new(Component.VerticalKick), false),
        var name when Multipole().Match(name) is { Success: true, Groups: var parts } => (
            new(parts["skew"].Success ? Component.Skew : Component.Normal, int.Parse(parts["order"].Value, CultureInfo.InvariantCulture)),
            !parts["integrated"].Success),
        _ => null,
    };

    /// <summary>The strength that a straight magnet is there for; null for other elements, and for a magnet that is off.</summary>
    public static Quantity? MainOf(Element element)
    {
        int[] orders = element.Kind switch
        {
            ElementKind.Quadrupole => [1],
            ElementKind.Sextupole => [2],
            ElementKind.Multipole when element.BendAngleRad == 0 => [1, 2, 3],
            _ => [],
        };
        return orders.Where(order => element.Normal(order) != 0)
            .Select(order => (Quantity?)new Quantity(Component.Normal, order)).FirstOrDefault();
    }

    /// <summary>The strength that an element has; 0 for a position.</summary>
    public double Of(Element element) => Component switch
    {
        Component.Normal => element.Normal(Order),
        Component.Skew => element.Skew(Order),
        Component.Angle => element.BendAngleRad + element.Normal(0),
        Component.HorizontalKick => element.HorizontalKickRad,
        Component.VerticalKick => element.VerticalKickRad,
        _ => 0,
    };

    public Element With(Element element, double strength) => strength == Of(element) ? element : Component switch
    {
        Component.Normal => element.WithNormal(Order, strength),
        Component.Skew => element.WithSkew(Order, strength),
        Component.Angle => element.WithNormal(0, strength - element.BendAngleRad),
        Component.HorizontalKick => element with { HorizontalKickRad = strength },
        Component.VerticalKick => element with { VerticalKickRad = strength },
        _ => element,
    };

    public override string ToString() => Component switch
    {
        Component.Normal => $"K{Order}L",
        Component.Skew => $"K{Order}SL",
        Component.HorizontalKick => "HKICK",
        Component.VerticalKick => "VKICK",
        _ => Component.ToString().ToUpperInvariant(),
    };

    [GeneratedRegex("^K(?<order>1?[0-9]|20)(?<skew>S)?(?<integrated>L)?$")]
    private static partial Regex Multipole();
}
