using Aia.Physics.Files;
using Aia.Service.Sites.Binding;

namespace Aia.Service.Sites.Tables;

/// <summary>Measured curves, each under an element's name or a name of its own. The rows may come in any order.</summary>
internal sealed class ExcitationTable
{
    private const int MaxPoints = 1_000_000;

    private static readonly string[] CurveNames = ["element", "curve", "magnet", "name"];
    private static readonly string[] CurrentNames = ["current_A", "current"];
    private static readonly string[] StrengthNames = ["integrated_strength", "strength", "field", "value"];

    /// <summary>Null for a curve that was refused.</summary>
    private readonly Dictionary<string, (double[] Currents, double[] Strengths)?> _curves = new(StringComparer.OrdinalIgnoreCase);

    public IEnumerable<string> Names => _curves.Keys;

    /// <summary>With no path, there are no curves.</summary>
    public static ExcitationTable Read(string? path, Findings findings)
    {
        var (result, points) = (new ExcitationTable(), new List<Point>());
        if (string.IsNullOrEmpty(path))
        {
            return result;
        }

        using var table = Table.Open(path, CurveNames, CurrentNames, StrengthNames);
        var (name, current, strength) = (table.Column(CurveNames), table.Column(CurrentNames), table.Column(StrengthNames));
        var unit = table.Column([.. Units.ColumnNames]);
        table.NameIgnored(findings, name, current, strength);
        foreach (var row in table.Rows())
        {
            row.RefuseScaledUnit(unit);
            if (points.Count + findings.ErrorCount >= MaxPoints)
            {
                throw row.Fault($"the table has more than {MaxPoints:N0} points");
            }

            findings.Try(() => points.Add(new(row.Required(name), row.Number(current), row.Number(strength), row.Location)));
        }

        foreach (var curve in points.GroupBy(point => point.Curve, StringComparer.OrdinalIgnoreCase))
        {
            result._curves[curve.Key] = null;
            findings.Try(
                () => result._curves[curve.Key] =
                    Validate([.. curve.DistinctBy(point => (point.Current, point.Strength)).OrderBy(point => point.Current)]));
        }

        return result;
    }

    public bool Has(string name) => _curves.ContainsKey(name);

    /// <summary>Null if the curve was refused; that has been reported.</summary>
    public Curve? Get(string name, bool cubic) =>
        _curves[name] is var (currents, strengths) ? Curve.Through(currents, strengths, cubic) : null;

    private static (double[], double[]) Validate(Point[] points)
    {
        var direction = Math.Sign(points[^1].Strength - points[0].Strength);
        if (direction == 0)
        {
            throw new InputException(points[0].Location, $"the curve of {points[0].Curve} needs at least two points of different strength");
        }

        foreach (var (before, point) in points.Zip(points.Skip(1)))
        {
            if (point.Current == before.Current)
            {
                throw new InputException(point.Location, $"the curve of {point.Curve} has another strength at {point.Current} "
                    + $"on line {before.Location.Line}; keep one branch of a hysteresis loop");
            }

            if (Math.Sign(point.Strength - before.Strength) == -direction)
            {
                throw new InputException(
                    point.Location,
                    $"the curve of {point.Curve} is not monotonic: it turns back between {before.Current} and {point.Current}");
            }
        }

        return (Array.ConvertAll(points, point => point.Current), Array.ConvertAll(points, point => point.Strength));
    }

    private sealed record Point(string Curve, double Current, double Strength, SourceLocation Location);
}
