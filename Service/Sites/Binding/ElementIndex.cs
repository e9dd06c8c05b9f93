using System.IO.Enumeration;
using Aia.Physics.Lattices;

namespace Aia.Service.Sites.Binding;

/// <summary>
/// Finds a lattice's elements as a site names them: NAME for all of that name, NAME#2 for the second, or a pattern with * and ?.
/// </summary>
internal sealed class ElementIndex
{
    private readonly Lattice _lattice;
    private readonly ILookup<string, int> _exact, _anyCase;

    public ElementIndex(Lattice lattice)
    {
        _lattice = lattice;
        var indices = Enumerable.Range(0, lattice.Elements.Length);
        _exact = indices.ToLookup(index => lattice.Elements[index].Name, StringComparer.Ordinal);
        _anyCase = indices.ToLookup(index => lattice.Elements[index].Name, StringComparer.OrdinalIgnoreCase);
    }

    public IEnumerable<string> Names => _exact.Select(group => group.Key);

    public static bool Matches(string pattern, string name) => FileSystemName.MatchesSimpleExpression(pattern, name);

    /// <summary>In ring order; empty if there is none.</summary>
    public ImmutableArray<int> Find(string name)
    {
        if (_anyCase.Contains(name))
        {
            return [.. _exact.Contains(name) ? _exact[name] : _anyCase[name]];
        }

        if (name.LastIndexOf('#') is > 0 and var mark && int.TryParse(name.AsSpan(mark + 1), out var occurrence)
            && !name.AsSpan(..mark).Contains('#'))
        {
            var all = Find(name[..mark]);
            return occurrence >= 1 && occurrence <= all.Length ? [all[occurrence - 1]] : [];
        }

        return name.AsSpan().ContainsAny('*', '?')
            ? [.. _exact.Where(group => Matches(name, group.Key)).SelectMany(group => group).Order()]
            : [];
    }

    /// <summary>The name that finds this element and no other.</summary>
    public string NameOf(int element)
    {
        var name = _lattice.Elements[element].Name;
        var namesakes = (IList<int>)_exact[name];
        return namesakes.Count == 1 ? name : $"{name}#{namesakes.IndexOf(element) + 1}";
    }
}
