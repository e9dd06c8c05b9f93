using System.Text;
using System.Text.Json;
using Aia.Physics.Files;

namespace Aia.Service.Sites.Options;

/// <summary>A node of the site's configuration: a value, or keys and list items below it, with the place that set it.</summary>
internal sealed class Setting(SourceLocation origin, string? folder = null)
{
    public SourceLocation Origin => origin;

    /// <summary>Where a relative path starts from; null is the working directory.</summary>
    public string? Folder => folder;

    public string? Value { get; private init; }

    /// <summary>Whether this is a JSON object or list, even an empty one.</summary>
    public bool IsGroup { get; private init; }

    /// <summary>List items have their index as the key.</summary>
    public OrderedDictionary<string, Setting> Children { get; } = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>Reads JSON with comments and trailing commas.</summary>
    public static Setting ReadJson(string path) => new JsonFile(path).Read();

    /// <summary>Sets the value under a path of keys, over whatever was there.</summary>
    public void Override(ReadOnlySpan<string> keys, string? value, SourceLocation source)
    {
        if (keys.Length == 1)
        {
            Children[keys[0]] = new(source) { Value = value };
            return;
        }

        if (!Children.TryGetValue(keys[0], out var child) || !child.IsGroup)
        {
            Children[keys[0]] = child = new(source) { IsGroup = true };
        }

        child.Override(keys[1..], value, source);
    }

    private sealed class JsonFile(string path)
    {
        private readonly byte[] _utf8 = Encoding.UTF8.GetBytes(TextFile.Read(path));
        private readonly string? _folder = Path.GetDirectoryName(Path.GetFullPath(path));
        private int _line = 1, _counted;

        public Setting Read()
        {
            var reader = new Utf8JsonReader(
                _utf8, new() { CommentHandling = JsonCommentHandling.Skip, AllowTrailingCommas = true, MaxDepth = 16 });
            try
            {
                if (!reader.Read() || reader.TokenType != JsonTokenType.StartObject)
                {
                    throw new InputException(new(path, 1), "a site file is one JSON object, in { }");
                }

                var root = ReadValue(ref reader);
                reader.Read();
                return root;
            }
            catch (Exception fault) when (fault is JsonException or InvalidOperationException)
            {
                var line = fault is JsonException { LineNumber: { } counted } ? (int)counted + 1 : _line;
                var reason = fault.Message.Split([" LineNumber:", " Expected the input to start"], StringSplitOptions.None)[0];
                var advice = reason.Contains("escap", StringComparison.Ordinal) ? @" Write paths with / or \\." : "";
                throw new InputException(new(path, line), $"this is not a site file in JSON: {reason}{advice}");
            }
        }

        private Setting ReadValue(ref Utf8JsonReader reader)
        {
            _line += _utf8.AsSpan(_counted..(int)reader.TokenStartIndex).Count((byte)'\n');
            _counted = (int)reader.TokenStartIndex;
            var origin = new SourceLocation(path, _line);
            if (reader.TokenType is not (JsonTokenType.StartObject or JsonTokenType.StartArray))
            {
                var isText = reader.TokenType is JsonTokenType.String or JsonTokenType.Null;
                return new(origin, _folder) { Value = isText ? reader.GetString() : Encoding.UTF8.GetString(reader.ValueSpan) };
            }

            var group = new Setting(origin, _folder) { IsGroup = true };
            while (reader.Read() && reader.TokenType is not (JsonTokenType.EndObject or JsonTokenType.EndArray))
            {
                var key = $"{group.Children.Count}";
                if (reader.TokenType == JsonTokenType.PropertyName)
                {
                    key = reader.GetString()!.Trim();
                    reader.Read();
                }

                var child = ReadValue(ref reader);
                if (!group.Children.TryAdd(key, child))
                {
                    throw new InputException(child.Origin, $"'{key}' is set twice; the first is on line {group.Children[key].Origin.Line}");
                }
            }

            return group;
        }
    }
}
