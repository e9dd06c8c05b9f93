using System.Text;

namespace Aia.Physics.Formats.At;

/// <summary>One MATLAB array. Its content is decoded on demand, and never deeper than a lattice needs.</summary>
internal sealed class MatArray
{
    private const int Cell = 1, Struct = 2, Object = 3, Char = 4, FirstNumeric = 6, LastNumeric = 15, Utf8 = 16;
    private const int MaxFields = 1000;

    /// <summary>Anything larger is a table that no element of ours reads, unless it is a device's.</summary>
    private const int MaxValueBytes = 8192, MaxDeviceTableBytes = sizeof(double) * KickMaps.KickMapFile.MaxPoints;

    private static readonly string[] DeviceTables = ["xtable", "ytable", "xkick", "ykick", "xkick1", "ykick1", "By", "Bx"];

    private readonly MatCursor _content;
    private readonly int _class, _rows;
    private readonly double _count;

    public MatArray(MatCursor content)
    {
        _content = content;
        _class = content.AtEnd ? FirstNumeric
            : content.Next().Data is { Length: >= 4 } flags ? (int)(content.Word(flags.Span) & 0xFF)
            : throw content.Damaged();
        if (!content.AtEnd && _class <= LastNumeric)
        {
            var dimensions = content.Next() is (var type, { Length: <= 256 } data)
                ? content.Numbers(type, data.Span)
                : throw content.Damaged();
            (_rows, _count) = ((int)dimensions.FirstOrDefault(), dimensions.Aggregate(1.0, (product, size) => product * size));
            Name = content.Next().Data is { Length: <= 256 } name ? Encoding.UTF8.GetString(name.Span) : throw content.Damaged();
        }
    }

    public string Name { get; } = "";

    public bool IsCell => _class == Cell;

    /// <summary>An object of the old kind is a struct with a class name.</summary>
    public bool IsStruct => _class is Struct or Object;

    private int Count =>
        _count is >= 0 and <= BeamLines.MaxElements
            ? (int)_count
            : throw _content.Fault($"has an array of more than {BeamLines.MaxElements} elements");

    public IEnumerable<MatArray> Cells()
    {
        var content = _content.Copy();
        return Enumerable.Range(0, Count).Select(_ => new MatArray(content.Over(content.Next().Data)));
    }

    /// <summary>The structs of a struct array or of a cell array. A cell that holds anything else has no fields.</summary>
    public IEnumerable<Dictionary<string, object?>> Elements() =>
        IsStruct ? Structs() : IsCell ? Cells().SelectMany(cell => cell.IsStruct ? cell.Structs() : [[]]) : [];

    /// <summary>The fields of each struct in the array, as <see cref="AtElement"/> holds them.</summary>
    public IEnumerable<Dictionary<string, object?>> Structs() =>
        Records().Select(fields => fields.ToDictionary(field => field.Key, field => field.Value.Value(LimitOf(field.Key))));

    /// <summary>The fields of each struct in the array, not yet decoded.</summary>
    public IEnumerable<Dictionary<string, MatArray>> Records()
    {
        var content = _content.Copy();
        if (_class == Object)
        {
            content.Next();
        }

        var width = content.Next().Data is { Length: 4 } word ? Math.Max(1, content.Word(word.Span)) : throw content.Damaged();
        var packed = content.Next().Data;
        var names = packed.Length / width <= MaxFields
            ? new string[packed.Length / width]
            : throw content.Fault($"has a struct of more than {MaxFields} fields");
        for (var i = 0; i < names.Length; i++)
        {
            var name = packed.Span.Slice(i * (int)width, (int)width);
            names[i] = Encoding.UTF8.GetString(name.Contains((byte)0) ? name[..name.IndexOf((byte)0)] : name);
        }

        for (var i = 0; i < Count && names.Length > 0; i++)
        {
            var fields = new Dictionary<string, MatArray>(names.Length);
            foreach (var name in names)
            {
                fields[name] = new MatArray(content.Over(content.Next().Data));
            }

            yield return fields;
        }
    }

    /// <summary>Of any size; null for what is not numbers.</summary>
    public double[]? Numbers() => Value(int.MaxValue) as double[];

    /// <summary>Text, numbers row by row, or null.</summary>
    public object? Value(int maxBytes = MaxValueBytes)
    {
        if (_class is not (Char or (>= FirstNumeric and <= LastNumeric)))
        {
            return null;
        }

        var (type, data) = _count == 0 ? (2, default) : _content.Copy().Next();
        if (data.Length > maxBytes)
        {
            return null;
        }

        if (_class == Char)
        {
            var text = type == Utf8
                ? Encoding.UTF8.GetString(data.Span)
                : new string(Array.ConvertAll(_content.Numbers(type, data.Span), code => (char)code));
            return text.TrimEnd();
        }

        var byColumn = _content.Numbers(type, data.Span);
        var columns = byColumn.Length != _count || (_rows <= 0 && _count != 0)
            ? throw _content.Damaged()
            : byColumn.Length / Math.Max(1, _rows);
        return _rows <= 1 || columns <= 1 ? byColumn : [.. byColumn.Select((_, at) => byColumn[(at % columns * _rows) + (at / columns)])];
    }

    private static int LimitOf(string field) => DeviceTables.Contains(field) ? MaxDeviceTableBytes : MaxValueBytes;
}
