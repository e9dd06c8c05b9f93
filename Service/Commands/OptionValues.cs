using System.CommandLine;
using System.Globalization;
using Aia.Physics.Files;

namespace Aia.Service.Commands;

/// <summary>Declares options that take values, and reads those values strictly.</summary>
internal static class OptionValues
{
    public static Option<T> Named<T>(string name, string valueName, string description) => new(name) { HelpName = valueName, Description = description };

    public static void AddAll(this Command command, params Option[] options) => Array.ForEach(options, command.Add);

    /// <summary>The items of an option that may be repeated, and may hold a list with commas.</summary>
    public static IEnumerable<string> Items(this ParseResult parsed, Option<string[]> option) =>
        (parsed.GetValue(option) ?? []).SelectMany(list => list.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries));

    public static IEnumerable<double> Numbers(this ParseResult parsed, Option<string[]> option) => parsed.Items(option).Select(text => Number(option, text));

    public static double? Number(this ParseResult parsed, Option<string> option) => parsed.GetValue(option) is { } text ? Number(option, text) : null;

    /// <summary>A path that must have one of these extensions, which also keeps a slip of the hand from overwriting an input.</summary>
    public static string? OutputPath(this ParseResult parsed, Option<string> option, params string[] extensions) =>
        parsed.GetValue(option) is var path && (path is null || extensions.Contains(Path.GetExtension(path), StringComparer.OrdinalIgnoreCase))
            ? path
            : throw new InputException($"{option.Name}: the name must end in {string.Join(" or ", extensions)}, which '{path}' does not.");

    /// <summary>The usual parser would read 2,7 as 27.</summary>
    private static double Number(Option option, string text) =>
        double.TryParse(text.Replace('−', '-'), NumberStyles.Float, CultureInfo.InvariantCulture, out var value) && double.IsFinite(value)
            ? value
            : throw new InputException($"{option.Name}: '{text}' is not a number. Write it with a decimal point and no unit.");
}
