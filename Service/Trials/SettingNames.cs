using Aia.Physics.Files;
using Aia.Service.Sites;
using Aia.Service.Sites.Binding;

namespace Aia.Service.Trials;

/// <summary>Finds the settings that a user means by a PV, a label, an element, a pattern or a family.</summary>
internal sealed class SettingNames(Site site)
{
    private readonly Lazy<ElementIndex> _elements = new(() => new(site.Lattice));

    /// <summary>The name under which a setting is written.</summary>
    public static string PvOf(Input input) => input.SetpointPv ?? input.Pv;

    /// <summary>At least one setting, and all of one kind. The most exact reading of the name that finds any is taken.</summary>
    /// <exception cref="InputException">There is none, or they are of several kinds.</exception>
    public ImmutableArray<Input> Find(string name)
    {
        if (site.Find(name) is { } exact)
        {
            return exact.IsSetting ? [exact] : throw new InputException($"{name} is a measurement, not a setting");
        }

        var found = Readings(name).Select(inputs => inputs.ToImmutableArray()).FirstOrDefault(inputs => !inputs.IsEmpty, []);
        if (found.IsEmpty)
        {
            var hint = site.NearestPv(name) is { } near ? $"; did you mean {near}?" : "";
            throw new InputException($"{name} is not a PV of this site, nor a label, element or family{hint}");
        }

        var other = found.FirstOrDefault(input => input.Kind != found[0].Kind);
        return other is null
            ? found
            : throw new InputException($"{name} names settings of different kinds, such as {PvOf(found[0])} and {PvOf(other)}");
    }

    /// <summary>Whether the text holds the word with no letter or digit on either side, as SR:{PS:SL1-P4}I holds SL1 and SL1-P4.</summary>
    private static bool HasWord(string text, string word) => Enumerable.Range(0, Math.Max(0, text.Length - word.Length + 1)).Any(at =>
        text.AsSpan(at).StartsWith(word, StringComparison.OrdinalIgnoreCase) && !IsInWord(text, at - 1)
            && !IsInWord(text, at + word.Length));

    private static bool IsInWord(string text, int at) => at >= 0 && at < text.Length && char.IsLetterOrDigit(text[at]);

    /// <summary>QH1 is the family of QH1G2C30A and of QH1_01, but not of QH10.</summary>
    private static bool IsOfFamily(string element, string family) =>
        element.Length > family.Length
        && element.StartsWith(family, StringComparison.OrdinalIgnoreCase)
        && (!IsInWord(element, family.Length) || (char.IsDigit(family[^1]) && char.IsLetter(element[family.Length])));

    private IEnumerable<IEnumerable<Input>> Readings(string name)
    {
        if (!name.Any(char.IsLetterOrDigit))
        {
            yield break;
        }

        var settings = site.Inputs.Where(input => input.IsSetting).ToList();
        yield return settings.Where(input => input.Label.Equals(name, StringComparison.OrdinalIgnoreCase));
        yield return Driving(_elements.Value.Find(name));
        yield return settings.Where(input => NamesOf(input).Any(own => ElementIndex.Matches(name, own)));
        yield return settings.Where(input => HasWord(PvOf(input), name));
        yield return Driving(
            site.Lattice.Elements.Index().Where(element => IsOfFamily(element.Item.Name, name)).Select(element => element.Index));

        static string[] NamesOf(Input input) => [PvOf(input), input.Pv, input.Label];
    }

    /// <summary>A magnet's name means its main field, not the steering and skew coils that it also carries.</summary>
    private List<Input> Driving(IEnumerable<int> elements)
    {
        var wanted = elements.ToHashSet();
        var inputs = site.Magnets.Where(magnet => wanted.Contains(magnet.Element))
            .SelectMany(magnet => magnet.Windings, (_, winding) => site.Inputs[winding.Input])
            .Distinct()
            .OrderBy(input => input.Index)
            .ToList();
        var main = inputs.FindAll(input => input.Kind is not (InputKind.Corrector or InputKind.SkewQuadrupole));
        return main.Count > 0 ? main : inputs;
    }
}
