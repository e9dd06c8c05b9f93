using Aia.Epics.History;
using Aia.Service.Sites;
using PvName = Aia.Epics.ChannelAccess.PvName;

namespace Aia.Service.Replay.Sources;

/// <summary>A site's PVs as records name them: in any case, and an array whole or by element.</summary>
internal sealed class SitePvs
{
    private readonly ILookup<string, (string Name, int Index)> _elements;
    private readonly ILookup<string, string> _anyCase;

    public SitePvs(Site site)
    {
        string[] names = [.. site.Inputs.SelectMany(input => new[] { input.Pv, input.SetpointPv }).OfType<string>().Distinct()];
        _elements = names
            .Select(name => (Name: name, Parts: PvName.Split(name)))
            .Where(pv => pv.Parts.Index is not null)
            .ToLookup(pv => pv.Parts.Whole, pv => (pv.Name, pv.Parts.Index!.Value));
        _anyCase = names.Union(_elements.Select(array => array.Key)).ToLookup(name => name, StringComparer.OrdinalIgnoreCase);
    }

    public bool IsArray(string pv) => _elements.Contains(pv);

    /// <summary>
    /// The site's spelling, or null. Spreadsheets and databases change a name's case, which is harmless unless two PVs differ by that
    /// alone.
    /// An element that the site does not use is still known as one, so that it is never taken for its whole array.
    /// </summary>
    public string? Find(string written)
    {
        var plain = PvName.Plain(written);
        var open = plain.LastIndexOf('[');
        var index = open > 0 ? PvName.Split($"_.{plain[open..]}").Index : null;
        var array = index is null ? null : Known(plain[..open].TrimEnd('.'));
        return Known(plain) ?? (array is not null && IsArray(array) ? PvName.OfElement(array, index) : null);
    }

    /// <summary>A sample for each of the site's elements if it is of a whole array; otherwise itself.</summary>
    public IEnumerable<Sample> ByElement(Sample sample)
    {
        var pv = PvName.Plain(sample.Pv);
        return IsArray(pv) ? _elements[pv].Select(element => sample.ElementAt(element.Index, element.Name)) : [sample with { Pv = pv }];
    }

    private string? Known(string name) => _anyCase[name].Contains(name) ? name : _anyCase[name].ToList() is [var only] ? only : null;
}
