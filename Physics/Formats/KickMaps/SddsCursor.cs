using System.Buffers.Binary;
using System.Text;
using Aia.Physics.Files;

namespace Aia.Physics.Formats.KickMaps;

/// <summary>A place in an SDDS file, which has lines of text and may go on in binary.</summary>
internal sealed class SddsCursor(string path, byte[] bytes)
{
    private int _at, _line;

    public SourceLocation Here => new(path, _line);

    public bool AtEnd => _at >= bytes.Length;

    /// <summary>Null at the end.</summary>
    public string? Line()
    {
        if (AtEnd)
        {
            return null;
        }

        var rest = bytes.AsSpan(_at);
        var length = rest.IndexOfAny((byte)'\n', (byte)'\r') is >= 0 and var end ? end : rest.Length;
        _at += length + (rest[length..].StartsWith("\r\n"u8) ? 2 : 1);
        _line++;
        return Encoding.UTF8.GetString(rest[..length]);
    }

    /// <summary>One binary value. Text is passed over, and gives NaN.</summary>
    public double Binary(string type, bool bigEndian)
    {
        Span<byte> word = stackalloc byte[8];
        var size = type switch
        {
            "double" or "long64" or "ulong64" => 8,
            "float" or "long" or "ulong" or "string" => 4,
            "short" or "ushort" => 2,
            "character" => 1,
            _ => throw new InputException(new(path), $"binary data of the type '{type}' is not read"),
        };
        Take(size).CopyTo(word);
        if (bigEndian)
        {
            word[..size].Reverse();
        }

        if (type == "string")
        {
            Take(BinaryPrimitives.ReadInt32LittleEndian(word));
        }

        return type switch
        {
            "double" => BinaryPrimitives.ReadDoubleLittleEndian(word),
            "float" => BinaryPrimitives.ReadSingleLittleEndian(word),
            "long64" => BinaryPrimitives.ReadInt64LittleEndian(word),
            "ulong64" => BinaryPrimitives.ReadUInt64LittleEndian(word),
            "long" => BinaryPrimitives.ReadInt32LittleEndian(word),
            "ulong" => BinaryPrimitives.ReadUInt32LittleEndian(word),
            "short" => BinaryPrimitives.ReadInt16LittleEndian(word),
            "ushort" => BinaryPrimitives.ReadUInt16LittleEndian(word),
            _ => double.NaN,
        };
    }

    private ReadOnlySpan<byte> Take(int count)
    {
        if (count < 0 || count > bytes.Length - _at)
        {
            throw new InputException(
                Here, $"the binary data that follow this line are cut short or damaged: the file ends at byte {bytes.Length}");
        }

        _at += count;
        return bytes.AsSpan(_at - count, count);
    }
}
