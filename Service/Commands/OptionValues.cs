using System.CommandLine;
using System.Globalization;
using Aia.Physics.Files;

namespace Aia.Service.Commands;

/// <summary>Declares options that take values, and reads those values strictly.</summary>
internal static class OptionValues
{
    public static Option<T> Named<T>(string name, string valueName, string description) =>
        new(name) { HelpName = valueName, Description = description };

    public static void AddAll(this Command command, params Option[] options) => Array.ForEach(options, command.Add);

    /// <summary>The items of an option that may be repeated, and may hold a list with commas.</summary>
    public static IEnumerable<string> Items(this ParseResult parsed, Option<string[]> option) =>
        (parsed.GetValue(option) ?? [])
            .SelectMany(list => list.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries));

    public static IEnumerable<double> Numbers(this ParseResult parsed, Option<string[]> option) =>
        parsed.Items(option).Select(text => Number(option, text));

    public static double? Number(this ParseResult parsed, Option<string> option) =>
        parsed.GetValue(option) is { } text ? Number(option, text) : null;

    /// <summary>Items of the form a:b.</summary>
    public static IEnumerable<(double First, double Second)> Pairs(this ParseResult parsed, Option<string[]> option) =>
        parsed.Items(option).Select(text => text.Split(':', StringSplitOptions.TrimEntries) is [var first, var second]
            ? (Number(option, first), Number(option, second))
            : throw new InputException($"{option.Name}: '{text}' is not two numbers with a colon between them, such as -3:1.5."));

    /// <summary>Such as 500ms, 30s, 5m, 1.5h, 1d or 00:05:00. A bare number is in seconds.</summary>
    public static TimeSpan? Duration(this ParseResult parsed, Option<string> option)
    {
        if (parsed.GetValue(option) is not { } text)
        {
            return null;
        }

        var unit = text[(text.AsSpan().LastIndexOfAnyInRange('0', '9') + 1)..];
        double? unitSeconds = unit.Trim() switch
        {
            "ms" => 1e-3,
            "" or "s" or "sec" => 1,
            "m" or "min" => 60,
            "h" => 3600,
            "d" => 86_400,
            _ => null,
        };
        var seconds = TimeSpan.TryParseExact(text, @"h\:mm\:ss", CultureInfo.InvariantCulture, out var clock) ? clock.TotalSeconds
            : double.TryParse(text[..^unit.Length], NumberStyles.Float, CultureInfo.InvariantCulture, out var count) ? count * unitSeconds
            : null;
        return seconds is >= 1e-3 and <= 1e9
            ? TimeSpan.FromTicks((long)Math.Round(seconds.Value * TimeSpan.TicksPerSecond))
            : throw new InputException($"{option.Name}: '{text}' is not a duration such as 30s, 5m, 1h or 1d.");
    }

    /// <summary>A path that must have one of these extensions, which also keeps a slip of the hand from overwriting an input.</summary>
    public static string? OutputPath(this ParseResult parsed, Option<string> option, params string[] extensions) =>
        parsed.GetValue(option) is var path
            && (path is null || extensions.Contains(Path.GetExtension(path), StringComparer.OrdinalIgnoreCase))
            ? path
            : throw new InputException($"{option.Name}: the name must end in {string.Join(" or ", extensions)}, which '{path}' does not.");

    /// <summary>The usual parser would read 2,7 as 27.</summary>
    private static double Number(Option option, string text) =>
        double.TryParse(text.Replace('−', '-'), NumberStyles.Float, CultureInfo.InvariantCulture, out var value) && double.IsFinite(value)
            ? value
            : throw new InputException($"{option.Name}: '{text}' is not a number. Write it with a decimal point and no unit.");
}
