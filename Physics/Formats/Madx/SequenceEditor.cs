using Aia.Physics.Files;

namespace Aia.Physics.Formats.Madx;

/// <summary>The commands between SEQEDIT and ENDEDIT. They work on the flattened sequence, at the places that it has then.</summary>
internal sealed class SequenceEditor(Sequence sequence, Scope scope, ReadLog log)
{
    private List<Placed> _placed = sequence.Flatten(scope);

    public static bool Handles(string command) => command is "install" or "remove" or "move" or "replace" or "cycle" or "reflect" or "flatten";

    public void Run(string command, List<Setting> settings, SourceLocation location)
    {
        scope.Spend(_placed.Count / 50, location);
        if (settings.Exists(setting => setting.Text.Equals("selected", StringComparison.OrdinalIgnoreCase)))
        {
            throw new InputException(location, $"{command} of SELECTED elements is not read; SAVE the edited sequence from MAD-X, or use its TWISS table");
        }

        var lengthM = scope.Evaluate(sequence.Length);
        switch (command)
        {
            case "install":
                var name = Needed("element").Text;
                if (settings.Find("class") is { } parent && !scope.Elements.ContainsKey(name))
                {
                    scope.Elements[name] = MadxElements.Derive(name, parent.Text, scope, location);
                }

                _placed.Add(new(name, Place(name, "at"), location));
                break;
            case "remove" when Find("element") is >= 0 and var at:
                _placed.RemoveAt(at);
                break;
            case "move" when Find("element") is >= 0 and var at:
                _placed[at] = _placed[at] with { CentreM = settings.Find("by") is null ? Place(_placed[at].Name, "to") : _placed[at].CentreM + Number("by") };
                break;
            case "replace" when Find("element") is >= 0 and var at:
                _placed[at] = _placed[at] with { Name = Needed("by").Text };
                break;
            case "cycle" when Find("start") is >= 0 and var at:
                var startM = _placed[at].CentreM - (Sequence.LengthM(_placed[at].Name, scope, location) / 2);
                _placed = [.. Shifted(_placed[at..], -startM), .. Shifted(_placed[..at], lengthM - startM)];
                break;
            case "reflect":
                _placed = [.. _placed.Select(place => place with { CentreM = lengthM - place.CentreM }).Reverse()];
                break;
        }

        Setting Needed(string key) => settings.Find(key) is { Value.Count: > 0 } setting ? setting : throw new InputException(location, $"{command} needs {key}=");

        double Number(string key) => scope.Evaluate(Needed(key).Value);

        double Place(string element, string key) => Number(key) + (sequence.ToCentre * Sequence.LengthM(element, scope, location))
            + (settings.Find("from")?.Text.ToLowerInvariant() switch { null or "#s" => 0, "#e" => lengthM, _ => Find("from") is >= 0 and var from ? _placed[from].CentreM : double.NaN });

        int Find(string key)
        {
            if (command == "cycle")
            {
                Sort();
            }

            // QF[3] is the third QF.
            var target = Needed(key);
            var (wanted, skip) = target.Value is [var first, { Text: "[" }, { Kind: TokenKind.Number } count, { Text: "]" }] ? (first.Text, (int)Expression.NumberOf(count) - 1) : (target.Text, 0);
            var at = _placed.FindIndex(place => place.Name.Equals(wanted, StringComparison.OrdinalIgnoreCase) && skip-- == 0);
            if (at < 0)
            {
                log.Note(location, wanted, $"is not in the sequence, so {command} does nothing");
            }

            return at;
        }
    }

    public Sequence Finish()
    {
        Sort();
        return sequence with
        {
            Nodes = [.. _placed.Select(place => new Node(place.Name, new(place.CentreM - (sequence.ToCentre * Sequence.LengthM(place.Name, scope, place.Location))), null, place.Location))],
        };
    }

    private static IEnumerable<Placed> Shifted(List<Placed> places, double byM) => places.Select(place => place with { CentreM = place.CentreM + byM });

    /// <summary>Rounding keeps thin elements at one place in their order.</summary>
    private void Sort()
    {
        scope.Spend(_placed.Count, sequence.Location);
        _placed = [.. _placed.Where(place => !double.IsNaN(place.CentreM)).OrderBy(place => Math.Round(place.CentreM, 8))];
    }
}
