using Aia.Physics.Files;

namespace Aia.Physics.Formats.At;

/// <summary>An element as the Accelerator Toolbox stores it: a bag of fields.</summary>
/// <param name="Location">Where it stands in its file.</param>
/// <param name="Fields">Each is a string, numbers row by row, or null for anything else.</param>
internal sealed record AtElement(SourceLocation Location, Dictionary<string, object?> Fields)
{
    public string Name => Text("FamName") ?? "";

    public string? Class => Text("Class");

    public double this[string field, double fallback = 0] => Numbers(field) is [var first, ..] ? first : fallback;

    public string? Text(string field) => Fields.GetValueOrDefault(field) as string;

    /// <summary>Empty where the field is absent.</summary>
    public double[] Numbers(string field) => Fields.GetValueOrDefault(field, Array.Empty<double>()) switch
    {
        double[] numbers when Array.TrueForAll(numbers, double.IsFinite) => numbers,
        "" => [],
        _ => throw new InputException(Location, $"{Name}: {field} must hold finite numbers"),
    };

    /// <summary>Null where the field is absent.</summary>
    public double[]? Numbers(string field, int count) => Numbers(field) switch
    {
        [] => null,
        var numbers when numbers.Length == count => numbers,
        var numbers => throw new InputException(Location, $"{Name}: {field} must have {count} numbers, not {numbers.Length}"),
    };

    public bool IsSet(string field) => Array.Exists(Numbers(field), number => number != 0);
}
