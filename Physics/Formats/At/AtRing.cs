using Aia.Physics.Files;
using Aia.Physics.Lattices;

namespace Aia.Physics.Formats.At;

/// <summary>Makes the whole ring from a file's list of elements, which may be one cell of it.</summary>
internal static class AtRing
{
    private const double EvPerGeV = 1e9;

    /// <summary>
    /// A RingParam among the elements gives the name, energy and periodicity. Each other one becomes exactly one element.
    /// </summary>
    public static Lattice Build(string path, string name, IReadOnlyList<AtElement> listed, ReadLog log)
    {
        var parameters = listed.FirstOrDefault(IsRingParam);
        AtElement[] parts = [.. listed.Where(element => !IsRingParam(element))];
        var energyEv = new[] { parameters }.Concat(parts.Where(part => part.Class == "RFCavity")).Concat(parts)
            .Select(element => element?["Energy"]).FirstOrDefault(energy => energy > 0);
        Element[] cell = [.. parts.Select(element => AtElements.Convert(element, log.Options.EnergyGeV ?? energyEv / EvPerGeV, log))];
        var cells = parameters?["Periodicity"] is { } stated and not 0 ? stated : CellsThatClose(cell, new(path), log);
        if (!double.IsInteger(cells) || cells < 1 || cells * Math.Max(1, cell.Length) > BeamLines.MaxElements)
        {
            throw new InputException(
                parameters?.Location ?? new(path),
                $"the periodicity of {cells} must be a whole number that gives at most {BeamLines.MaxElements} elements");
        }

        ImmutableArray<Element> ring = [.. Enumerable.Repeat(cell, (int)cells).SelectMany(elements => elements)];
        return new(parameters?.Name is { Length: > 0 } title ? title : name, ring) { EnergyGeV = energyEv / EvPerGeV };
    }

    private static bool IsRingParam(AtElement element) =>
        element.Class == "RingParam" || (element.Class is null && element.Fields.ContainsKey("Periodicity"));

    private static double CellsThatClose(Element[] cell, SourceLocation file, ReadLog log)
    {
        var cells = Math.Tau / Math.Abs(cell.Sum(element => element.BendAngleRad));
        if (cells is not (> 1.5 and < 1e4) || Math.Abs((cells / Math.Round(cells)) - 1) > 1e-4)
        {
            return 1;
        }

        log.Note(file, "periodicity", $"not stated; the bends make the file one of {Math.Round(cells)} cells");
        return Math.Round(cells);
    }
}
