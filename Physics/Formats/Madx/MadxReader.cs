using Aia.Physics.Files;
using Aia.Physics.Lattices;

namespace Aia.Physics.Formats.Madx;

/// <summary>Reads a ring from MAD-X's lines or sequences, with every value as it stands at the end of the file.</summary>
internal sealed class MadxReader(Scope scope, ReadLog log)
{
    /// <summary>MAD-X ignores a smaller gap or overlap, and stops at a larger overlap.</summary>
    private const double GapToleranceM = 1e-6;

    private readonly Dictionary<string, Element> _converted = new(StringComparer.OrdinalIgnoreCase);

    public static Lattice Read(string path, ReadLog log)
    {
        var scope = new Scope(log);
        var interpreter = new Interpreter(scope, log, Path.GetDirectoryName(path) ?? "");
        interpreter.RunFile(path);
        var (reader, name) = (new MadxReader(scope, log), log.Options.Line ?? interpreter.Used ?? interpreter.LastDefined ?? throw new InputException(new(path), "defines no sequence or line"));
        var lattice = scope.Sequences.TryGetValue(name, out var sequence) ? reader.Build(sequence)
            : scope.Lines.Resolve(name, scope) is var (line, lines) ? reader.Build(line, lines)
            : throw new InputException(new(path), $"has no sequence or line {name}; its last ones are {string.Join(", ", scope.Lines.Names.Concat(scope.Sequences.Keys).TakeLast(5))}");
        return lattice with { EnergyGeV = scope.EnergyGeV is > 0 and < 1e6 and var energyGeV ? energyGeV : null };
    }

    /// <summary>Unlike elegant, MAD-X does not turn a reflected element round.</summary>
    private Lattice Build(BeamLine line, BeamLines lines) => new(line.Name, [.. lines.Expand(line).Select(place => ElementOf(place.Name, place.Line.Location))]);

    private Lattice Build(Sequence sequence)
    {
        var (elements, endM) = (ImmutableArray.CreateBuilder<Element>(), 0.0);
        foreach (var (name, centreM, location) in sequence.Flatten(scope))
        {
            var element = ElementOf(name, location);
            DriftTo(centreM - (element.LengthM / 2), name, location);
            elements.Add(element);
            endM += element.LengthM;
        }

        DriftTo(scope.Evaluate(sequence.Length), $"the end of {sequence.Name}", sequence.Location);
        return new(sequence.Name, elements.DrainToImmutable());

        void DriftTo(double startM, string name, SourceLocation location)
        {
            var gapM = double.IsFinite(startM) ? startM - endM : throw new InputException(location, $"the place of {name} is not a number");
            if (gapM < -GapToleranceM * 1.001)
            {
                throw new InputException(location, $"{name} overlaps {(elements.Count > 0 ? elements[^1].Name : "the start")} by {-gapM:G4} m");
            }

            // Even a gap that MAD-X ignores is kept, so that the places of later elements stay as written.
            if (Math.Abs(gapM) > 1e-10)
            {
                elements.Add(new("drift", ElementKind.Drift) { LengthM = gapM });
                endM = startM;
            }
        }
    }

    private Element ElementOf(string name, SourceLocation location)
    {
        if (_converted.TryGetValue(name, out var known))
        {
            return known;
        }

        var definition = scope.Elements.GetValueOrDefault(name) ?? throw new InputException(location, $"{name} is not a defined element");
        var numbers = definition.Numbers.ToDictionary(attribute => attribute.Key, attribute => Array.ConvertAll(attribute.Value, scope.Evaluate));
        var attributes = new Attributes(definition.Name, definition.Type, definition.Location, numbers) { ApertureType = definition.Texts.GetValueOrDefault("apertype") };
        return _converted[name] = MadxElements.Convert(attributes, scope.RbendLengthIsChord, log);
    }
}
