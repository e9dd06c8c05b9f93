using Aia.Service.Machine;
using Aia.Service.Pipeline;
using Aia.Service.Replay.Sources;
using Aia.Service.Reports;
using Aia.Service.Reports.Charts;
using Aia.Service.Reports.Trends;
using static Aia.Service.Reports.ReportTable;

namespace Aia.Service.Replay;

/// <summary>What a replay found, gathered row by row in constant memory: the ranges, the trends, and the largest drops of the aperture.</summary>
internal sealed class ReplaySummary(Calculator calculator, DateTimeOffset from, DateTimeOffset to, TimeZoneInfo zone)
{
    private const int MostDrops = 5, MostSuppliesNamed = 3;

    /// <summary>Each costs an analysis, so where hundreds have moved, only those that moved furthest for their kind are tried.</summary>
    private const int MostSuppliesRanked = 40;

    /// <summary>Smaller drops are within the estimate's own noise.</summary>
    private const double LeastDrop = 0.01;

    private readonly Trend _trend = new(to > from ? to - from : TimeSpan.FromMinutes(1));
    private readonly OrderedDictionary<string, (long Count, ReplayRow First)> _statuses = [];
    private readonly (string Name, string Format, Func<TrendPoint, double?> Of)[] _quantities =
    [
        ("Aperture +x (mm)", "F2", point => point.PlusMm),
        ("Aperture -x (mm)", "F2", point => point.MinusMm),
        ("Tune νx", "F5", point => point.TuneX),
        ("Tune νy", "F5", point => point.TuneY),
    ];

    private readonly Dictionary<string, (TrendPoint Lowest, TrendPoint Highest)> _ranges = [];
    private List<Drop> _drops = [];
    private (MachineState State, TrendPoint Point)? _lastValid;

    public long Rows { get; private set; }

    public void Add(ReplayStep step)
    {
        var point = ReplayColumns.ToPoint(step.Row);
        var holdsNoBeam = step.Row.Status == Status.Unstable.Label() || step.Row.Status == Status.NoOrbit.Label();
        if (_lastValid is var (state, before) && (holdsNoBeam ? 1 : 1 - ((point.PlusMm + point.MinusMm) / (before.PlusMm + before.MinusMm))) is >= LeastDrop and var loss)
        {
            _drops = [.. _drops.Append(new(state, before, step.State, point, loss)).OrderByDescending(drop => drop.Loss).Take(MostDrops)];
        }

        // Across a gap in the inputs, the next valid row is compared with the last one before it.
        _lastValid = holdsNoBeam ? null : point.TuneX is null ? _lastValid : (step.State, point);
        _trend.Add(point);
        if (step.IsBeforeShard)
        {
            return;
        }

        Rows++;
        _statuses[step.Row.Status] = _statuses.TryGetValue(step.Row.Status, out var seen) ? (seen.Count + 1, seen.First) : (1, step.Row);
        foreach (var (name, _, of) in _quantities.Where(quantity => quantity.Of(point) is not null))
        {
            var (lowest, highest) = _ranges.GetValueOrDefault(name, (point, point));
            _ranges[name] = (of(point) < of(lowest) ? point : lowest, of(point) > of(highest) ? point : highest);
        }
    }

    public Report ToReport(HistoryNotes notes, CancellationToken cancellation) => new(
        $"{calculator.Site.Name}: {Rows} {(Rows == 1 ? "row" : "rows")} from {Local(from)} to {Local(to)} ({zone.Id})",
        [
            new("Status", ["Status", "Rows", "First at", "Its message"], [.. _statuses.Select(pair => ImmutableArray.Create(pair.Key, $"{pair.Value.Count}", Local(pair.Value.First.Time), pair.Value.First.Message.Replace("; ", ";\n", StringComparison.Ordinal)))]),
            new("Range of the valid rows", ["", "Lowest", "At", "Highest", "At"], [.. _quantities.Where(quantity => _ranges.ContainsKey(quantity.Name)).Select(quantity =>
            {
                var (lowest, highest) = _ranges[quantity.Name];
                return ImmutableArray.Create(quantity.Name, Number(quantity.Of(lowest), quantity.Format), Local(lowest.Time), Number(quantity.Of(highest), quantity.Format), Local(highest.Time));
            })]),
            new("Largest drops of the aperture", ["At", "Loss (%)", "+x (mm)", "-x (mm)", "Supplies behind it"], [.. _drops.AsParallel().AsOrdered().Select(drop => Describe(drop, cancellation))]),
            new("Notes", [], [.. notes.Rows()]),
        ])
    {
        Figures =
        [
            Plot("aperture", "The aperture on each side, at δ = 0. A gap is a time with no valid result.", _trend.ApertureChart(to, "Time (UTC)")),
            Plot("tunes", "The tunes of the model.", _trend.TuneChart(to, "Time (UTC)")),
        ],
    };

    private static Figure Plot(string name, string caption, Chart chart) => new(name, caption, 1, [chart]) { ChartSize = (1100, 400) };

    private string Local(DateTimeOffset time) => $"{TimeZoneInfo.ConvertTime(time, zone):yyyy-MM-dd HH:mm:ss}";

    private ImmutableArray<string> Describe(Drop drop, CancellationToken cancellation)
    {
        var (before, after) = (drop.StateBefore, drop.StateAfter);
        var moved = calculator.Site.MovedSupplies(before, after).OrderByDescending(input => Math.Abs(after[input.Index].Value - before[input.Index].Value) / input.Resolution).ToList();
        var changes = calculator.Rank(before, before.WhatIf(moved.Take(MostSuppliesRanked).Select(input => (input.Index, after[input.Index].Value))), cancellation);
        var lines = changes.Take(MostSuppliesNamed).Select(change => change.ToString()).Concat(moved.Count > MostSuppliesNamed ? [$"and {moved.Count - MostSuppliesNamed} more"] : []);
        return
        [
            Local(drop.After.Time),
            Number(100 * drop.Loss, "F1"),
            $"{Number(drop.Before.PlusMm, "F1")} -> {Number(drop.After.PlusMm ?? 0, "F1")}",
            $"{Number(drop.Before.MinusMm, "F1")} -> {Number(drop.After.MinusMm ?? 0, "F1")}",
            changes.IsEmpty ? "none moved: see the orbit, the RF and the gaps" : string.Join('\n', lines),
        ];
    }

    private sealed record Drop(MachineState StateBefore, TrendPoint Before, MachineState StateAfter, TrendPoint After, double Loss);
}
