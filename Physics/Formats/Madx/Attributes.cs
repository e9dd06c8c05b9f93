using Aia.Physics.Files;

namespace Aia.Physics.Formats.Madx;

/// <summary>An element's evaluated attributes. It remembers which were asked for, so that the rest can be reported.</summary>
internal sealed record Attributes(string Name, string Type, SourceLocation Location, Dictionary<string, double[]> Numbers)
{
    private readonly HashSet<string> _used = [];

    public string? ApertureType { get; init; }

    /// <summary>Those that are set to something other than zero, and that nothing has asked for.</summary>
    public IEnumerable<string> Unused =>
        Numbers.Where(attribute => !_used.Contains(attribute.Key) && Array.Exists(attribute.Value, number => number != 0))
            .Select(attribute => attribute.Key);

    public double this[string attribute, double fallback = 0] => List(attribute) is [var first, ..] ? first : fallback;

    public double[] List(string attribute)
    {
        if (!Numbers.TryGetValue(attribute, out var numbers))
        {
            return [];
        }

        _used.Add(attribute);
        return Array.TrueForAll(numbers, double.IsFinite)
            ? numbers
            : throw new InputException(
                Location,
                $"{Name}: {attribute} is not a number; it may rest on a table, a random number or something else that only MAD-X computes");
    }
}
