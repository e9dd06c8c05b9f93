using Aia.Physics.Files;
using Aia.Physics.Lattices;
using Aia.Service.Sites.Tables;

namespace Aia.Service.Sites.Binding;

/// <summary>Joins the channel table's rows to the lattice's elements and to their curves. A faulty row is reported and left out.</summary>
internal sealed class ChannelBinder(
    Lattice lattice,
    ElementIndex elements,
    ExcitationTable curves,
    Dictionary<string, (double Value, SourceLocation Location)> reference,
    Findings findings)
{
    /// <summary>Each suggestion compares a name with every other, so a table for the wrong ring gets only a few.</summary>
    private const int MaxHints = 20;

    private const int MaxWindings = 1_000_000;

    private readonly List<List<ChannelRow>> _rowsByInput = [];
    private readonly Dictionary<string, int> _inputByPv = [];
    private readonly Dictionary<(int Element, Quantity Quantity, string Winding), ChannelRow> _claims = [];
    private readonly List<(int Element, Quantity Quantity, Winding Winding)> _windings = [];
    private readonly List<(int Element, Component Plane, BpmPlane Reading)> _bpmPlanes = [];
    private readonly List<(int Element, Component Axis, Winding Winding)> _deviceDrives = [];

    /// <summary>The rows of each input, by its index.</summary>
    public IReadOnlyList<IReadOnlyList<ChannelRow>> RowsByInput => _rowsByInput;

    /// <summary>The gaps and phases, by element.</summary>
    public ILookup<int, (Component Axis, Winding Winding)> DeviceDrives =>
        _deviceDrives.ToLookup(drive => drive.Element, drive => (drive.Axis, drive.Winding));

    public void Add(ChannelRow row)
    {
        var found = elements.Find(row.Element);
        if (found.IsEmpty)
        {
            throw new InputException(row.Location, $"the lattice has no element '{row.Element}'{Hint(row.Element, elements.Names)}");
        }

        Claim(row, found);
        var input = InputOf(row);
        if (row.Quantity.Kind == InputKind.Bpm)
        {
            _bpmPlanes.Add((found[0], row.Quantity.Component, BpmPlaneOf(row, found, input)));
        }
        else if (row.Quantity.IsPosition)
        {
            var drive = DriveOf(row, lattice.Elements[found[0]], input);
            _deviceDrives.AddRange(found.Select(element => (element, row.Quantity.Component, drive)));
        }
        else
        {
            _windings.AddRange([.. found.Select(element => (element, row.Quantity, WindingOf(row, lattice.Elements[element], input)))]);
        }

        if (input == _rowsByInput.Count)
        {
            _rowsByInput.Add([]);
            _inputByPv[row.Pv] = _inputByPv[row.SetpointPv ?? row.Pv] = input;
        }

        _rowsByInput[input].Add(row);
    }

    /// <summary>The current at which the lattice was calibrated, by input.</summary>
    public Dictionary<int, double> ReferenceValues()
    {
        var values = new Dictionary<int, double>();
        foreach (var (pv, (value, location)) in reference)
        {
            if (_inputByPv.TryGetValue(pv, out var input))
            {
                values[input] = value;
            }
            else
            {
                findings.Warn(location, $"no channel has the PV '{pv}', so its reference value is unused");
            }
        }

        return values;
    }

    public ImmutableArray<Magnet> Magnets(Dictionary<int, double> referenceValues)
    {
        var magnets = ImmutableArray.CreateBuilder<Magnet>();
        foreach (var group in _windings.GroupBy(bound => (bound.Element, bound.Quantity), bound => bound.Winding))
        {
            var magnet = new Magnet(group.Key.Element, group.Key.Quantity, [.. group]);
            var isRelative = magnet.Windings.Any(winding => referenceValues.ContainsKey(winding.Input));
            magnets.Add(magnet);
            findings.Try(() => magnets[^1] = isRelative ? MakeRelative(magnet, referenceValues) : magnet);
        }

        return magnets.ToImmutable();
    }

    /// <summary>In ring order.</summary>
    public ImmutableArray<Bpm> Bpms() =>
    [
        .. _bpmPlanes.GroupBy(bound => bound.Element).OrderBy(group => group.Key).Select(group => new Bpm(
            group.Key,
            elements.NameOf(group.Key),
            group.FirstOrDefault(bound => bound.Plane == Component.X).Reading,
            group.FirstOrDefault(bound => bound.Plane == Component.Y).Reading)),
    ];

    /// <summary>Correctors and skew magnets rest near zero, where a ratio would only magnify noise, so they take the difference.</summary>
    private static bool TakesRatio(Quantity quantity, Element element) =>
        quantity.Kind != InputKind.Corrector && quantity.Component != Component.Skew && quantity.Of(element) != 0;

    private static BpmPlane BpmPlaneOf(ChannelRow row, ImmutableArray<int> found, int input) => found.Length > 1
        ? throw new InputException(
            row.Location, $"{found.Length} elements are named '{row.Element}', but a BPM is one: write {row.Element}#1 for the first")
        : new(
            input,
            row.Scale ?? throw new InputException(row.Location, "a BPM needs a scale to metres: 0.001 if its PV is in mm"),
            row.Offset);

    private void Claim(ChannelRow row, ImmutableArray<int> found)
    {
        if (_claims.Count + found.Length > MaxWindings)
        {
            throw new InputException(new(row.Location.File), $"the table binds more than {MaxWindings:N0} strengths");
        }

        foreach (var element in found)
        {
            var key = (element, row.Quantity, row.Quantity.IsPosition ? "" : row.Winding);
            if (!_claims.TryAdd(key, row))
            {
                var advice = row.Quantity.IsPosition ? "" : "; if these are separate windings, name them in a 'winding' column";
                throw new InputException(
                    row.Location,
                    $"{row.Quantity} of {elements.NameOf(element)} is bound twice, here and on line {_claims[key].Location.Line}{advice}");
            }
        }
    }

    /// <summary>The input that already has this row's PVs, or else the next index.</summary>
    private int InputOf(ChannelRow row)
    {
        var pv = _inputByPv.ContainsKey(row.Pv) ? row.Pv : row.SetpointPv ?? row.Pv;
        if (!_inputByPv.TryGetValue(pv, out var input))
        {
            return _rowsByInput.Count;
        }

        var first = _rowsByInput[input][0];
        if (row.Quantity.Kind == InputKind.Bpm
            || ((row.Quantity.IsPosition || first.Quantity.IsPosition) && row.Quantity != first.Quantity))
        {
            throw new InputException(row.Location, $"{pv} is already {first.Quantity} of {first.Element}, on line {first.Location.Line}");
        }

        return (first.Pv, first.SetpointPv) == (row.Pv, row.SetpointPv)
            ? input
            : throw new InputException(
                row.Location,
                $"{pv} has another setpoint or readback on line {first.Location.Line}; the rows of one supply need the same pair");
    }

    private Winding WindingOf(ChannelRow row, Element element, int input)
    {
        if (row.PerMetre && element.LengthM == 0)
        {
            throw new InputException(row.Location, $"{element.Name} has no length, so it needs the integrated quantity {row.Quantity}");
        }

        var rigidity = !row.IsField ? 1
            : lattice.EnergyGeV is { } energyGeV ? Rigidity.TeslaMetres(energyGeV)
            : throw new InputException(new(row.Location.File), "a field needs the beam's energy: set lattice.energyGeV");
        return new(
            input,
            CurveOf(row, element),
            row.Offset,
            (row.Scale ?? 1) * (row.PerMetre ? element.LengthM : 1) / rigidity,
            row.IsField,
            row.Location);
    }

    private Winding DriveOf(ChannelRow row, Element element, int input) => row switch
    {
        { Scale: null, Curve: null, Polynomial: [] } =>
            throw new InputException(row.Location, $"a {row.Quantity} needs a scale to metres: 0.001 if its PV is in mm"),
        { IsField: true } => throw new InputException(row.Location, $"a {row.Quantity} is no field, so 'field' must be empty"),
        _ => WindingOf(row, element, input),
    };

    private Curve CurveOf(ChannelRow row, Element element)
    {
        if (row.Polynomial.Length > 0 || (row.Scale is not null && row.Curve is null))
        {
            return row.Polynomial.Length > 0 ? Curve.OfPolynomial(row.Polynomial) : Curve.Identity;
        }

        var name = row.Curve ?? (curves.Has(row.Element) ? row.Element : element.Name);
        if (curves.Has(name))
        {
            return curves.Get(name, row.IsCubic) ?? Curve.Identity;
        }

        // A ratio needs no calibration: with no curve, the strength goes with the current.
        var hasReference = reference.ContainsKey(row.Pv) || reference.ContainsKey(row.SetpointPv ?? row.Pv);
        return row.Curve is null && hasReference && TakesRatio(row.Quantity, element)
            ? Curve.Identity
            : throw new InputException(row.Location, row.Curve is null
                ? $"{element.Name} has no scale, polynomial or excitation curve"
                : $"the excitation table has no curve '{name}'{Hint(name, curves.Names)}");
    }

    private Magnet MakeRelative(Magnet magnet, Dictionary<int, double> referenceValues)
    {
        var (element, location) = (lattice.Elements[magnet.Element], magnet.Windings[0].Location);
        var atReference = magnet.Windings.Sum(winding => referenceValues.TryGetValue(winding.Input, out var value)
            ? winding.Strength(value)
            : throw new InputException(
                winding.Location, $"another winding of {element.Name} has a reference current, so this one needs one too"));
        if (!TakesRatio(magnet.Quantity, element))
        {
            return magnet with { Offset = magnet.Quantity.Of(element) - atReference };
        }

        return atReference != 0
            ? magnet with { Gain = magnet.Quantity.Of(element) / atReference }
            : throw new InputException(location, $"{element.Name} is powered in the lattice, but its reference current gives no strength");
    }

    private string Hint(string name, IEnumerable<string> names) =>
        findings.ErrorCount < MaxHints ? NearestName.Hint(name, names, maxEdits: 3) : "";
}
