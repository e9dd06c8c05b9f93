using System.IO.Compression;
using Aia.Physics.Files;
using Aia.Physics.Lattices;

namespace Aia.Physics.Formats.At;

/// <summary>Reads an AT lattice from a MATLAB file of version 5 to 7: a cell array of structs.</summary>
internal static class MatReader
{
    /// <summary>All variables together, once inflated. A ring of 40,000 elements takes about half of it.</summary>
    public const int MaxInflatedBytes = 128 << 20;

    private const int HeaderBytes = 128, Compressed = 15;

    public static Lattice Read(string path, ReadLog log)
    {
        log.Files.Add(path);
        var variables = Variables(path, TextFile.ReadBytes(path)).Where(variable => variable.IsCell || variable.IsStruct).ToList();
        var loco = variables.Find(variable => variable.Name == LocoFile.RingVariable && variable.IsStruct);
        var rings = Rings(variables);
        var hasOwnRing = log.Options.Line is null && (Named("RING") ?? Named("THERING")) is not null;
        if (loco is not null && rings.ContainsKey($"{loco.Name}.Lattice") && LocoFile.IsItsLine(log.Options.Line) && !hasOwnRing)
        {
            return LocoFile.Read(new(path), loco, variables, log);
        }

        var chosen = log.Options.Line is { } line ? Named(line) : rings.Count == 1 ? rings.Keys.First() : Named("RING") ?? Named("THERING");
        if (chosen is null)
        {
            throw new InputException(new(path), rings.Count == 0
                ? "holds no AT lattice: a cell array of structs that have a FamName, and a PassMethod or a Class"
                : $"holds the lattices {RingChoice.List(rings.Keys)}; choose one as the line");
        }

        return AtRing.Build(path, chosen, [.. rings[chosen].Elements().Select(fields => new AtElement(new(path), fields))], log);

        string? Named(string name) =>
            rings.ContainsKey(name) ? name : rings.Keys.FirstOrDefault(ring => ring.Equals(name, StringComparison.OrdinalIgnoreCase));
    }

    /// <summary>The variables that are lattices, or else the fields of plain structs that are, as <c>variable.field</c>.</summary>
    private static OrderedDictionary<string, MatArray> Rings(List<MatArray> variables)
    {
        var rings = new OrderedDictionary<string, MatArray>();
        foreach (var variable in variables.Where(IsLattice))
        {
            rings[variable.Name] = variable;
        }

        var holders = variables.FindAll(variable => variable.IsStruct && (rings.Count == 0 || variable.Name == LocoFile.RingVariable));
        foreach (var holder in holders)
        {
            foreach (var (field, value) in (holder.Records().FirstOrDefault() ?? []).Where(field => IsLattice(field.Value)))
            {
                rings[$"{holder.Name}.{field}"] = value;
            }
        }

        return rings;

        // LOCO's tables of BPMs and correctors have a FamName too.
        static bool IsLattice(MatArray array) => array.Elements().Take(2)
            .Count(fields => fields.ContainsKey("FamName") && (fields.ContainsKey("PassMethod") || fields.ContainsKey("Class"))) == 2;
    }

    private static IEnumerable<MatArray> Variables(string path, byte[] bytes)
    {
        var bigEndian = bytes.AsSpan(..Math.Min(bytes.Length, HeaderBytes)) switch
        {
            { Length: HeaderBytes } and [.., 0, 1, (byte)'I', (byte)'M'] => false,
            { Length: HeaderBytes } and [.., 1, 0, (byte)'M', (byte)'I'] => true,
            { Length: HeaderBytes } and [.., 0, 2, (byte)'I', (byte)'M'] =>
                throw new InputException(new(path), "is a version 7.3 MAT-file, which is HDF5; save it again with -v7"),
            _ => throw new InputException(new(path), "is not a MAT-file of version 5 to 7"),
        };
        var (file, inflatedBytes) = (new MatCursor(path, bytes.AsMemory(HeaderBytes), bigEndian), 0L);
        while (!file.AtEnd)
        {
            var (type, data) = file.Next(padded: false);
            yield return new(file.Over(type == Compressed ? Inflate(file, data, ref inflatedBytes) : data));
        }
    }

    /// <summary>The size that the variable declares is checked before anything more is inflated.</summary>
    private static ReadOnlyMemory<byte> Inflate(MatCursor file, ReadOnlyMemory<byte> compressed, ref long inflatedBytes)
    {
        try
        {
            using var stream = new ZLibStream(new MemoryStream(compressed.ToArray()), CompressionMode.Decompress);
            var tag = new byte[8];
            stream.ReadExactly(tag);
            var size = file.Word(tag.AsSpan(4));
            inflatedBytes += size + 1024L;
            var content = inflatedBytes <= MaxInflatedBytes
                ? new byte[size]
                : throw file.Fault($"inflates to more than the limit of {MaxInflatedBytes >> 20} MB");
            stream.ReadExactly(content);

            // Reading on to the end has the checksum verified.
            return stream.Read(tag) < tag.Length ? content : throw file.Damaged();
        }
        catch (Exception fault) when (fault is InvalidDataException or IOException)
        {
            throw file.Damaged();
        }
    }
}
