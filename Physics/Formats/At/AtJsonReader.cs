using System.Text;
using System.Text.Json;
using Aia.Physics.Files;
using Aia.Physics.Lattices;

namespace Aia.Physics.Formats.At;

/// <summary>Reads the .json files of the Accelerator Toolbox.</summary>
internal static class AtJsonReader
{
    public static Lattice Read(string path, ReadLog log)
    {
        // Python writes NaN and Infinity bare, which is not JSON. As null they are refused only where a number is needed.
        var utf8 = Encoding.UTF8.GetBytes(log.Open(path)
            .Replace(": NaN", ": null", StringComparison.Ordinal)
            .Replace(": Infinity", ": null", StringComparison.Ordinal));
        try
        {
            return AtRing.Build(path, LatticeFormat.NameOf(path), Elements(path, utf8), log);
        }
        catch (Exception fault) when (fault is JsonException or InvalidOperationException)
        {
            throw new InputException(
                new(path, (int)((fault as JsonException)?.LineNumber + 1 ?? 0)),
                $"is not valid JSON: {fault.Message.Split(" LineNumber:")[0]}");
        }
    }

    private static List<AtElement> Elements(string path, byte[] utf8)
    {
        var reader = new Utf8JsonReader(utf8, new() { CommentHandling = JsonCommentHandling.Skip, AllowTrailingCommas = true });
        var (elements, properties, line, counted) = (new List<AtElement>(), new Dictionary<string, object?>(), 1, 0);
        for (reader.Read(); reader.Read() && reader.TokenType == JsonTokenType.PropertyName; reader.Skip())
        {
            var key = reader.GetString();
            reader.Read();
            if (key == "elements" && reader.TokenType != JsonTokenType.StartArray)
            {
                throw Foreign(path, utf8);
            }

            properties = key == "properties" ? Fields(ref reader) : properties;
            while (key == "elements" && reader.Read() && reader.TokenType != JsonTokenType.EndArray)
            {
                line += utf8.AsSpan(counted..(int)reader.TokenStartIndex).Count((byte)'\n');
                counted = (int)reader.TokenStartIndex;
                elements.Add(elements.Count < BeamLines.MaxElements
                    ? new(new(path, line), Fields(ref reader))
                    : throw new InputException(new(path, line), $"has more than {BeamLines.MaxElements} elements"));
            }
        }

        var parameters = new AtElement(new(path), new()
        {
            ["Class"] = "RingParam",
            ["FamName"] = properties.GetValueOrDefault("name"),
            ["Energy"] = properties.GetValueOrDefault("energy") ?? "",
            ["Periodicity"] = properties.GetValueOrDefault("periodicity") ?? "",
        });
        return elements.Count > 0 ? [.. elements, parameters] : throw Foreign(path, utf8);
    }

    private static InputException Foreign(string path, ReadOnlySpan<byte> utf8)
    {
        var isXsuite = utf8.IndexOf("\"__class__\""u8) >= 0 || utf8.IndexOf("\"element_names\""u8) >= 0;
        var isLatticeJson = utf8.IndexOf("\"lattices\""u8) >= 0 && utf8.IndexOf("\"root\""u8) >= 0;
        var fault = isXsuite ? "is an Xsuite file; export the ring as a MAD-X sequence or from pyAT"
            : isLatticeJson ? "is a LatticeJSON file, which is not read; convert it to elegant or MAD-X"
            : "is not an AT lattice: it has no list of \"elements\"";
        return new(new(path), fault);
    }

    private static Dictionary<string, object?> Fields(ref Utf8JsonReader reader)
    {
        var fields = new Dictionary<string, object?>();
        foreach (var field in JsonElement.ParseValue(ref reader).EnumerateObject())
        {
            fields[field.Name] = field.Value.ValueKind == JsonValueKind.String ? field.Value.GetString() : Numbers(field.Value).ToArray();
        }

        return fields;
    }

    private static IEnumerable<double> Numbers(JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.Array => value.EnumerateArray().SelectMany(Numbers),
        JsonValueKind.Number when value.TryGetDouble(out var number) => [number],
        JsonValueKind.True => [1],
        JsonValueKind.False => [0],
        _ => [double.NaN],
    };
}
