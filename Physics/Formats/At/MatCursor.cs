using System.Buffers.Binary;
using Aia.Physics.Files;

namespace Aia.Physics.Formats.At;

/// <summary>Walks a run of a MAT-file's tagged data elements. Every length is checked against what is left.</summary>
internal sealed class MatCursor(string path, ReadOnlyMemory<byte> rest, bool bigEndian)
{
    public bool AtEnd => rest.IsEmpty;

    public MatCursor Over(ReadOnlyMemory<byte> bytes) => new(path, bytes, bigEndian);

    public MatCursor Copy() => Over(rest);

    public InputException Fault(string message) => new(new(path), message);

    public InputException Damaged() => Fault("is cut short or damaged");

    public uint Word(ReadOnlySpan<byte> bytes) =>
        bigEndian ? BinaryPrimitives.ReadUInt32BigEndian(bytes) : BinaryPrimitives.ReadUInt32LittleEndian(bytes);

    /// <summary>
    /// Data of up to four bytes shares eight with its tag; longer data is padded to a multiple of eight, except when compressed.
    /// </summary>
    public (int Type, ReadOnlyMemory<byte> Data) Next(bool padded = true)
    {
        var first = rest.Length >= 8 ? Word(rest.Span) : throw Damaged();
        var isSmall = first >> 16 != 0;
        var (start, size) = isSmall ? (4, first >> 16) : (8, Word(rest.Span[4..]));
        if (size > (isSmall ? 4 : rest.Length - start))
        {
            throw Damaged();
        }

        var (data, end) = (rest.Slice(start, (int)size), start + (int)size);
        rest = rest[Math.Min(rest.Length, padded || isSmall ? (end + 7) & ~7 : end)..];
        return ((int)(first & 0xFFFF), data);
    }

    /// <summary>MATLAB stores doubles in the smallest type that holds them.</summary>
    public double[] Numbers(int type, ReadOnlySpan<byte> data)
    {
        var width = type switch { 1 or 2 => 1, 3 or 4 or 17 => 2, 5 or 6 or 7 or 18 => 4, 9 or 12 or 13 => 8, _ => throw Damaged() };
        var numbers = new double[data.Length / width];
        for (var i = 0; i < numbers.Length; i++)
        {
            var bits = 0UL;
            for (var b = 0; b < width; b++)
            {
                bits = (bits << 8) | data[(i * width) + (bigEndian ? b : width - 1 - b)];
            }

            numbers[i] = type switch
            {
                7 => BitConverter.UInt32BitsToSingle((uint)bits),
                9 => BitConverter.UInt64BitsToDouble(bits),
                1 or 3 or 5 or 12 => (double)((long)(bits << (64 - (8 * width))) >> (64 - (8 * width))),
                _ => (double)bits,
            };
        }

        return numbers;
    }
}
