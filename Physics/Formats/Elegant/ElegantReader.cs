using System.Globalization;
using Aia.Physics.Files;
using Aia.Physics.Lattices;

namespace Aia.Physics.Formats.Elegant;

/// <summary>Reads elegant's .lte files.</summary>
internal sealed class ElegantReader(ReadLog log)
{
    private const int MaxOpenFiles = 10;

    private readonly Dictionary<string, Definition> _definitions = [];
    private readonly Dictionary<string, BeamLine> _lines = [];
    private readonly Rpn _rpn = new();
    private string? _used, _lastLine;

    public static Lattice Read(string path, ReadLog log)
    {
        var reader = new ElegantReader(log);
        reader.ReadFile(path, depth: 1);
        return reader.Build(path);
    }

    private void ReadFile(string path, int depth)
    {
        foreach (var (text, location) in Statements.Of(path, log.Open(path)))
        {
            if (text.StartsWith('%'))
            {
                if (_rpn.Run(text[1..]).Fault is { } fault)
                {
                    throw new InputException(location, fault);
                }
            }
            else if (text.StartsWith("#INCLUDE:", StringComparison.OrdinalIgnoreCase))
            {
                var included = Path.Combine(
                    Path.GetDirectoryName(path) ?? "", Statements.Unquote(text["#INCLUDE:".Length..].Trim()).Replace('\\', '/'));
                ReadFile(
                    depth >= MaxOpenFiles
                        ? throw new InputException(location, $"files include themselves, or are nested more than {MaxOpenFiles} deep")
                    : File.Exists(included) ? included : throw new InputException(location, $"the included file {included} does not exist"),
                    depth + 1);
            }
            else if (Statements.Split(text, ':', location, most: 2) is [var name, var body])
            {
                Define(Statements.Unquote(name), body, location);
            }
            else if (text == "RETURN" || text.StartsWith("USE", StringComparison.Ordinal))
            {
                _used = text == "RETURN" ? _used : Statements.Unquote(text["USE".Length..].TrimStart(','));
                return;
            }
            else if (text.Length > 0 && !text.StartsWith("TITLE", StringComparison.Ordinal) && !text.StartsWith('"'))
            {
                throw new InputException(location, $"expected NAME: TYPE, …, not '{text[..Math.Min(text.Length, 60)]}'");
            }
        }
    }

    private void Define(string name, string body, SourceLocation location)
    {
        if ((_definitions.GetValueOrDefault(name)?.Location ?? _lines.GetValueOrDefault(name)?.Location) is { } earlier)
        {
            throw new InputException(location, $"{name} is already defined, at {earlier}");
        }

        if (body.StartsWith("LINE=", StringComparison.Ordinal) || body.StartsWith("LINE(", StringComparison.Ordinal))
        {
            _lastLine = name;
            _lines[name] = new(name, location, Members(body["LINE".Length..].TrimStart('='), location, depth: 0));
            return;
        }

        if (Statements.Split(body, ',', location) is not [var typeName, .. var settings])
        {
            throw new InputException(location, $"{name} has no type");
        }

        var parent = _definitions.GetValueOrDefault(Statements.Unquote(typeName));
        var definition = new Definition(
            name, parent?.Type ?? ElegantTypes.FullName(typeName, location), location, parent is null ? [] : new(parent.Attributes));
        foreach (var setting in settings)
        {
            var (key, value) = Statements.Split(setting, '=', location, most: 2) is [var k, var v]
                ? (k, v)
                : throw new InputException(location, $"{name}: expected ATTRIBUTE=VALUE, not '{setting}'");
            definition.Attributes[key.Replace("_", "", StringComparison.Ordinal)] = Evaluate(value);
        }

        _definitions[name] = definition;
    }

    /// <summary>Only the attribute's use shows whether a quoted value is RPN or a file's name, so a fault waits until then.</summary>
    private (double? Number, string Text, string? Fault) Evaluate(string value)
    {
        var text = Statements.Unquote(value);
        if (double.TryParse(value.Replace('D', 'E'), NumberStyles.Float, CultureInfo.InvariantCulture, out var number))
        {
            return (number, text, null);
        }

        // elegant would read L=2*3 as 2, which nobody means.
        var (result, fault) = value.StartsWith('"') ? _rpn.Run(text) : (null, "an expression must be quoted RPN");
        return (result, text, fault);
    }

    private ImmutableArray<LineMember> Members(string bracketed, SourceLocation location, int depth)
    {
        if (bracketed is not ['(', .., ')'] || depth > BeamLines.MaxDepth)
        {
            throw new InputException(location, $"a line needs its members in brackets, nested at most {BeamLines.MaxDepth} deep");
        }

        return [.. Statements.Split(bracketed[1..^1], ',', location).Select(text =>
        {
            var (reflected, repeat) = (text.StartsWith('-'), 1L);
            text = text.TrimStart('-');
            if (text.IndexOf('*', StringComparison.Ordinal) is > 0 and var star && !text.AsSpan(0, star).ContainsAnyExceptInRange('0', '9'))
            {
                repeat = long.TryParse(text[..star], CultureInfo.InvariantCulture, out var count) ? count : long.MaxValue;
                (reflected, text) = (reflected != text[(star + 1)..].StartsWith('-'), text[(star + 1)..].TrimStart('-'));
            }

            if (reflected && text.StartsWith('('))
            {
                log.Note(location, "-(…)", "the group is reflected here, though elegant ignores a minus before brackets");
            }

            return text.StartsWith('(')
                ? new LineMember(null, Members(text, location, depth + 1), repeat, reflected)
                : new(Statements.Unquote(text), [], repeat, reflected);
        })];
    }

    private string Choose(SourceLocation file)
    {
        var choice = new RingChoice(
            name => _lines.TryGetValue(name, out var line) ? RingChoice.PartsOf(line.Members) : null,
            name => _definitions.TryGetValue(name, out var element) ? element.HorizontalBendRad : double.NaN);
        return RingChoice.Choose(_lastLine ?? throw new InputException(file, "defines no line"), choice.Closing(_lines.Keys), file, log);
    }

    private Lattice Build(string path)
    {
        var name = log.Options.Line ?? _used ?? Choose(new(path));
        var ring = _lines.GetValueOrDefault(name)
            ?? _lines.Values.FirstOrDefault(line => line.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
            ?? throw new InputException(new(path), $"has no line {name}; its last lines are {string.Join(", ", _lines.Keys.TakeLast(5))}");
        var converted = new Dictionary<string, Element>();
        var placed = new BeamLines(_lines).Expand(ring);
        Element[] elements = [.. placed.Select(place =>
        {
            var element = converted.GetValueOrDefault(place.Name) ?? (converted[place.Name] = ElegantElements.Convert(
                _definitions.GetValueOrDefault(place.Name)
                    ?? throw new InputException(place.Line.Location, $"{place.Name} in the line {place.Line.Name} is not defined"), log));
            return place.Reflected ? element.WithFacesSwapped() : element;
        })];

        // A MAXAMP stays in force until the next, and so the last one until the first of the next turn.
        var pipe = elements.LastOrDefault(IsPipe)?.Aperture;
        for (var i = 0; i < elements.Length; i++)
        {
            pipe = IsPipe(elements[i]) ? elements[i].Aperture : pipe;
            elements[i] = pipe is not null && elements[i] is { LengthM: > 0, Aperture: null }
                ? elements[i] with { Aperture = pipe }
                : elements[i];
        }

        return new(ring.Name, [.. elements]);

        bool IsPipe(Element element) => _definitions[element.Name].Type == "MAXAMP";
    }
}
