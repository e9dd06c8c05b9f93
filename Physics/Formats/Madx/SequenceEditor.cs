using Aia.Physics.Files;

namespace Aia.Physics.Formats.Madx;

/// <summary>
/// The commands between SEQEDIT and ENDEDIT. They work on the flattened sequence, at the places that it has then.
/// Elements are found by name, so a command on one of them costs the same in any ring.
/// </summary>
internal sealed class SequenceEditor
{
    private readonly Sequence _sequence;
    private readonly Scope _scope;
    private readonly ReadLog _log;
    private readonly double _lengthM;
    private readonly Dictionary<string, List<int>> _indicesByName = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>Null where an element was removed.</summary>
    private readonly List<Placed?> _placed = [];

    public SequenceEditor(Sequence sequence, Scope scope, ReadLog log)
    {
        (_sequence, _scope, _log, _lengthM) = (sequence, scope, log, sequence.LengthM(scope));
        Reset(sequence.Flatten(scope));
    }

    public static bool Handles(string command) =>
        command is "install" or "remove" or "move" or "replace" or "cycle" or "reflect" or "flatten";

    public void Run(string command, List<Setting> settings, SourceLocation location)
    {
        if (settings.Exists(setting => setting.Text.Equals("selected", StringComparison.OrdinalIgnoreCase)))
        {
            throw new InputException(
                location, $"{command} of SELECTED elements is not read; SAVE the edited sequence from MAD-X, or use its TWISS table");
        }

        if (command == "cycle")
        {
            Reset(Sorted());
        }

        switch (command)
        {
            case "install":
                var name = Needed("element").Text;
                if (settings.Find("class") is { } parent && !_scope.Elements.ContainsKey(name))
                {
                    _scope.Elements[name] = MadxElements.Derive(name, parent.Text, _scope, location);
                }

                Add(new(name, Place(name, "at"), location));
                break;
            case "remove" when Find("element") is (var at, var removed):
                _indicesByName[removed.Name].Remove(at);
                _placed[at] = null;
                break;
            case "move" when Find("element") is (var at, var moved):
                _placed[at] = moved with { CentreM = settings.Find("by") is null ? Place(moved.Name, "to") : moved.CentreM + Number("by") };
                break;
            case "replace" when Find("element") is (var at, var replaced):
                _indicesByName[replaced.Name].Remove(at);
                Put(at, replaced with { Name = Needed("by").Text });
                break;
            case "cycle" when Find("start") is (var at, var first):
                var (all, startM) = (Sorted(), first.CentreM - (Sequence.LengthM(first.Name, _scope, location) / 2));
                Reset([.. Shifted(all[at..], -startM), .. Shifted(all[..at], _lengthM - startM)]);
                break;
            case "reflect":
                Reset([.. Sorted().Select(place => place with { CentreM = _lengthM - place.CentreM }).Reverse()]);
                break;
        }

        Setting Needed(string key) =>
            settings.Find(key) is { Value.Count: > 0 } setting ? setting : throw new InputException(location, $"{command} needs {key}=");

        double Number(string key) => _scope.Evaluate(Needed(key).Value);

        double Place(string element, string key) => Number(key) + (_sequence.ToCentre * Sequence.LengthM(element, _scope, location))
            + (settings.Find("from")?.Text.ToLowerInvariant() switch
            {
                null or "#s" => 0,
                "#e" => _lengthM,
                _ => Find("from")?.Place.CentreM ?? double.NaN,
            });

        (int Index, Placed Place)? Find(string key)
        {
            // QF[3] is the third QF.
            var target = Needed(key);
            var (wanted, number) = target.Value is [var first, { Text: "[" }, { Kind: TokenKind.Number } count, { Text: "]" }]
                ? (first.Text, Expression.NumberOf(count))
                : (target.Text, 1);
            if (_indicesByName.TryGetValue(wanted, out var indices) && number >= 1 && number <= indices.Count)
            {
                var index = indices[(int)number - 1];
                return (index, _placed[index]!);
            }

            _log.Note(location, wanted, $"is not in the sequence, so {command} does nothing");
            return null;
        }
    }

    public Sequence Finish() => _sequence with { Length = new(_lengthM), Nodes = Sorted().ConvertAll(NodeOf) };

    private static IEnumerable<Placed> Shifted(List<Placed> places, double byM) =>
        places.Select(place => place with { CentreM = place.CentreM + byM });

    private Node NodeOf(Placed place)
    {
        var atM = place.CentreM - (_sequence.ToCentre * Sequence.LengthM(place.Name, _scope, place.Location));
        return new(place.Name, new(atM), null, place.Location);
    }

    private void Reset(List<Placed> places)
    {
        _placed.Clear();
        _indicesByName.Clear();
        places.ForEach(Add);
    }

    private void Add(Placed place)
    {
        _placed.Add(null);
        Put(_placed.Count - 1, place);
    }

    private void Put(int index, Placed place)
    {
        _placed[index] = place;
        _indicesByName.TryAdd(place.Name, []);
        var indices = _indicesByName[place.Name];
        indices.Insert(~indices.BinarySearch(index), index);
    }

    /// <summary>Rounding keeps thin elements at one place in their order.</summary>
    private List<Placed> Sorted()
    {
        _scope.Spend(_placed.Count, _sequence.Location);
        return [.. _placed.OfType<Placed>().Where(place => !double.IsNaN(place.CentreM)).OrderBy(place => Math.Round(place.CentreM, 8))];
    }
}
