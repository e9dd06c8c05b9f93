using Aia.Physics.Files;
using Aia.Physics.Lattices;

namespace Aia.Physics.Formats.Writers;

/// <summary>A file that is to be written.</summary>
/// <param name="Name">Without a folder.</param>
/// <param name="Text">Its content.</param>
internal sealed record ExportedFile(string Name, string Text);

/// <summary>A ring in one of the formats that can be written.</summary>
/// <param name="Lattice">The lattice file.</param>
/// <param name="Companions">The kick maps that it names. They belong beside it.</param>
/// <param name="Notes">What the format could not hold, or holds in another way.</param>
internal sealed record LatticeExport(ExportedFile Lattice, ImmutableArray<ExportedFile> Companions, ImmutableArray<string> Notes)
{
    /// <summary>The extension of <paramref name="fileName"/> decides the format. The title and the remarks head the file.</summary>
    /// <exception cref="InputException">No format has that extension, or it needs an energy that the ring lacks.</exception>
    public static LatticeExport Of(Lattice lattice, string fileName, string title, ImmutableArray<string> remarks) =>
        WriterOf(fileName)(lattice, new(Path.GetFileName(fileName), title, remarks));

    /// <exception cref="InputException">No format has that extension.</exception>
    public static void CheckName(string fileName) => WriterOf(fileName);

    private static Func<Lattice, WriteLog, LatticeExport> WriterOf(string fileName) => Path.GetExtension(fileName).ToLowerInvariant() switch
    {
        ".json" => AtJsonWriter.Write,
        ".lte" => ElegantWriter.Write,
        ".madx" => MadxWriter.Write,
        _ => throw new InputException(new(fileName), "must end in .json (Accelerator Toolbox), .lte (elegant) or .madx (MAD-X)"),
    };
}
