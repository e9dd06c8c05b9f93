using Aia.Physics.Files;

namespace Aia.Physics.Formats.Madx;

/// <summary>A file's lines, kept as written. One with parameters becomes a line of its own for each set of arguments.</summary>
internal sealed class LineDefinitions
{
    private readonly Dictionary<string, (string Name, string[] Parameters, ArraySegment<Token> Members, SourceLocation Location)> _written =
        new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, BeamLine> _resolved = new(StringComparer.OrdinalIgnoreCase);

    public IEnumerable<string> Names => _written.Keys;

    /// <summary><paramref name="body"/> is what follows the word LINE.</summary>
    public void Define(string name, string[] parameters, ArraySegment<Token> body, SourceLocation location)
    {
        body = body is [{ Text: "=" or ":=" }, ..] ? body[1..] : body;
        _written[name] = (name, parameters, Syntax.TakeGroup(ref body, "(", ")", location), location);
    }

    /// <summary>The line of that name, with every line that it uses; null if there is none.</summary>
    public (BeamLine Line, BeamLines Lines)? Resolve(string name, Scope scope) =>
        _written.ContainsKey(name) ? (_resolved[Instantiate(name, ArraySegment<Token>.Empty, scope, depth: 0)], new(_resolved)) : null;

    /// <summary>What a line lists, by its name or by the name that it has with its arguments; null if there is no such line.</summary>
    public IEnumerable<(string Name, double Repeat)>? PartsOf(string name, Scope scope)
    {
        var key = _written.ContainsKey(name) ? Instantiate(name, ArraySegment<Token>.Empty, scope, depth: 0) : name;
        return _resolved.TryGetValue(key, out var line) ? RingChoice.PartsOf(line.Members) : null;
    }

    /// <summary>Returns the name under which the line, with those arguments, is resolved.</summary>
    private string Instantiate(string lineName, ArraySegment<Token> arguments, Scope scope, int depth)
    {
        var (name, parameters, members, location) = _written[lineName];
        var key = arguments.Count == 0 ? name : $"{name}({string.Join(' ', arguments.Select(token => token.Text))})";
        if (_resolved.ContainsKey(key))
        {
            return key;
        }

        var values = arguments.Items().ToArray();
        if (values.Length != parameters.Length || depth > BeamLines.MaxDepth)
        {
            throw new InputException(
                location,
                depth > BeamLines.MaxDepth
                    ? $"{name} contains itself, or lines are nested more than {BeamLines.MaxDepth} deep"
                    : $"{name} takes {parameters.Length} arguments");
        }

        var filled = new List<Token>();
        foreach (var token in members)
        {
            var replacement = Array.FindIndex(parameters, token.Is) is >= 0 and var at ? values[at] : new([token]);
            scope.Spend(replacement.Count + parameters.Length, location);
            filled.AddRange(replacement);
        }

        _resolved[key] = new(key, location, Members(filled.ToArray(), scope, depth + 1));
        return key;
    }

    private ImmutableArray<LineMember> Members(ArraySegment<Token> tokens, Scope scope, int depth) =>
        [.. tokens.Items().Select(item => Member(item, scope, depth))];

    private LineMember Member(ArraySegment<Token> item, Scope scope, int depth)
    {
        var (location, reflected, repeat) = (item[0].Location, false, 1.0);
        while (item is [{ Text: "-" }, ..] or [{ Kind: TokenKind.Number }, { Text: "*" }, ..])
        {
            (reflected, repeat, item) = item[0].Is("-")
                ? (!reflected, repeat, item[1..])
                : (reflected, repeat * Math.Floor(Expression.NumberOf(item[0])), item[2..]);
        }

        var member = new LineMember(null, [], (long)Math.Min(repeat, 1e18), reflected);
        return item switch
        {
            [{ Kind: TokenKind.Name } name] when _written.ContainsKey(name.Text) =>
                member with { Name = Instantiate(name.Text, ArraySegment<Token>.Empty, scope, depth) },
            [{ Kind: TokenKind.Name } name] => member with { Name = name.Text },
            [var name, { Text: "(" }, .. var arguments, { Text: ")" }] when _written.ContainsKey(name.Text) =>
                member with { Name = Instantiate(name.Text, arguments, scope, depth) },
            [{ Text: "(" }, .. var group, { Text: ")" }] when depth <= BeamLines.MaxDepth =>
                member with { Group = Members(group, scope, depth + 1) },
            _ => throw new InputException(
                location, $"'{item.Excerpt()}' is not a member of a line, or is nested more than {BeamLines.MaxDepth} deep"),
        };
    }
}
