using System.IO.Compression;
using System.Text;

namespace Aia.Tests.Physics.Formats;

/// <summary>Writes MAT-files of version 5, after MathWorks' "MAT-File Format".</summary>
internal sealed class MatWriter(bool compressed = false, bool bigEndian = false)
{
    /// <summary>
    /// A cell array for each variable. A field is a string, a byte, a double or an array of doubles, which is a
    /// 6×6 matrix by columns if it has 36.
    /// </summary>
    public byte[] File(params (string Name, Dictionary<string, object>[] Elements)[] variables) =>
        FileOf(
            [.. variables.Select(variable => Matrix(1, [variable.Elements.Length, 1], variable.Name, [.. variable.Elements.SelectMany(Struct)]))]);

    /// <summary>A struct array for each variable. A field may also be a struct, or a cell array given as an array of objects.</summary>
    public byte[] Variables(params (string Name, Dictionary<string, object>[] Structs)[] variables) =>
        FileOf([.. variables.Select(variable => Structs(variable.Name, variable.Structs))]);

    public byte[] FileOf(params byte[][] variables) =>
        [.. Encoding.ASCII.GetBytes("MATLAB 5.0 MAT-file".PadRight(124)), .. Ordered([0, 1]), .. Ordered([.. "IM"u8]),
            .. variables.SelectMany(variable => compressed ? Deflated(variable) : variable)];

    private byte[] Deflated(byte[] element)
    {
        using var buffer = new MemoryStream();
        using (var zlib = new ZLibStream(buffer, CompressionLevel.Fastest, leaveOpen: true))
        {
            zlib.Write(element);
        }

        return [.. Word(15), .. Word((int)buffer.Length), .. buffer.ToArray()];
    }

    private byte[] Struct(Dictionary<string, object> fields) => Structs("", [fields]);

    private byte[] Structs(string name, Dictionary<string, object>[] structs)
    {
        var names = Encoding.ASCII.GetBytes(string.Concat(structs[0].Keys.Select(field => field.PadRight(32, '\0'))));
        var values = structs.SelectMany(fields => fields.Values).SelectMany(Value);
        return Matrix(2, [1, structs.Length], name, [.. Tagged(5, Word(32)), .. Tagged(1, names), .. values]);
    }

    private byte[] Value(object value) => value switch
    {
        string text => Matrix(4, [1, text.Length], "", Tagged(4, [.. text.SelectMany(letter => Ordered(BitConverter.GetBytes(letter)))])),
        Dictionary<string, object> fields => Struct(fields),
        object[] cells => Matrix(1, [1, cells.Length], "", [.. cells.SelectMany(Value)]),
        byte small => Matrix(6, [1, 1], "", Tagged(2, [small])),
        double[] numbers =>
            Matrix(
                6,
                numbers.Length == 36 ? [6, 6] : [1, numbers.Length],
                "",
                Tagged(9, [.. numbers.SelectMany(number => Ordered(BitConverter.GetBytes(number)))])),
        _ => Value(new[] { (double)value }),
    };

    private byte[] Matrix(int arrayClass, int[] dimensions, string name, byte[] content) =>
        Tagged(
            14,
            [.. Tagged(6, [.. Word(arrayClass), .. Word(0)]), .. Tagged(5, [.. dimensions.SelectMany(Word)]), .. Tagged(1, Encoding.ASCII.GetBytes(name)), .. content]);

    private byte[] Tagged(int type, byte[] data) => data.Length is > 0 and <= 4
        ? [.. Word((data.Length << 16) | type), .. data, .. new byte[4 - data.Length]]
        : [.. Word(type), .. Word(data.Length), .. data, .. new byte[-data.Length & 7]];

    private byte[] Word(int value) => Ordered(BitConverter.GetBytes(value));

    private byte[] Ordered(byte[] littleEndian) => bigEndian ? [.. littleEndian.Reverse()] : littleEndian;
}
