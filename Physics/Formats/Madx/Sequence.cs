using Aia.Physics.Files;

namespace Aia.Physics.Formats.Madx;

/// <summary>An element or a sequence, placed in a sequence.</summary>
internal sealed record Node(string Name, Value At, string? From, SourceLocation Location);

/// <summary>An element at its evaluated place.</summary>
internal sealed record Placed(string Name, double CentreM, SourceLocation Location);

/// <summary>A MAD-X sequence as written.</summary>
/// <param name="Name">As written.</param>
/// <param name="Location">Where it starts.</param>
/// <param name="Length">Its L. In MAD8 there may be none, and it ends with its last element.</param>
/// <param name="ToCentre">From the point that AT places to an element's centre, in element lengths: 0.5 for REFER=ENTRY.</param>
/// <param name="Anchor">Its REFPOS: the element that AT places when this sequence stands in another.</param>
internal sealed record Sequence(string Name, SourceLocation Location, Value? Length, double ToCentre, string? Anchor)
{
    public List<Node> Nodes { get; init; } = [];

    /// <summary>Every element, those of inner sequences too, in the order written.</summary>
    public List<Placed> Flatten(Scope scope)
    {
        var placed = new List<Placed>();
        Place(scope, 0, placed, depth: 0);
        return placed;
    }

    public double LengthM(Scope scope)
    {
        using var nesting = scope.Enter(Location);
        return Length is not null ? scope.Evaluate(Length)
            : Nodes is [.., var last] ? new Layout(this, scope).CentreM(last) + (LengthM(last.Name, scope, last.Location) / 2)
            : 0;
    }

    public static double LengthM(string name, Scope scope, SourceLocation location) =>
        scope.Elements.TryGetValue(name, out var element) ? MadxElements.LengthM(
            element.Type, scope.Number(element, "l") ?? 0, scope.Number(element, "angle") ?? 0, scope.RbendLengthIsChord)
        : scope.Sequences.TryGetValue(name, out var sequence) ? sequence.LengthM(scope)
        : throw new InputException(location, $"{name} is neither an element nor a sequence");

    private void Place(Scope scope, double startM, List<Placed> placed, int depth)
    {
        if (depth > BeamLines.MaxDepth)
        {
            throw new InputException(Location, $"{Name} contains itself, or sequences are nested more than {BeamLines.MaxDepth} deep");
        }

        var layout = new Layout(this, scope);
        foreach (var node in Nodes)
        {
            if (scope.Elements.ContainsKey(node.Name) || !scope.Sequences.TryGetValue(node.Name, out var inner))
            {
                placed.Add(placed.Count < BeamLines.MaxElements
                    ? new(node.Name, startM + layout.CentreM(node), node.Location)
                    : throw new InputException(Location, $"{Name} has more than {BeamLines.MaxElements} elements"));
                continue;
            }

            var lengthM = inner.LengthM(scope);
            var anchorM = inner.Anchor is null
                ? (0.5 - ToCentre) * lengthM
                : new Layout(inner, scope).CentreM(inner.Anchor, inner.Location);
            inner.Place(scope, startM + layout.CentreM(node) - (ToCentre * lengthM) - anchorM, placed, depth + 1);
        }
    }

    /// <summary>Evaluates each node's place once, following FROM.</summary>
    private sealed class Layout(Sequence sequence, Scope scope)
    {
        private readonly Dictionary<Node, double> _centresM = new(ReferenceEqualityComparer.Instance);
        private ILookup<string, Node>? _byName;

        public double CentreM(Node node)
        {
            using var nesting = scope.Enter(node.Location);
            if (!_centresM.TryGetValue(node, out var centreM))
            {
                var ownM = scope.Evaluate(node.At) + (sequence.ToCentre * LengthM(node.Name, scope, node.Location));
                centreM = ownM + (node.From is null ? 0 : CentreM(node.From, node.Location));
                _centresM[node] = centreM;
            }

            return centreM;
        }

        public double CentreM(string name, SourceLocation location)
        {
            scope.Spend(_byName is null ? sequence.Nodes.Count : 0, location);
            _byName ??= sequence.Nodes.ToLookup(node => node.Name, StringComparer.OrdinalIgnoreCase);
            return name.ToLowerInvariant() switch
            {
                "#s" => 0,
                "#e" => sequence.LengthM(scope),
                _ => CentreM(
                    _byName[name].FirstOrDefault() ?? throw new InputException(location, $"{name} is not in the sequence {sequence.Name}")),
            };
        }
    }
}
