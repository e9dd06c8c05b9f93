using Aia.Physics.Files;
using Aia.Physics.Lattices;

namespace Aia.Physics.Formats.Madx;

/// <summary>Reads a ring from MAD-X's or MAD8's lines or sequences, with every value as it stands at the end of the file.</summary>
internal sealed class MadxReader(Scope scope, ReadLog log)
{
    /// <summary>MAD-X ignores a smaller gap or overlap, and stops at a larger overlap.</summary>
    private const double GapToleranceM = 1e-6;

    private readonly Dictionary<string, Element> _converted = new(StringComparer.OrdinalIgnoreCase);

    private IEnumerable<string> Names => scope.Lines.Names.Union(scope.Sequences.Keys, StringComparer.OrdinalIgnoreCase);

    public static Lattice Read(string path, ReadLog log) => new MadxReader(new(log), log).Read(path);

    public static Lattice ReadMad8(string path, ReadLog log) =>
        new MadxReader(new(log) { IsMad8 = true, RbendLengthIsChord = false }, log).Read(path);

    private static Lattice Repeated(Lattice part, (double Repeat, bool Mirrored) superperiods, SourceLocation file)
    {
        var (repeat, mirrored) = superperiods;
        var period = mirrored
            ? [.. part.Elements, .. part.Elements.Reverse().Select(element => element.WithFacesSwapped())]
            : part.Elements;
        return double.IsInteger(repeat) && repeat >= 1 && repeat * Math.Max(1, period.Length) <= BeamLines.MaxElements
            ? part with { Elements = [.. Enumerable.Repeat(period, (int)repeat).SelectMany(elements => elements)] }
            : throw new InputException(file, $"SUPER must be a whole number that gives at most {BeamLines.MaxElements} elements");
    }

    private Lattice Read(string path)
    {
        var (file, interpreter) = (new SourceLocation(path), new Interpreter(scope, log, Path.GetDirectoryName(path) ?? ""));
        interpreter.RunFile(path);
        var name = log.Options.Line ?? interpreter.Used ?? Choose(interpreter.LastDefined, file);
        var lattice = scope.Sequences.TryGetValue(name, out var sequence) ? Build(sequence)
            : scope.Lines.Resolve(name, scope) is var (line, lines) ? Build(line, lines)
            : throw new InputException(file, $"has no sequence or line {name}{LastNames()}");
        if (name.Equals(interpreter.Used, StringComparison.OrdinalIgnoreCase))
        {
            lattice = Repeated(lattice, interpreter.Superperiods, file);
        }

        return lattice with { EnergyGeV = scope.EnergyGeV is > 0 and < 1e6 and var energyGeV ? energyGeV : null };

        string LastNames() => Names.Any() ? $"; its last ones are {string.Join(", ", Names.TakeLast(5))}" : "";
    }

    private string Choose(string? last, SourceLocation file)
    {
        if (last is null)
        {
            throw new InputException(file, "defines no sequence or line; if it is one of a ring's files, read a file that CALLs them all");
        }

        var closing = log.Muted(() => new RingChoice(PartsOf, HorizontalBendRad).Closing(Names));
        scope.Forget();
        var chosen = RingChoice.Choose(Names.First(name => name.Equals(last, StringComparison.OrdinalIgnoreCase)), closing, file, log);
        if (closing.Count > 1)
        {
            var others = RingChoice.List(closing.Where(name => name != chosen));
            log.Note(file, chosen, $"is read because it is defined last and there is no USE; the other rings are {others}");
        }

        return chosen;
    }

    private IEnumerable<(string Name, double Repeat)>? PartsOf(string name) =>
        scope.Sequences.TryGetValue(name, out var sequence)
            ? sequence.Nodes.Select(node => (node.Name, 1.0))
            : scope.Lines.PartsOf(name, scope);

    private double HorizontalBendRad(string name)
    {
        if (scope.Elements.GetValueOrDefault(name) is not { Type: "sbend" or "rbend" or "multipole" } magnet)
        {
            return 0;
        }

        var angleRad = scope.Number(magnet, "angle") ?? 0;
        if (angleRad == 0 && magnet.Type == "multipole")
        {
            angleRad = scope.Number(magnet, "knl") ?? scope.Number(magnet, "k0l") ?? 0;
        }

        return angleRad * Math.Cos(scope.Number(magnet, "tilt") ?? 0);
    }

    /// <summary>Unlike elegant, MAD-X does not turn a reflected element round.</summary>
    private Lattice Build(BeamLine line, BeamLines lines) =>
        new(line.Name, [.. lines.Expand(line).Select(place => ElementOf(place.Name, place.Line.Location))]);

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

        DriftTo(sequence.LengthM(scope), $"the end of {sequence.Name}", sequence.Location);
        return new(sequence.Name, elements.DrainToImmutable());

        void DriftTo(double startM, string name, SourceLocation location)
        {
            var gapM = double.IsFinite(startM) ? startM - endM : throw new InputException(location, $"the place of {name} is not a number");
            if (gapM < -GapToleranceM * 1.001)
            {
                throw new InputException(
                    location, $"{name} overlaps {(elements.Count > 0 ? elements[^1].Name : "the start")} by {-gapM:G4} m");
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
        var numbers =
            definition.Numbers.ToDictionary(attribute => attribute.Key, attribute => Array.ConvertAll(attribute.Value, scope.Evaluate));
        if (scope.IsMad8 && definition.Type == "multipole")
        {
            Mad8Syntax.GatherMultipoles(numbers);
        }

        if (scope.IsMad8 && definition.Type == "rbend" && !scope.RbendLengthIsChord)
        {
            log.Note(definition.Location, definition.Name, "the L of a MAD8 RBEND is taken as its arc");
        }

        var attributes = new Attributes(definition.Name, definition.Type, definition.Location, numbers)
        {
            ApertureType = definition.Texts.GetValueOrDefault("apertype"),
        };
        _converted[name] = MadxElements.Convert(attributes, scope.RbendLengthIsChord, log);
        return _converted[name];
    }
}
