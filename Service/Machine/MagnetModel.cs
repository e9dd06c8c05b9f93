using Aia.Physics.Lattices;
using Aia.Service.Sites;
using Aia.Service.Sites.Binding;

namespace Aia.Service.Machine;

/// <summary>Turns supply values and gaps into the strengths of a lattice.</summary>
internal static class MagnetModel
{
    /// <summary>Far beyond any magnet of a low order, and far from overflow.</summary>
    private const double LargestStrength = 1e30;

    /// <summary>
    /// <paramref name="values"/> has one for each input. Where it is NaN, a magnet keeps the lattice's strength,
    /// or takes that supply's design value if it has other windings.
    /// </summary>
    public static Lattice Excite(Site site, Lattice lattice, double[] values, double? energyGeV = null)
    {
        var fieldFactor = energyGeV is null
            ? 1
            : Rigidity.TeslaMetres(site.Lattice.EnergyGeV!.Value) / Rigidity.TeslaMetres(energyGeV.Value);
        double[] filled = [.. values.Select((value, input) => double.IsNaN(value) ? site.Inputs[input].DesignValue : value)];
        var elements = lattice.Elements.ToBuilder();
        foreach (var magnet in site.Magnets)
        {
            if (magnet.Windings.Length > 1 || !double.IsNaN(values[magnet.Windings[0].Input]))
            {
                var strength = magnet.Strength(filled, fieldFactor);
                elements[magnet.Element] = magnet.Quantity.With(
                    elements[magnet.Element], Math.Abs(strength) < LargestStrength ? strength : LargestStrength);
            }
        }

        foreach (var device in site.Devices)
        {
            elements[device.Element] = DeviceModel.Place(device, elements[device.Element], values, fieldFactor);
        }

        return lattice with { Elements = elements.DrainToImmutable() };
    }
}
