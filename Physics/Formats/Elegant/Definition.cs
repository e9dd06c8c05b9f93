using Aia.Physics.Files;

namespace Aia.Physics.Formats.Elegant;

/// <summary>An element as the file defines it. It remembers which attributes were asked for, so that the rest can be reported.</summary>
/// <param name="Name">As written.</param>
/// <param name="Type">The keyword's full name.</param>
/// <param name="Location">Where it is defined.</param>
/// <param name="Attributes">By name without underscores: a number, or else text and the reason why it is no number.</param>
internal sealed record Definition(
    string Name, string Type, SourceLocation Location, Dictionary<string, (double? Number, string Text, string? Fault)> Attributes)
{
    private readonly HashSet<string> _used = [];

    /// <summary>Those that are set to something other than zero, and that nothing has asked for.</summary>
    public IEnumerable<string> Unused =>
        Attributes.Where(attribute => attribute.Value.Number != 0 && !_used.Contains(attribute.Key)).Select(attribute => attribute.Key);

    /// <summary>Looking at it does not count as a use of the attributes.</summary>
    public double HorizontalBendRad =>
        (Attributes.GetValueOrDefault("ANGLE").Number ?? 0) * Math.Cos(Attributes.GetValueOrDefault("TILT").Number ?? 0);

    public double this[string attribute, double fallback = 0] => !Has(attribute) ? fallback
        : Attributes[attribute].Number is { } number && double.IsFinite(number) ? number
        : throw new InputException(Location, $"{Name}: {attribute}={Attributes[attribute].Text} is not a number"
            + (Attributes[attribute].Fault is { } fault ? $": {fault}" : ""));

    public string Text(string attribute) => Has(attribute) ? Attributes[attribute].Text : "";

    private bool Has(string attribute)
    {
        var present = Attributes.ContainsKey(attribute);
        if (present)
        {
            _used.Add(attribute);
        }

        return present;
    }
}
