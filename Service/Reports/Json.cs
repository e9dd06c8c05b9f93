using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Aia.Service.Reports;

/// <summary>Builds JSON node by node, which keeps the published keys in plain sight and needs no reflection at start-up.</summary>
internal static class Json
{
    /// <summary>JSON has no NaN or infinity, so they become null.</summary>
    public static JsonNode? Number(double? value) => value is { } number && double.IsFinite(number) ? number : null;

    /// <summary>Rounded to a picometre, so that 33.5 mm does not print as 33.50000000000001.</summary>
    public static JsonNode? Mm(double? metres) => Number(metres is { } value ? Math.Round(value * 1e3, 9) : null);

    public static JsonArray Array<T>(IEnumerable<T> items, Func<T, JsonNode?> convert) => new([.. items.Select(convert)]);

    public static string Name(Enum value) => JsonNamingPolicy.CamelCase.ConvertName(value.ToString());

    /// <summary>ISO 8601 in UTC, with as many digits as the time has.</summary>
    public static string Time(DateTimeOffset time) => $"{time.UtcDateTime:yyyy-MM-ddTHH:mm:ss.FFFFFFF}Z";

    public static void Print(JsonNode node, TextWriter output) => output.WriteLine(Encoding.UTF8.GetString(ToUtf8(node, indented: true)));

    /// <summary>Indented JSON is for people, so letters such as ν are not escaped in it.</summary>
    public static byte[] ToUtf8(JsonNode node, bool indented = false)
    {
        using var stream = new MemoryStream();
        using (
            var writer = new Utf8JsonWriter(
                stream, new() { Indented = indented, Encoder = indented ? JavaScriptEncoder.UnsafeRelaxedJsonEscaping : null }))
        {
            node.WriteTo(writer);
        }

        return stream.ToArray();
    }
}
