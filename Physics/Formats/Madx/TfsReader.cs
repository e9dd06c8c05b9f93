using System.Globalization;
using Aia.Physics.Files;
using Aia.Physics.Lattices;

namespace Aia.Physics.Formats.Madx;

/// <summary>Reads a ring from the TFS table of MAD-X's TWISS command. A column that is absent is unknown, not zero.</summary>
internal sealed class TfsReader(string path, ReadLog log)
{
    /// <summary>The table's default is ten significant digits.</summary>
    private const double GapToleranceM = 1e-5;

    private readonly Dictionary<string, string> _header = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, int> _columns = new(StringComparer.OrdinalIgnoreCase);
    private readonly List<Row> _rows = [];

    public static Lattice Read(string path, ReadLog log) => new TfsReader(path, log).Read();

    /// <summary>Words, and quoted text without its quotes.</summary>
    private static string[] Cells(string line) =>
        [.. line.Split('"')
            .SelectMany((part, index) => index % 2 == 1 ? [part] : part.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries))];

    /// <summary>The columns without which an element is unknown, and those that only refine it.</summary>
    private static (string[] Needed, string[] Optional) ColumnsOf(string type) => type switch
    {
        "sbend" or "rbend" => (["ANGLE", "K1L", "E1", "E2"], ["K2L", "TILT", "HGAP", "FINT", "FINTX"]),
        "quadrupole" => (["K1L"], ["K1SL", "TILT"]),
        "sextupole" => (["K2L"], ["K2SL", "TILT"]),
        "octupole" => (["K3L"], ["K3SL", "TILT"]),
        "multipole" => (["K1L", "K2L"], ["K0L", "K3L", "K4L", "K1SL", "K2SL", "TILT"]),
        "dipedge" => (["E1", "H1"], ["HGAP", "FINT", "TILT"]),
        "hkicker" or "vkicker" or "kicker" or "tkicker" => ([], ["HKICK", "VKICK"]),
        "solenoid" => (["KSI"], []),
        "srotation" => (["ANGLE"], []),
        _ => ([], []),
    };

    private Lattice Read()
    {
        ReadRows();
        if (Array.Find(["NAME", "KEYWORD", "S", "L"], column => !_columns.ContainsKey(column)) is { } missing)
        {
            throw new InputException(new(path), $"the table has no {missing} column; write it with all of TWISS's default columns");
        }

        Element[] listed = [.. _rows.Select(Convert)];
        double[] places = [.. _rows.Select(row => Number(row, "S"))];

        // S is each element's exit, unless TWISS had its CENTRE flag.
        var before = Misfits(0.5) < Misfits(1) ? 0.5 : 1;
        var (elements, endM) = (ImmutableArray.CreateBuilder<Element>(), places.Length > 0 ? Math.Min(0, places[0]) : 0);
        for (var i = 0; i < listed.Length; i++)
        {
            Fill(places[i] - (before * listed[i].LengthM), listed[i].Name, _rows[i].Location);
            elements.Add(listed[i]);
            endM = places[i] + ((1 - before) * listed[i].LengthM);
        }

        Fill(Header("LENGTH") ?? endM, "the end of the ring", new(path));

        // 1 GeV is what MAD-X writes when no energy was given.
        return new(_header.GetValueOrDefault("SEQUENCE", LatticeFormat.NameOf(path)), elements.DrainToImmutable())
        {
            EnergyGeV = Header("ENERGY") is > 0 and not 1 and var energy ? energy : null,
        };

        int Misfits(double share) => Enumerable.Range(1, Math.Max(0, listed.Length - 1))
            .Select(i => places[i] - places[i - 1] - (share * listed[i].LengthM) - ((1 - share) * listed[i - 1].LengthM))
            .Count(gapM => Math.Abs(gapM) > GapToleranceM);

        void Fill(double startM, string name, SourceLocation location)
        {
            if (startM - endM < -GapToleranceM)
            {
                throw new InputException(location, $"{name} overlaps the row before it by {endM - startM:G4} m");
            }

            if (startM - endM > GapToleranceM)
            {
                log.Note(
                    location, name, "rows are missing before it; the gap is taken as a drift, which is wrong if a magnet was not selected");
                elements.Add(new("drift", ElementKind.Drift) { LengthM = startM - endM });
            }
        }
    }

    private void ReadRows()
    {
        var (reader, number) = (new StringReader(log.Open(path)), 0);
        while (reader.ReadLine() is { } line)
        {
            var location = new SourceLocation(path, ++number);
            switch (Cells(line.TrimEnd('\x1a', '\0')))
            {
                case [] or [['$' or '#' or '!', ..], ..] when !line.TrimStart().StartsWith('"'):
                    break;
                case ["@", var name, _, var value, ..]:
                    _header[name] = value;
                    break;
                case ["@", ..]:
                    break;
                case ["*", .. var names]:
                    if (_columns.Count > 0 || !names.All(name => _columns.TryAdd(name, _columns.Count)))
                    {
                        throw new InputException(location, "a column is named twice");
                    }

                    break;
                case var cells:
                    _rows.Add(cells.Length == _columns.Count ? new(cells, location) : throw new InputException(
                        location, $"this row has {cells.Length} cells, but the table has {_columns.Count} columns"));
                    break;
            }
        }
    }

    private Element Convert(Row row)
    {
        var (name, type) = (row.Cells[_columns["NAME"]], row.Cells[_columns["KEYWORD"]].ToLowerInvariant());
        var (needed, optional) = ColumnsOf(type);
        if (Array.Find(needed, column => !_columns.ContainsKey(column)) is { } missing)
        {
            throw new InputException(row.Location, $"the table has no {missing} column, which the {type} {name} needs");
        }

        foreach (var column in optional.Where(column => !_columns.ContainsKey(column)))
        {
            log.Note(row.Location, name, $"the table has no {column} column, so it is taken as 0");
        }

        var numbers = new Dictionary<string, double[]> { ["l"] = [Number(row, "L")] };
        foreach (var column in needed.Concat(optional).Where(column => _columns.ContainsKey(column) && column is not ['K', .., 'L']))
        {
            numbers[column == "H1" ? "h" : column.ToLowerInvariant()] = [Number(row, column)];
        }

        if (type is "sbend" or "rbend" or "quadrupole" or "sextupole" or "octupole" or "multipole")
        {
            (numbers["knl"], numbers["ksl"], numbers["lrad"]) = (Strengths(row, "L"), Strengths(row, "SL"), [Number(row, "LRAD")]);
        }

        if (type == "rfcavity")
        {
            Array.ForEach(["volt", "freq", "harmon", "lag"], column => numbers[column] = [Number(row, column)]);
        }

        if (type is "sbend" or "rbend")
        {
            // K0L is the whole field, or 0 if K0 was not set. An RBEND's row already holds the arc and the faces of a sector bend.
            (numbers["k0"], numbers["knl"][0], type) = ([numbers["l"][0] == 0 ? 0 : numbers["knl"][0] / numbers["l"][0]], 0, "sbend");
        }

        // The table does not hold what these do.
        return type is "matrix" or "elseparator" or "crabcavity" or "beambeam" or "wire" or "nllens" or "rfmultipole" or "xrotation"
            or "yrotation" or "translation"
            ? log.Unmodelled(row.Location, name, type, numbers["l"][0])
            : MadxElements.Convert(new(name, type, row.Location, numbers), rbendLengthIsChord: false, log);
    }

    private double[] Strengths(Row row, string suffix) => [.. Enumerable.Range(0, 21).Select(order => Number(row, $"K{order}{suffix}"))];

    private double Number(Row row, string column) => !_columns.TryGetValue(column, out var at) ? 0
        : double.TryParse(row.Cells[at], NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            && double.IsFinite(number) ? number
        : throw new InputException(row.Location, $"{column} is not a number");

    private double? Header(string name) =>
        double.TryParse(_header.GetValueOrDefault(name), NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            && double.IsFinite(number)
            ? number
            : null;

    private sealed record Row(string[] Cells, SourceLocation Location);
}
