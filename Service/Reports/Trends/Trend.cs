using Aia.Service.Pipeline;
using Aia.Service.Reports.Charts;

namespace Aia.Service.Reports.Trends;

/// <summary>What holds from one moment until the next point: a value for each quantity of a trend. A point with none is a gap.</summary>
internal readonly record struct TrendPoint(DateTimeOffset Time, double?[] Values)
{
    public bool IsGap => Array.TrueForAll(Values, value => value is null);

    public static TrendPoint Of(View view, IEnumerable<Quantity> quantities) =>
        new(view.Result.State.Time, [.. quantities.Select(quantity => quantity.ValidIn(view))]);
}

/// <summary>
/// A history of any length in bounded memory. Of each slice of time it keeps a gap, the last point, and the lowest and highest of each
/// quantity that it watches, so no dip is lost.
/// </summary>
internal sealed class Trend
{
    private const int MostPoints = 1200;

    private static readonly Ink[] Inks = [Ink.Model, Ink.Third, Ink.Tracked, Ink.Fourth];

    private readonly TimeSpan _span;
    private readonly int _watched;
    private readonly long _sliceTicks;
    private readonly List<TrendPoint> _points = [];

    /// <param name="span">The length of time that a chart will show.</param>
    /// <param name="watched">The quantities whose extremes are kept.</param>
    /// <param name="others">Those that are only carried along.</param>
    public Trend(TimeSpan span, IEnumerable<Quantity> watched, IEnumerable<Quantity>? others = null)
    {
        Quantities = [.. watched.Union(others ?? [])];
        _span = span;
        _watched = watched.Distinct().Count();
        _sliceTicks = Math.Max(1, span.Ticks / Math.Max(1, MostPoints / ((2 * _watched) + 2)));
    }

    /// <summary>The keys of what is trended unless something else is asked for.</summary>
    public static ImmutableArray<string> Usual { get; } = ["da_x_plus_mm", "da_x_minus_mm", "tune_x", "tune_y"];

    public ImmutableArray<Quantity> Quantities { get; }

    public IReadOnlyList<TrendPoint> Points => _points;

    public IEnumerable<double?> ValuesOf(Quantity quantity)
    {
        var column = Quantities.IndexOf(quantity);
        return _points.Select(point => column < 0 ? null : point.Values[column]);
    }

    /// <summary>A point from before the last, as after a step of the clock, takes the last one's time.</summary>
    public void Add(TrendPoint point)
    {
        point = _points is [.., var last] && last.Time > point.Time ? point with { Time = last.Time } : point;
        var start = _points.FindLastIndex(other => other.Time.UtcTicks / _sliceTicks != point.Time.UtcTicks / _sliceTicks) + 1;
        var slice = _points[start..];
        HashSet<int> kept = [slice.FindIndex(other => other.IsGap)];
        for (var column = 0; column < _watched; column++)
        {
            var known = Enumerable.Range(0, slice.Count)
                .Where(i => slice[i].Values[column] is not null).OrderBy(i => slice[i].Values[column]).ToList();
            kept.UnionWith(known.Take(1).Concat(known.TakeLast(1)));
        }

        _points.RemoveRange(start, slice.Count);
        _points.AddRange(slice.Where((_, i) => kept.Contains(i)));
        _points.Add(point);
    }

    /// <summary>Keeps the point that is in force at that time.</summary>
    public void ForgetBefore(DateTimeOffset time) =>
        _points.RemoveRange(0, Math.Max(0, _points.FindLastIndex(point => point.Time <= time)));

    public Chart ApertureChart(DateTimeOffset end, string timeLabel)
    {
        (string Key, string Label)[] curves =
            [("da_x_plus_mm", "+x"), ("da_x_minus_mm", "−x"), ("da_tracked_x_plus_mm", "Tracked +x"), ("da_tracked_x_minus_mm", "Tracked −x")];
        return Draw(
            "Aperture trend",
            timeLabel,
            "Aperture (mm)",
            end,
            leastSpan: 2,
            [.. curves.Select((curve, i) => Steps(curve.Label, Inks[i], end, Values(curve.Key)))]);
    }

    /// <summary>Each tune less its first value, so that small changes of both show on one axis.</summary>
    public Chart TuneChart(DateTimeOffset end, string timeLabel)
    {
        return Draw(
            "Tune trend",
            timeLabel,
            "Tune change",
            end,
            leastSpan: 0.002,
            [Change("tune_x", "νx", Inks[0]), Change("tune_y", "νy", Inks[1])]);

        Trace Change(string key, string name, Ink ink)
        {
            var first = Math.Round(Values(key).FirstOrDefault(value => value is not null) ?? 0, 4);
            return Steps($"{name} − {first}", ink, end, Values(key).Select(value => value - first));
        }
    }

    public Chart ChartOf(Quantity quantity, DateTimeOffset end, string timeLabel) => Draw(
        quantity.Label, timeLabel, quantity.Heading, end, leastSpan: 10 * Math.Pow(10, -quantity.Precision),
        [Steps(quantity.Label, Ink.Model, end, ValuesOf(quantity))]);

    private IEnumerable<double?> Values(string key) =>
        Quantities.FirstOrDefault(quantity => quantity.Key == key) is { } quantity ? ValuesOf(quantity) : [];

    private Chart Draw(string title, string timeLabel, string label, DateTimeOffset end, double leastSpan, ImmutableArray<Trace> traces) =>
        new(title, timeLabel, label, traces)
        {
            TimeAxis = true,
            XRange = new(Chart.TimeValue(end - _span), Chart.TimeValue(end + (_span / 50))),
            YRange = Interval.Around(traces.SelectMany(trace => trace.Y), 0.1, leastSpan),
        };

    /// <summary>A value holds until the next one or a gap, since a slow stage skips results; the last one holds up to the end.</summary>
    private Trace Steps(string label, Ink ink, DateTimeOffset end, IEnumerable<double?> values)
    {
        List<(double, double?)> corners = [];
        double? held = null;
        foreach (var (i, value) in values.Index())
        {
            held = _points[i].IsGap ? null : value ?? held;
            corners.Add((Chart.TimeValue(_points[i].Time), held));
            corners.Add((Chart.TimeValue(i + 1 < _points.Count ? _points[i + 1].Time : end), held));
        }

        return Trace.Of(label, Mark.Line, ink, corners);
    }
}
