using Aia.Physics.Files;

namespace Aia.Physics.Formats;

/// <summary>Finds the ring among the lines and sequences of a file that does not say which to use.</summary>
/// <param name="partsOf">What a line or sequence lists, and how often; null for an element.</param>
/// <param name="bendOfElement">An element's horizontal bend, in rad.</param>
internal sealed class RingChoice(Func<string, IEnumerable<(string Name, double Repeat)>?> partsOf, Func<string, double> bendOfElement)
{
    /// <summary>Wide enough for rounded angles, and for bends that wigglers or correctors make up.</summary>
    private const double TurnTolerance = 0.01;

    private const int MostNamed = 10;

    private readonly Dictionary<string, double> _bendsRad = [];

    /// <summary>The last line if it closes or none does, and otherwise the only one that does.</summary>
    public static string Choose(string last, IReadOnlyList<string> closing, SourceLocation file, ReadLog log)
    {
        if (closing.Count == 0 || closing.Contains(last))
        {
            return last;
        }

        if (closing is not [var only])
        {
            throw new InputException(file, $"{last} is defined last, but is no ring; {List(closing)} are. Choose one as the line");
        }

        log.Note(file, only, $"is read because it alone bends by 2π; {last}, which is defined last, does not");
        return only;
    }

    public static string List(IEnumerable<string> names) =>
        string.Join(", ", names.Take(MostNamed)) + (names.Skip(MostNamed).Any() ? " and more" : "");

    public static IEnumerable<(string Name, double Repeat)> PartsOf(ImmutableArray<LineMember> members) =>
        members.SelectMany(member => member.Name is { } name
            ? [(name, member.Repeat)]
            : PartsOf(member.Group).Select(part => (part.Name, part.Repeat * member.Repeat)));

    /// <summary>Those that bend by one turn. Each line is summed once, however often it is used.</summary>
    public List<string> Closing(IEnumerable<string> names) =>
        [.. names.Where(name => Math.Abs((Math.Abs(BendRad(name, depth: 0)) / Math.Tau) - 1) < TurnTolerance)];

    /// <summary>NaN for a faulty line, which is named only if it is read.</summary>
    private double BendRad(string name, int depth)
    {
        if (!_bendsRad.TryAdd(name, double.NaN) || depth > BeamLines.MaxDepth)
        {
            return _bendsRad[name];
        }

        try
        {
            _bendsRad[name] = partsOf(name)?.Sum(part => part.Repeat * BendRad(part.Name, depth + 1)) ?? bendOfElement(name);
            return _bendsRad[name];
        }
        catch (InputException)
        {
            return double.NaN;
        }
    }
}
