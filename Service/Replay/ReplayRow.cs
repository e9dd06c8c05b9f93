using Aia.Physics.Confirmation;
using Aia.Service.Pipeline;
using Aia.Service.Reports.Trends;

namespace Aia.Service.Replay;

/// <summary>One line of a replay's output.</summary>
/// <param name="Time">The state's.</param>
/// <param name="Status">As the STATUS PV words it.</param>
/// <param name="Numbers">One for each of <see cref="ReplayColumns.Names"/>. All are null unless the result is valid.</param>
/// <param name="Changed">The supplies that moved since the row before.</param>
/// <param name="Message">Why the status is not OK.</param>
internal sealed record ReplayRow(DateTimeOffset Time, string Status, double?[] Numbers, string Changed, string Message);

/// <summary>The numeric columns of a replay's output. Their names are public.</summary>
internal sealed class ReplayColumns
{
    private const int TrackedPlus = 6, TrackedMinus = 7;

    private readonly List<(string Name, Func<Result, TrackedMomentum?, double?> Value)> _columns =
    [
        ("tune_x", (result, _) => result.Tune?.X),
        ("tune_y", (result, _) => result.Tune?.Y),
        ("da_x_plus_mm", (result, _) => result.Aperture?.PlusM * 1e3),
        ("da_x_minus_mm", (result, _) => result.Aperture?.MinusM * 1e3),
        ("chrom_x", (result, _) => result.Analysis?.Chromaticity?.X),
        ("chrom_y", (result, _) => result.Analysis?.Chromaticity?.Y),
        ("da_tracked_x_plus_mm", (_, tracked) => Rounded(tracked?.Aperture.PlusM * 1e3)),
        ("da_tracked_x_minus_mm", (_, tracked) => Rounded(tracked?.Aperture.MinusM * 1e3)),
    ];

    public ReplayColumns(ImmutableArray<double> momenta)
    {
        foreach (var (i, delta) in momenta.Index().Where(pair => pair.Item != 0).DistinctBy(pair => pair.Item))
        {
            _columns.Add(($"da_x_plus_mm_at_{delta}", (result, _) => result.Analysis?.Momenta[i].Aperture?.PlusM * 1e3));
            _columns.Add(($"da_x_minus_mm_at_{delta}", (result, _) => result.Analysis?.Momenta[i].Aperture?.MinusM * 1e3));
        }
    }

    public IEnumerable<string> Names => _columns.Select(column => column.Name);

    public static TrendPoint ToPoint(ReplayRow row) =>
        new(row.Time, row.Numbers[2], row.Numbers[3], row.Numbers[0], row.Numbers[1]) { TrackedPlusMm = row.Numbers[TrackedPlus], TrackedMinusMm = row.Numbers[TrackedMinus] };

    public double?[] Of(Result result, TrackedMomentum? tracked) =>
        [.. _columns.Select(column => result.IsValid && column.Value(result, tracked) is { } value && double.IsFinite(value) ? value : (double?)null)];

    private static double? Rounded(double? mm) => mm is { } value ? Math.Round(value, 9) : null;
}
