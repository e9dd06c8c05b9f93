using Aia.Physics.Files;
using Aia.Physics.Lattices;

namespace Aia.Physics.Formats;

/// <summary>A ring as read from a file. Reading never runs anything from the file.</summary>
public sealed record LatticeFile
{
    private const double BendToleranceRad = 1e-4;

    private LatticeFile(Lattice lattice, ReadLog log) => (Lattice, Notes, Files) = (lattice, log.Notes(), [.. log.Files]);

    /// <summary>The ring.</summary>
    public Lattice Lattice { get; }

    /// <summary>What was approximated or ignored, each with its file and line.</summary>
    public ImmutableArray<string> Notes { get; }

    /// <summary>Every file that was read.</summary>
    internal ImmutableArray<string> Files { get; }

    /// <summary>Reads a lattice, in the format that its extension or its content shows.</summary>
    /// <exception cref="InputException">The file is faulty, passes a limit, or has an element that cannot be modelled.</exception>
    public static LatticeFile Read(string path, LatticeFileOptions options)
    {
        if (options.EnergyGeV is not (null or > 0 and < 1e6))
        {
            throw new InputException($"The energy must be a positive number of GeV, not {options.EnergyGeV}.");
        }

        var log = new ReadLog(options);
        var lattice = LatticeFormat.ReaderOf(path)(path, log);
        log.ThrowIfAnyRefused(restCloses: CellsPerTurn(lattice) is not null);
        Check(lattice, new(path), log);
        return new(lattice with { EnergyGeV = options.EnergyGeV ?? lattice.EnergyGeV }, log);
    }

    private static void Check(Lattice lattice, SourceLocation file, ReadLog log)
    {
        if (lattice.Elements.IsEmpty)
        {
            throw new InputException(file, $"{lattice.Name} has no elements");
        }

        static bool Overflows(Element element) => !double.IsFinite(
            element.LengthM + element.HorizontalKickRad + element.VerticalKickRad + element.NormalKnL.Sum() + element.SkewKnL.Sum());

        if (lattice.Elements.FirstOrDefault(Overflows) is { } faulty)
        {
            throw new InputException(file, $"{faulty.Name} has a length or a strength that overflows");
        }

        var bendRad = TotalBendRad(lattice);
        if (Math.Abs(Math.Abs(bendRad) - Math.Tau) > BendToleranceRad)
        {
            var total = FormattableString.Invariant($"{bendRad:F6} rad ({double.RadiansToDegrees(bendRad):F3}°)");
            var meaning = CellsPerTurn(lattice) is > 1 and var cells
                ? $": it is one cell of {cells}, and the results are for that cell"
                : "";
            log.Note(file, lattice.Name, $"the total bend is {total}, not 2π{meaning}");
        }
    }

    private static double TotalBendRad(Lattice lattice) =>
        lattice.Elements.Sum(element => element.BendAngleRad * Math.Cos(element.RollRad));

    /// <summary>Null unless a whole number of them makes a turn.</summary>
    private static int? CellsPerTurn(Lattice lattice)
    {
        var cells = Math.Tau / Math.Abs(TotalBendRad(lattice));
        return cells is > 0.5 and < 1e4 && Math.Abs(cells - Math.Round(cells)) < 0.01 ? (int)Math.Round(cells) : null;
    }
}
