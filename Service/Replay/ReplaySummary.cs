using Aia.Service.Pipeline;
using Aia.Service.Replay.Sources;
using Aia.Service.Reports;
using Aia.Service.Reports.Charts;
using Aia.Service.Reports.Trends;
using Aia.Service.Stages;
using static Aia.Service.Reports.ReportTable;

namespace Aia.Service.Replay;

/// <summary>
/// What a replay found, gathered row by row in constant memory: the ranges, the trends, and the largest drops of the aperture.
/// </summary>
internal sealed class ReplaySummary(StageRunner runner, ReplayColumns columns, DateTimeOffset from, DateTimeOffset to, TimeZoneInfo zone)
{
    private const int MostDrops = 5, MostCausesNamed = 3;

    /// <summary>Smaller drops are within the aperture's own noise.</summary>
    private const double LeastDrop = 0.03;

    private readonly Trend _trend = new(
        to > from ? to - from : TimeSpan.FromMinutes(1), Trend.Usual.Select(key => runner.Catalogue[key]), columns.Quantities);
    private readonly OrderedDictionary<string, (long Count, ReplayRow First)> _statuses = [];
    private readonly Dictionary<int, (ReplayRow Lowest, ReplayRow Highest)> _ranges = [];
    private readonly int _plus = columns.Quantities.IndexOf(runner.Catalogue["da_x_plus_mm"]);
    private readonly int _minus = columns.Quantities.IndexOf(runner.Catalogue["da_x_minus_mm"]);
    private List<Drop> _drops = [];
    private ReplayStep? _lastValid;

    public long Rows { get; private set; }

    public void Add(ReplayStep step)
    {
        var row = step.Row;
        NoteDrop(step with { View = null });
        _trend.Add(new(row.Time, [.. _trend.Quantities.Select(quantity => row.Numbers[columns.Quantities.IndexOf(quantity)])]));
        if (step.IsBeforeShard)
        {
            return;
        }

        Rows++;
        _statuses[row.Status] = _statuses.TryGetValue(row.Status, out var seen) ? (seen.Count + 1, seen.First) : (1, row);
        foreach (var (i, value) in row.Numbers.Index().Where(number => number.Item is not null && columns.Quantities[number.Index].IsHeadline))
        {
            var (lowest, highest) = _ranges.GetValueOrDefault(i, (row, row));
            _ranges[i] = (value < lowest.Numbers[i] ? row : lowest, value > highest.Numbers[i] ? row : highest);
        }
    }

    public Report ToReport(HistoryNotes notes, CancellationToken cancellation) => new(
        $"{runner.Catalogue.Site.Name}: {Rows} {(Rows == 1 ? "row" : "rows")} from {Local(from)} to {Local(to)} ({zone.Id})",
        [
            new(
                "Status",
                ["Status", "Rows", "First at", "Its message"],
                [.. _statuses.Select(pair => Tally(pair.Value.Count, pair.Value.First))]),
            new("Range of the valid rows", ["", "Lowest", "At", "Highest", "At"], [.. _ranges.Keys.Order().Select(Range)]),
            new(
                "Largest drops of the aperture",
                ["At", "Loss (%)", "+x (mm)", "-x (mm)", "Settings behind it"],
                [.. _drops.AsParallel().AsOrdered().Select(drop => Describe(drop, cancellation))]),
            new("Notes", [], [.. notes.Rows()]),
        ])
    {
        Figures =
        [
            Plot(
                "aperture",
                "The aperture on each side, at δ = 0. A gap is a time with no valid result.",
                _trend.ApertureChart(to, "Time (UTC)")),
            Plot("tunes", "The tunes of the model.", _trend.TuneChart(to, "Time (UTC)")),
        ],
    };

    private static Figure Plot(string name, string caption, Chart chart) => new(name, caption, 1, [chart]) { ChartSize = (1100, 400) };

    private double? Width(ReplayRow? row) => row?.Numbers[_plus] + row?.Numbers[_minus];

    /// <summary>Across a gap in the inputs, the next valid row is compared with the last one before it.</summary>
    private void NoteDrop(ReplayStep step)
    {
        var holdsNoBeam = step.Row.Status == Status.Unstable.Label() || step.Row.Status == Status.NoOrbit.Label();
        if (_lastValid is { } before && (holdsNoBeam ? 1 : 1 - (Width(step.Row) / Width(before.Row))) is >= LeastDrop and var loss)
        {
            _drops = [.. _drops.Append(new(before, step, loss)).OrderByDescending(drop => drop.Loss).Take(MostDrops)];
        }

        _lastValid = holdsNoBeam ? null : Width(step.Row) is null ? _lastValid : step;
    }

    private string Local(DateTimeOffset time) => $"{TimeZoneInfo.ConvertTime(time, zone):yyyy-MM-dd HH:mm:ss}";

    private ImmutableArray<string> Tally(long count, ReplayRow first) =>
        [first.Status, $"{count}", Local(first.Time), first.Message.Replace("; ", ";\n", StringComparison.Ordinal)];

    private ImmutableArray<string> Range(int column)
    {
        var (quantity, (lowest, highest)) = (columns.Quantities[column], _ranges[column]);
        var format = $"F{quantity.Precision}";
        return
        [
            quantity.Heading,
            Number(lowest.Numbers[column], format),
            Local(lowest.Time),
            Number(highest.Numbers[column], format),
            Local(highest.Time),
        ];
    }

    private ImmutableArray<string> Describe(Drop drop, CancellationToken cancellation)
    {
        string[] causes =
        [
            .. runner.Calculator.Rank(drop.Before.State, drop.After.State, ChangeRanking.MostTriedAtOnce, cancellation).Lines(),
        ];
        var lines = causes.Take(MostCausesNamed)
            .Concat(causes.Length > MostCausesNamed ? [$"and {causes.Length - MostCausesNamed} more"] : []);
        return
        [
            Local(drop.After.Row.Time),
            Number(100 * drop.Loss, "F1"),
            Side(_plus),
            Side(_minus),
            causes.Length == 0 ? "none moved: see the orbit and the gaps in the record" : string.Join('\n', lines),
        ];

        string Side(int column) =>
            $"{Number(drop.Before.Row.Numbers[column], "F1")} -> {Number(drop.After.Row.Numbers[column] ?? 0, "F1")}";
    }

    private sealed record Drop(ReplayStep Before, ReplayStep After, double Loss);
}
