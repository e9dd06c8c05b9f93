using Aia.Physics.Devices;

namespace Aia.Service.Sites.Binding;

/// <summary>An insertion device whose gap or phase is read from the machine. A winding turns its PV's value into metres.</summary>
/// <param name="Element">The drift, or the lattice's own device, whose place it takes.</param>
/// <param name="Name">That element's.</param>
/// <param name="Maps">Scaled to the element's length and the design energy.</param>
/// <param name="Gap">Null for a device of fixed gap.</param>
/// <param name="Phase">Null for a planar device.</param>
internal sealed record LiveDevice(int Element, string Name, MovableDevice Maps, Winding? Gap, Winding? Phase)
{
    /// <summary>Open, unless the gap is fixed or the lattice has the device closed.</summary>
    public required double DesignGapM { get; init; }

    public required double DesignPhaseM { get; init; }

    public IEnumerable<Winding> Windings => new[] { Gap, Phase }.OfType<Winding>();

    /// <summary><paramref name="values"/> has one for each input. Where it is NaN, the design's position is taken.</summary>
    public (double GapM, double PhaseM) PositionAt(Func<int, double> values)
    {
        return (Metres(Gap, DesignGapM), Metres(Phase, DesignPhaseM));

        double Metres(Winding? winding, double designM) =>
            winding?.Strength(values(winding.Input)) is { } metres && !double.IsNaN(metres) ? metres : designM;
    }
}
