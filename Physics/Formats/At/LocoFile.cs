using System.Globalization;
using System.Text.RegularExpressions;
using Aia.Physics.Files;
using Aia.Physics.Lattices;

namespace Aia.Physics.Formats.At;

/// <summary>
/// Reads the ring in a file of LOCO, the response-matrix fit. The file holds a lattice, and the values
/// of the fitted parameters at each iteration. The line <c>FitParameters</c> or <c>FitParameters(n)</c> asks for those.
/// </summary>
internal static partial class LocoFile
{
    public const string RingVariable = "RINGData";

    private const string FitVariable = "FitParameters";

    public static bool IsItsLine(string? line) => line is null || LineName().IsMatch(line);

    public static Lattice Read(SourceLocation file, MatArray ringData, IReadOnlyList<MatArray> variables, ReadLog log)
    {
        var record = ringData.Records().First();
        List<AtElement> elements = [.. record["Lattice"].Elements().Select(fields => new AtElement(file, fields))];
        var fits = variables.FirstOrDefault(variable => variable.Name == FitVariable && variable.IsStruct)?.Records().ToList() ?? [];
        var asked = LineName().Match(log.Options.Line ?? "");
        if (asked.Groups["fit"].Success)
        {
            var number = asked.Groups["n"].Success ? int.Parse(asked.Groups["n"].Value, CultureInfo.InvariantCulture) : fits.Count;
            var fit = fits.ElementAtOrDefault(number - 1) ?? throw new InputException(file, $"holds {fits.Count} sets of {FitVariable}");
            Apply(fit, elements, file);
            log.Note(file, $"{FitVariable}({number})", "the fitted values are applied; the gains and rolls of BPMs and correctors are not");
        }
        else
        {
            var advice = fits.Count == 0
                ? ""
                : $". As a rule it holds the last fit; the line {FitVariable}(1) to ({fits.Count}) applies one";
            log.Note(file, $"{RingVariable}.Lattice", $"is read as stored, and LOCO's {FitVariable} are not applied{advice}");
        }

        var settings = new AtElement(file, record.ToDictionary(field => field.Key, field => field.Value.Value()));
        var lattice = AtRing.Build(file.File, LatticeFormat.NameOf(file.File), elements, log);
        return lattice with { EnergyGeV = lattice.EnergyGeV ?? EnergyGeV(settings["Energy"]) };
    }

    /// <summary>The Middle Layer writes it in eV or in GeV.</summary>
    private static double? EnergyGeV(double energy) => energy > 1e6 ? energy / 1e9 : energy > 0 ? energy : null;

    private static void Apply(Dictionary<string, MatArray> fit, List<AtElement> elements, SourceLocation file)
    {
        var groups = fit.GetValueOrDefault("Params") is { IsCell: true } cells ? cells.Cells().ToList() : null;
        var values = fit.GetValueOrDefault("Values")?.Numbers();
        if (groups is null || values?.Length != groups.Count)
        {
            throw new InputException(file, $"{FitVariable} must hold one of its Values for each of its Params");
        }

        foreach (var (group, value) in groups.Zip(values))
        {
            foreach (var parameter in group.IsStruct ? group.Records() : [])
            {
                Set(parameter, value, elements, file);
            }
        }
    }

    private static void Set(Dictionary<string, MatArray> parameter, double value, List<AtElement> elements, SourceLocation file)
    {
        var element = parameter.GetValueOrDefault("ElemIndex")?.Numbers() is [var index]
            ? elements.ElementAtOrDefault((int)index - 1)
            : null;
        if (element is null || parameter.GetValueOrDefault("FieldName")?.Value() is not string field)
        {
            throw new InputException(file, $"one of the {FitVariable} names no field of an element of the lattice");
        }

        // The function is MATLAB text. Only those that the toolbox's own mkparamgroup writes are known, and none is run.
        var function = parameter.GetValueOrDefault("Function") is { IsStruct: true } inline
            ? inline.Structs().FirstOrDefault()?.GetValueOrDefault("expr") as string
            : null;
        var (place, factor) = (Listed("FieldIndex"), Listed("Args"));
        element.Fields[field] = (function?.Replace(" ", "", StringComparison.Ordinal), factor) switch
        {
            ("x", _) => WithEntry(value),
            ("a*x", [var a]) => WithEntry(a * value),
            ("mksrollmat(x)", _) => AtPlacement.Roll(value),
            ("mksrollmat(-x)", _) => AtPlacement.Roll(-value),
            _ => throw Unknown(),
        };

        double[] Listed(string name) =>
            parameter.GetValueOrDefault(name) is { IsCell: true } list ? [.. list.Cells().SelectMany(cell => cell.Numbers() ?? [])] : [];

        double[] WithEntry(double entry)
        {
            var at = place is [1, >= 1 and <= ElementConversions.MaxOrder + 1] or [>= 1 and <= ElementConversions.MaxOrder + 1, 1]
                ? (int)place.Max() - 1
                : throw Unknown();
            var numbers = element.Numbers(field);
            double[] changed = [.. numbers, .. new double[Math.Max(0, at + 1 - numbers.Length)]];
            changed[at] = entry;
            return changed;
        }

        InputException Unknown() =>
            new(file, $"{element.Name}: the fit sets {field} in a way that is not read; export the fitted lattice from LOCO");
    }

    [GeneratedRegex(@"^(RINGData(\.Lattice)?|(?<fit>FitParameters)(\((?<n>[0-9]{1,6})\))?)$", RegexOptions.IgnoreCase)]
    private static partial Regex LineName();
}
