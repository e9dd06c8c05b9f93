using System.Text.RegularExpressions;
using Aia.Physics.Lattices;
using Aia.Service.Sites.Binding;

namespace Aia.Service.Sites.Authoring;

/// <summary>
/// Invents a supply for every magnet of a lattice, and two PVs for every BPM, so that it runs before its real tables are at hand.
/// </summary>
internal static partial class StarterSite
{
    private const double DesignCurrentA = 100;
    private const double CorrectorRadPerA = 1e-4;
    private const double SkewPerMetrePerA = 1e-3;
    private const int LongestNameInPv = 32;

    public static SiteDraft Draft(Lattice lattice)
    {
        var (elements, devices) = (new ElementIndex(lattice), new HashSet<string>());
        List<object?[]> channels = [["element", "quantity", "setpoint_pv", "readback_pv", "scale"]];
        foreach (var (at, element) in lattice.Elements.Index())
        {
            foreach (var (quantity, scale) in Channels(element))
            {
                var name = elements.NameOf(at);
                var plain = NotInPvNames().Replace(name.Replace('#', '-'), "_");
                var device = plain.Length <= LongestNameInPv && devices.Add($"{plain}:{quantity}")
                    ? $"RING:{plain}:{quantity}"
                    : $"RING:E:{at + 1}:{quantity}";
                channels.Add(
                    quantity.Kind == InputKind.Bpm
                        ? [name, $"{quantity}", null, device, scale]
                        : [name, $"{quantity}", $"{device}:SP", $"{device}:RB", scale]);
            }
        }

        return new($"A starter site. Its PV names are invented, and each magnet has its design strength at {DesignCurrentA} A.", channels);
    }

    /// <summary>Bends are left alone: their gradients seldom have supplies of their own.</summary>
    private static IEnumerable<(Quantity Quantity, double Scale)> Channels(Element element) => element.Kind switch
    {
        ElementKind.Monitor => [(new(Component.X), 1e-3), (new(Component.Y), 1e-3)],
        ElementKind.Corrector => [(new(Component.HorizontalKick), CorrectorRadPerA), (new(Component.VerticalKick), CorrectorRadPerA)],
        ElementKind.Quadrupole when element.Normal(1) == 0 => [(new(Component.Skew, 1), SkewPerMetrePerA)],
        _ when Quantity.MainOf(element) is { } main => [(main, main.Of(element) / DesignCurrentA)],
        _ => [],
    };

    [GeneratedRegex("[^A-Za-z0-9_-]")]
    private static partial Regex NotInPvNames();
}
