using Aia.Physics.Files;

namespace Aia.Physics.Formats;

/// <summary>An entry of a line: a name, or a group in brackets, repeated and perhaps reflected.</summary>
internal sealed record LineMember(string? Name, ImmutableArray<LineMember> Group, long Repeat, bool Reflected);

internal sealed record BeamLine(string Name, SourceLocation Location, ImmutableArray<LineMember> Members);

/// <summary>
/// Writes nested lines out as a list of elements. The size is counted first, so a huge or endless line is refused at once.
/// </summary>
internal sealed class BeamLines(IReadOnlyDictionary<string, BeamLine> lines)
{
    public const int MaxElements = 1_000_000, MaxDepth = 100;

    private readonly Dictionary<string, long> _sizes = [];

    /// <summary>Each element's name, whether it is passed backwards, and the line that names it.</summary>
    public List<(string Name, bool Reflected, BeamLine Line)> Expand(BeamLine ring)
    {
        var placed = new List<(string, bool, BeamLine)>((int)Size(ring, ring.Members, 0));
        Place(ring, ring.Members, reflected: false, placed);
        return placed;
    }

    private void Place(BeamLine line, ImmutableArray<LineMember> members, bool reflected, List<(string, bool, BeamLine)> placed)
    {
        for (var i = 0; i < members.Length; i++)
        {
            var member = members[reflected ? members.Length - 1 - i : i];
            var (start, backwards) = (placed.Count, reflected != member.Reflected);
            if (member.Repeat == 0)
            {
                continue;
            }

            if (member.Name is null)
            {
                Place(line, member.Group, backwards, placed);
            }
            else if (!lines.TryGetValue(member.Name, out var inner))
            {
                placed.Add((member.Name, backwards, line));
            }
            else if (_sizes[inner.Name] > 0)
            {
                Place(inner, inner.Members, backwards, placed);
            }

            for (var (copy, end) = (start, start + ((placed.Count - start) * (member.Repeat - 1))); copy < end; copy++)
            {
                placed.Add(placed[copy]);
            }
        }
    }

    private long Size(BeamLine line, ImmutableArray<LineMember> members, int depth)
    {
        if (depth > MaxDepth)
        {
            throw new InputException(line.Location, $"{line.Name} contains itself, or lines are nested more than {MaxDepth} deep");
        }

        var size = 0L;
        foreach (var member in members)
        {
            var each = member.Name is null ? Size(line, member.Group, depth + 1)
                : !lines.TryGetValue(member.Name, out var inner) ? 1
                : _sizes.TryGetValue(inner.Name, out var known) ? known
                : _sizes[inner.Name] = Size(inner, inner.Members, depth + 1);
            if (member.Repeat > MaxElements || (size += member.Repeat * each) > MaxElements)
            {
                throw new InputException(line.Location, $"{line.Name} has more than {MaxElements} elements");
            }
        }

        return size;
    }
}
