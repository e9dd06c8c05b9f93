using System.Text.Json.Nodes;
using Aia.Physics.Files;
using Aia.Physics.Lattices;
using Aia.Service.Sites.Binding;

namespace Aia.Service.Sites.Authoring;

/// <summary>Turns pytac's tables into a site. Elements are matched by their place in the ring, which their lengths confirm.</summary>
internal sealed class PytacImport
{
    private const double LengthToleranceM = 1e-4;

    /// <summary>pytac's fields are AT's polynomial coefficients: per metre, and without the factorial.</summary>
    private static readonly Dictionary<string, (string Quantity, double Scale)> Fields = new()
    {
        ["b1"] = ("K1", 1),
        ["b2"] = ("K2", 2),
        ["b3"] = ("K3", 6),
        ["a1"] = ("K1S", 1),
        ["x_kick"] = ("HKICK", 1),
        ["y_kick"] = ("VKICK", 1),
        ["x"] = ("X", 1),
        ["y"] = ("Y", 1),
    };

    private static readonly Dictionary<string, string> BeamKeys =
        new() { ["beam_current"] = "current", ["tune_x"] = "tuneX", ["tune_y"] = "tuneY", ["f"] = "rf" };

    /// <summary>pytac divides by the rigidity on the elements of these families, and on no others.</summary>
    private static readonly HashSet<string> RigidityFamilies =
        new(["hstr", "vstr", "quadrupole", "sextupole", "multipole", "bend"], StringComparer.OrdinalIgnoreCase);

    private readonly PytacTables _tables;
    private readonly ElementIndex _elements;
    private readonly SortedSet<int> _curvesUsed = [];

    private PytacImport(PytacTables tables, Lattice lattice) => (_tables, _elements) = (tables, new(lattice));

    public static SiteDraft Draft(PytacTables tables, Lattice lattice)
    {
        CheckSameRing(tables, lattice);
        var import = new PytacImport(tables, lattice);
        var draft = new SiteDraft(
            "Imported from pytac's tables. beam.current is taken to be in mA.",
            [
                [
                    "element", "quantity", "setpoint_pv", "readback_pv", "label", "scale", "offset", "polynomial", "curve", "interpolation",
                    "field", "min", "max",
                ],
            ]);
        var skipped = new List<(string Field, string Reason)>();
        foreach (var device in tables.Devices)
        {
            if (BeamKeys.TryGetValue(device.Field, out var key) && device.GetPv is not null)
            {
                draft.Beam[key] = new JsonObject { ["pv"] = device.GetPv };
            }
            else if (!Fields.ContainsKey(device.Field) || device.Element == 0)
            {
                var reason = device.Field is "b0" or "db0" ? "the bends keep the lattice's angles" : "the model has no use for them";
                skipped.Add((device.Field, reason));
            }
            else if (tables.Conversions[(device.Element, device.Field)].LastOrDefault() is { } conversion)
            {
                draft.Channels.Add(import.Channel(device, conversion));
            }
            else
            {
                skipped.Add((device.Field, "unitconv.csv has no conversion for them"));
            }
        }

        draft.Notes.AddRange(
            skipped.GroupBy(skip => skip.Reason, skip => skip.Field)
                .Select(group => $"{group.Count()} PVs ({string.Join(", ", group.Distinct())}) are left out: {group.Key}"));
        object?[][] points =
        [
            .. from id in import._curvesUsed
               from point in tables.Curves[id]
               select new object?[] { CurveName(id), point.Current, point.Strength },
        ];
        return points.Length == 0 ? draft : draft with { Excitation = [["curve", "current_A", "field"], .. points] };
    }

    private static string CurveName(int id) => $"pchip{id}";

    private static void CheckSameRing(PytacTables tables, Lattice lattice)
    {
        foreach (var (number, (row, element)) in tables.Elements.Zip(lattice.Elements).Index())
        {
            if (Math.Abs(row.LengthM - element.LengthM) > LengthToleranceM)
            {
                throw new InputException(row.Location, $"element {number + 1} is a {row.Type} of {row.LengthM} m here, "
                    + $"but {element.Name} of {element.LengthM} m in the lattice; are they of the same ring mode?");
            }
        }

        if (tables.Elements.Count != lattice.Elements.Length)
        {
            throw new InputException($"elements.csv has {tables.Elements.Count} elements, "
                + $"but the lattice has {lattice.Elements.Length}; are they of the same ring mode?");
        }
    }

    private object?[] Channel(PytacTables.Device device, PytacTables.Conversion conversion)
    {
        if (device.Element > _tables.Elements.Count)
        {
            throw new InputException(device.Location, $"there is no element {device.Element}");
        }

        var ((quantity, scale), name) = (Fields[device.Field], _elements.NameOf(device.Element - 1));
        double[] terms = conversion.Type switch { "null" => [0, 1], "poly" => [.. _tables.Polynomials[conversion.Id]], _ => [] };
        var isCurve = conversion.Type == "pchip" && _tables.Curves.Contains(conversion.Id);
        if (!isCurve && terms.Length < 2)
        {
            throw new InputException(conversion.Location, $"there is no data for the {conversion.Type} conversion {conversion.Id}");
        }

        if (quantity is "X" or "Y")
        {
            return terms is [var constant, not 0 and var slope]
                ? [name, quantity, null, device.GetPv, $"{device.Name} {quantity}", slope, constant == 0 ? null : -constant / slope]
                : throw new InputException(conversion.Location, "a BPM's conversion must be linear");
        }

        if (isCurve)
        {
            _curvesUsed.Add(conversion.Id);
        }

        var isField = conversion.Type != "null"
            && _tables.Families[device.Element].Append(_tables.Elements[device.Element - 1].Type).Any(RigidityFamilies.Contains);
        var isProportional = terms is [0, _];
        return
        [
            name, quantity, device.SetPv, device.GetPv, device.Name, isProportional ? scale * terms[1] : scale, null,
            isCurve || isProportional ? null : string.Join(' ', terms), isCurve ? CurveName(conversion.Id) : null, isCurve ? "cubic" : null,
            isField ? "yes" : null, conversion.Min, conversion.Max,
        ];
    }
}
