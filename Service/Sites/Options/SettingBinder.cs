using System.Collections;
using System.ComponentModel.DataAnnotations;
using System.Globalization;
using System.Reflection;
using System.Text.Json;

namespace Aia.Service.Sites.Options;

/// <summary>
/// Fills option records from settings. The stock configuration binder would stop at the first fault, name no line,
/// and append to a list's default instead of replacing it.
/// </summary>
internal sealed class SettingBinder(Findings findings)
{
    /// <summary>The keys that a record takes, as they are spelled in a site file.</summary>
    public static Dictionary<string, PropertyInfo> KeysOf(Type type) => type.GetProperties()
        .Where(property => property.SetMethod?.IsPublic == true)
        .ToDictionary(property => Spell(property.Name), StringComparer.OrdinalIgnoreCase);

    public static bool IsSection(Type type) => type.IsClass && type != typeof(string) && !type.IsGenericType;

    /// <summary>Every key below a record, with dots between the levels.</summary>
    public static IEnumerable<string> AllKeysOf(Type type) => KeysOf(type).SelectMany(key => IsSection(key.Value.PropertyType)
        ? AllKeysOf(key.Value.PropertyType).Select(below => $"{key.Key}.{below}")
        : [key.Key]);

    public T Bind<T>(Setting root)
        where T : new() => (T)BindSection(new T(), root, "");

    private static string Spell(string name) => JsonNamingPolicy.CamelCase.ConvertName(name);

    private static string Suggest(Type section, string key) =>
        NearestName.Of(key, KeysOf(section).Keys, maxEdits: 2) is null
        && AllKeysOf(typeof(SiteFile))
        .FirstOrDefault(known => known.Split('.')[^1].Equals(key, StringComparison.OrdinalIgnoreCase)) is { } elsewhere
            ? $"; did you mean '{elsewhere}'?"
            : NearestName.Hint(key, KeysOf(section).Keys);

    private static (object? Value, string Wanted) Parse(Type type, string text)
    {
        var culture = CultureInfo.InvariantCulture;
        if (type.IsEnum)
        {
            var name = Array.Find(
                Enum.GetNames(type),
                name => name.Equals(text.Replace("-", "", StringComparison.Ordinal), StringComparison.OrdinalIgnoreCase));
            return (name is null ? null : Enum.Parse(type, name), $"one of {string.Join(", ", Enum.GetNames(type).Select(Spell))}");
        }

        return Type.GetTypeCode(type) switch
        {
            TypeCode.String => (text, "text"),
            TypeCode.Boolean => (bool.TryParse(text, out var flag) ? flag : null, "true or false"),
            TypeCode.Int32 => (int.TryParse(text, NumberStyles.Float, culture, out var whole) ? whole : null, "a whole number"),
            TypeCode.Int64 => (long.TryParse(text, NumberStyles.Float, culture, out var large) ? large : null, "a whole number"),
            TypeCode.Double => (
                double.TryParse(text, NumberStyles.Float, culture, out var number) && double.IsFinite(number) ? number : null,
                "a number, with a decimal point"),
            _ => throw new NotSupportedException($"A site key cannot be a {type.Name}."),
        };
    }

    private object BindSection(object section, Setting setting, string prefix)
    {
        var known = KeysOf(section.GetType());
        foreach (var (key, child) in setting.Children.Where(child => child.Key != "$schema"))
        {
            if (!known.TryGetValue(key, out var property))
            {
                findings.Error(child.Origin, $"unknown key '{prefix}{key}'{Suggest(section.GetType(), key)}");
            }
            else if (BindValue(property.PropertyType, property, property.GetValue(section), child, prefix + key) is { } value)
            {
                property.SetValue(section, value);
            }
        }

        return section;
    }

    /// <summary>Null keeps the default.</summary>
    private object? BindValue(Type type, PropertyInfo property, object? current, Setting setting, string key)
    {
        type = Nullable.GetUnderlyingType(type) ?? type;
        if (setting is { IsGroup: false, Value: null })
        {
            return null;
        }

        if (type.IsGenericType && type.GetGenericTypeDefinition() == typeof(ImmutableArray<>))
        {
            return BindList(type.GenericTypeArguments[0], property, setting, key);
        }

        if (!type.IsGenericType && !IsSection(type))
        {
            return setting.IsGroup
                ? Refuse(setting, $"'{key}' takes a single value")
                : BindScalar(type, property, setting.Value!, setting, key);
        }

        if (!setting.IsGroup)
        {
            return Refuse(setting, $"'{key}' takes keys in {{ }}{(IsSection(type) ? $": {string.Join(", ", KeysOf(type).Keys)}" : "")}");
        }

        return IsSection(type)
            ? BindSection(current ?? Activator.CreateInstance(type)!, setting, key + ".")
            : BindDictionary(type.GenericTypeArguments[1], property, setting, key);
    }

    private object? BindList(Type itemType, PropertyInfo property, Setting setting, string key)
    {
        if (setting.Children.Keys.Any(index => !int.TryParse(index, out _)))
        {
            return Refuse(setting, $"'{key}' takes a list in [ ]");
        }

        // One value with commas is how a flag or a variable gives a whole list.
        var items = setting.IsGroup || IsSection(itemType)
            ? setting.Children.OrderBy(item => int.Parse(item.Key, CultureInfo.InvariantCulture))
            .Select(item => BindValue(itemType, property, null, item.Value, key))
            : setting.Value!.Split(',', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
            .Select(item => BindScalar(itemType, property, item, setting, key));
        return Call(nameof(ToList), itemType, items.OfType<object>());
    }

    private object? BindDictionary(Type valueType, PropertyInfo property, Setting setting, string key) => Call(
        nameof(ToDictionary),
        valueType,
        setting.Children.Select(entry => (entry.Key, Value: BindValue(valueType, property, null, entry.Value, $"{key}.{entry.Key}")))
            .Where(entry => entry.Value is not null));

    private object? BindScalar(Type type, PropertyInfo property, string text, Setting setting, string key)
    {
        var (value, wanted) = Parse(type, text = text.Trim());
        if (value is null)
        {
            return Refuse(setting, $"'{key}' must be {wanted}, not '{text}'");
        }

        if (property.GetCustomAttribute<RangeAttribute>() is { } range && !IsWithin(range, value))
        {
            return Refuse(setting, $"'{key}' must be from {range.Minimum} to {range.Maximum}, not {text}");
        }

        if (!property.IsDefined(typeof(SitePathAttribute)) || text.Length == 0)
        {
            return value;
        }

        return text.Contains('\0', StringComparison.Ordinal)
            ? Refuse(setting, $"'{key}' is not a path")
            : Path.GetFullPath(text.Replace('\\', '/'), setting.Folder ?? Environment.CurrentDirectory);
    }

    private object? Refuse(Setting setting, string message)
    {
        findings.Error(setting.Origin, message);
        return null;
    }

    /// <summary>The attribute's own check would round a number to the type of its limits.</summary>
    private static bool IsWithin(RangeAttribute range, object value)
    {
        return Number(value) >= Number(range.Minimum) && Number(value) <= Number(range.Maximum);

        static double Number(object boxed) => Convert.ToDouble(boxed, CultureInfo.InvariantCulture);
    }

    private static object? Call(string method, Type argument, IEnumerable items) =>
        typeof(SettingBinder).GetMethod(method, BindingFlags.NonPublic | BindingFlags.Static)!.MakeGenericMethod(argument)
            .Invoke(null, [items]);

    private static ImmutableArray<T> ToList<T>(IEnumerable<object> items) => [.. items.Cast<T>()];

    private static ImmutableDictionary<string, T> ToDictionary<T>(IEnumerable<(string Key, object? Value)> entries) =>
        entries.ToImmutableDictionary(entry => entry.Key, entry => (T)entry.Value!, StringComparer.OrdinalIgnoreCase);
}
