using Aia.Physics.Files;
using Aia.Physics.Formats;
using Aia.Physics.Formats.KickMaps;

namespace Aia.Service.Sites.Tables;

/// <summary>One row of the table of kick maps, with its file read.</summary>
internal sealed record KickMapRow(SourceLocation Location, string Element, double GapM, double PhaseM, KickMapFile Map);

/// <summary>Reads the table that says which kick map belongs to which element, gap and phase.</summary>
internal static class KickMapTable
{
    private const int MaxRows = 10_000, MaxFiles = 2000;

    /// <summary>A gap outside these is in another unit.</summary>
    private const double NarrowestMm = 0.5, WidestMm = 1000;

    private static readonly string[] ElementNames = ["element", "device", "name"], FileNames = ["file", "kickmap", "path"];

    /// <summary>With no path, there are no maps. A faulty row is reported and left out.</summary>
    public static List<KickMapRow> Read(string? path, Findings findings)
    {
        var (rows, files, count) = (new List<KickMapRow>(), new Dictionary<string, KickMapFile?>(), 0);
        if (string.IsNullOrEmpty(path))
        {
            return rows;
        }

        using var table = Table.Open(path, ElementNames, ["gap_mm"], FileNames);
        var (element, gap, phase, file) =
            (table.Column(ElementNames), table.Column("gap_mm"), table.Column("phase_mm"), table.Column(FileNames));
        if (phase < 0 && table.Header.FirstOrDefault(name => name.StartsWith("phase", StringComparison.OrdinalIgnoreCase)) is { } unitless)
        {
            throw new InputException(table.HeaderLocation, $"the column '{unitless}' must be named phase_mm, and be in millimetres");
        }

        table.NameIgnored(findings, element, gap, phase, file);
        foreach (var row in table.Rows())
        {
            count++;
            if (count > MaxRows || files.Count >= MaxFiles)
            {
                throw row.Fault($"the table has more than {MaxRows:N0} rows or {MaxFiles:N0} files");
            }

            findings.Try(() => Add(row));
        }

        return rows;

        void Add(TableRow row)
        {
            var (name, gapMm, phaseMm) = (row.Required(element), row.Number(gap), row.OptionalNumber(phase) ?? 0);
            if (gapMm is < NarrowestMm or > WidestMm || Math.Abs(phaseMm) > WidestMm)
            {
                throw row.Fault($"the gap must be from {NarrowestMm} to {WidestMm} mm, and the phase within ±{WidestMm} mm");
            }

            var mapPath = Path.Combine(Path.GetDirectoryName(path) ?? "", row.Required(file).Replace('\\', '/'));
            if (files.TryAdd(mapPath, null))
            {
                files[mapPath] = File.Exists(mapPath)
                    ? ReadMap(mapPath, findings)
                    : throw row.Fault($"the kick map {mapPath} does not exist");
            }

            // A file that was refused has been reported.
            if (files[mapPath] is { } map)
            {
                rows.Add(new(row.Location, name, gapMm / 1e3, (phaseMm / 1e3) + 0.0, map));
            }
        }
    }

    private static KickMapFile ReadMap(string path, Findings findings)
    {
        var map = KickMapFile.Read(path);
        foreach (var (location, note) in map.Notes)
        {
            findings.Warn(location, note);
        }

        if (DeviceFiles.Doubt(map.Misfit) is { } doubt)
        {
            findings.Warn(new(path), doubt);
        }

        return map;
    }
}
