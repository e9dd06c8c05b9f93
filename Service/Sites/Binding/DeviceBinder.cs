using Aia.Physics.Devices;
using Aia.Physics.Files;
using Aia.Physics.Lattices;
using Aia.Service.Sites.Tables;

namespace Aia.Service.Sites.Binding;

/// <summary>
/// Joins the kick maps to their elements, and to the channels of their gaps and phases. A faulty device is reported and left out.
/// </summary>
internal sealed class DeviceBinder(Lattice lattice, ElementIndex elements, Findings findings)
{
    private const int MaxDevices = 1000;

    /// <summary><paramref name="drives"/> are the gaps and phases of the channel table. The devices are in ring order.</summary>
    public ImmutableArray<LiveDevice> Bind(List<KickMapRow> rows, ILookup<int, (Component Axis, Winding Winding)> drives, bool mapsAreWhole)
    {
        var rowsByElement = new SortedDictionary<int, List<KickMapRow>>();
        foreach (var row in rows)
        {
            findings.Try(() => Assign(row, rowsByElement));
        }

        // A device whose rows were refused has its error already.
        foreach (var unmapped in drives.Where(drive => mapsAreWhole && !rowsByElement.ContainsKey(drive.Key)))
        {
            findings.Error(
                unmapped.First().Winding.Location,
                $"{elements.NameOf(unmapped.Key)} has no kick map: list its maps in the table 'kickMaps'");
        }

        var devices = ImmutableArray.CreateBuilder<LiveDevice>();
        foreach (var (element, own) in rowsByElement)
        {
            if (drives.Contains(element))
            {
                findings.Try(() => devices.Add(Bind(element, own, drives[element].ToDictionary())));
            }
            else
            {
                findings.Warn(own[0].Location, $"no channel gives the GAP of {elements.NameOf(element)}, so its kick maps are unused");
            }
        }

        return devices.ToImmutable();
    }

    /// <summary>The tabulated position whose focusing is nearest to that of the lattice's own device.</summary>
    private static TabulatedMap Nearest(MovableDevice maps, InsertionDevice design) => maps.Maps.MinBy(map => double.Hypot(
        map.Device.SecondOrder.Linear.FocusX - design.SecondOrder.Linear.FocusX,
        map.Device.SecondOrder.Linear.FocusY - design.SecondOrder.Linear.FocusY))!;

    private void Assign(KickMapRow row, SortedDictionary<int, List<KickMapRow>> rowsByElement)
    {
        var found = elements.Find(row.Element);
        if (found.IsEmpty)
        {
            throw new InputException(
                row.Location, $"the lattice has no element '{row.Element}'{NearestName.Hint(row.Element, elements.Names, maxEdits: 3)}");
        }

        foreach (var element in found)
        {
            if (rowsByElement.Count >= MaxDevices && !rowsByElement.ContainsKey(element))
            {
                throw new InputException(row.Location, $"the table has more than {MaxDevices:N0} devices");
            }

            rowsByElement.TryAdd(element, []);
            if (rowsByElement[element].Find(other => (other.GapM, other.PhaseM) == (row.GapM, row.PhaseM)) is { } twin)
            {
                throw new InputException(
                    row.Location, $"{elements.NameOf(element)} has a map for this gap and phase on line {twin.Location.Line}");
            }

            rowsByElement[element].Add(row);
        }
    }

    private LiveDevice Bind(int at, List<KickMapRow> rows, Dictionary<Component, Winding> drives)
    {
        var (element, name, location) = (lattice.Elements[at], elements.NameOf(at), rows[0].Location);
        var (gap, phase) = (drives.GetValueOrDefault(Component.Gap), drives.GetValueOrDefault(Component.Phase));
        if (element.LengthM <= 0 || element.Kind is not (ElementKind.Drift or ElementKind.InsertionDevice or ElementKind.Corrector))
        {
            throw new InputException(location, $"a device takes the place of a drift of its own length, and {name} is none");
        }

        if (gap is null && rows.Exists(row => row.GapM != rows[0].GapM))
        {
            throw new InputException(location, $"{name} has maps for several gaps, but no channel gives its GAP");
        }

        var energyGeV = lattice.EnergyGeV
            ?? throw new InputException(new(location.File), "kick maps need the beam's energy: set lattice.energyGeV");
        var maps = new MovableDevice(
            [.. rows.Select(row => new TabulatedMap(row.GapM, row.PhaseM, row.Map.ToDevice(element.LengthM, energyGeV)))]);
        var plainest = maps.Maps.MinBy(map => Math.Abs(map.PhaseM))!;
        var design = element.Device is null
            ? plainest with { GapM = gap is null ? plainest.GapM : maps.RestGapM }
            : Nearest(maps, element.Device);
        if (maps.HasPhases && phase is null)
        {
            findings.Warn(location, $"no channel gives the PHASE of {name}, so it is taken as {design.PhaseM * 1e3:G6} mm");
        }

        if (!maps.FallsSteadily)
        {
            findings.Warn(location, $"the kicks of {name} are stronger at a wider gap; see that each file has its own gap");
        }

        return new(at, name, maps, gap, phase) { DesignGapM = design.GapM, DesignPhaseM = design.PhaseM };
    }
}
