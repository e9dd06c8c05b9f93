using Aia.Physics.Files;
using Aia.Physics.Formats.Elegant;
using Aia.Physics.Lattices;

namespace Aia.Physics.Formats;

/// <summary>A ring as read from a file. Reading never runs anything from the file.</summary>
internal sealed record LatticeFile
{
    private LatticeFile(Lattice lattice, ReadLog log) => (Lattice, Notes, Files) = (lattice, log.Notes(), [.. log.Files]);

    /// <summary>The ring.</summary>
    public Lattice Lattice { get; }

    /// <summary>What was approximated or ignored, each with its file and line.</summary>
    public ImmutableArray<string> Notes { get; }

    /// <summary>Every file that was read.</summary>
    internal ImmutableArray<string> Files { get; }

    /// <summary>Reads a lattice, in the format that its extension names.</summary>
    /// <exception cref="InputException">The file is faulty, passes a limit, or has an element that cannot be modelled.</exception>
    public static LatticeFile Read(string path, LatticeFileOptions options)
    {
        if (options.EnergyGeV is not (null or > 0 and < 1e6))
        {
            throw new InputException($"The energy must be a positive number of GeV, not {options.EnergyGeV}.");
        }

        var log = new ReadLog(options);
        var lattice = Path.GetExtension(path).ToLowerInvariant() switch
        {
            ".lte" or ".new" => ElegantReader.Read(path, log),
            _ => throw new InputException(new(path), "has no known extension; a lattice is an elegant .lte file"),
        };
        log.ThrowIfAnyRefused();
        return lattice.Elements.IsEmpty
            ? throw new InputException(new(path), $"{lattice.Name} has no elements")
            : new(lattice with { EnergyGeV = options.EnergyGeV ?? lattice.EnergyGeV }, log);
    }
}
