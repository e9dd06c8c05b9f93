using Aia.Service.Pipeline;
using Aia.Service.Reports.Charts;

namespace Aia.Service.Reports.Trends;

/// <summary>What holds from one moment until the next point. A point with no numbers is a gap.</summary>
internal readonly record struct TrendPoint(DateTimeOffset Time, double? PlusMm = null, double? MinusMm = null, double? TuneX = null, double? TuneY = null)
{
    public double? TrackedPlusMm { get; init; }

    public double? TrackedMinusMm { get; init; }

    public static TrendPoint Of(Result result) => result.IsValid
        ? new(result.State.Time, result.Aperture?.PlusM * 1e3, result.Aperture?.MinusM * 1e3, result.Tune?.X, result.Tune?.Y)
        : new(result.State.Time);
}

/// <summary>A history of any length in bounded memory. Of each slice of time it keeps the worst aperture, a gap and the last point, so no dip is lost.</summary>
/// <param name="span">The length of time that a chart will show.</param>
internal sealed class Trend(TimeSpan span)
{
    private const int Slices = 400;

    private readonly long _sliceTicks = Math.Max(1, span.Ticks / Slices);
    private readonly List<TrendPoint> _points = [];

    public IReadOnlyList<TrendPoint> Points => _points;

    /// <summary>A point from before the last, as after a step of the clock, takes the last one's time.</summary>
    public void Add(TrendPoint point)
    {
        point = _points is [.., var last] && last.Time > point.Time ? point with { Time = last.Time } : point;
        var start = _points.FindLastIndex(other => other.Time.UtcTicks / _sliceTicks != point.Time.UtcTicks / _sliceTicks) + 1;
        var slice = _points[start..];
        var lowest = slice.Index().Where(pair => pair.Item.TuneX is not null).OrderBy(pair => pair.Item.PlusMm + pair.Item.MinusMm).Select(pair => pair.Index).FirstOrDefault(-1);
        var gap = slice.FindIndex(other => other.TuneX is null);
        _points.RemoveRange(start, slice.Count);
        _points.AddRange(slice.Where((_, i) => i == lowest || i == gap));
        _points.Add(point);
    }

    /// <summary>Keeps the point that is in force at that time.</summary>
    public void ForgetBefore(DateTimeOffset time) => _points.RemoveRange(0, Math.Max(0, _points.FindLastIndex(point => point.Time <= time)));

    public Chart ApertureChart(DateTimeOffset end, string timeLabel) => Draw("Aperture trend", timeLabel, "Aperture (mm)", end, leastSpan: 2,
    [
        Steps("+x", Ink.Model, end, point => point.PlusMm),
        Steps("−x", Ink.Third, end, point => point.MinusMm),
        Steps("Tracked +x", Ink.Tracked, end, point => point.TrackedPlusMm),
        Steps("Tracked −x", Ink.Fourth, end, point => point.TrackedMinusMm),
    ]);

    /// <summary>Each tune less its first value, so that small changes of both show on one axis.</summary>
    public Chart TuneChart(DateTimeOffset end, string timeLabel)
    {
        var first = _points.Find(point => point.TuneX is not null);
        var (startX, startY) = (Math.Round(first.TuneX ?? 0, 4), Math.Round(first.TuneY ?? 0, 4));
        return Draw("Tune trend", timeLabel, "Tune change", end, leastSpan: 0.002,
        [
            Steps($"νx − {startX}", Ink.Model, end, point => point.TuneX - startX),
            Steps($"νy − {startY}", Ink.Third, end, point => point.TuneY - startY),
        ]);
    }

    private Chart Draw(string title, string timeLabel, string label, DateTimeOffset end, double leastSpan, ImmutableArray<Trace> traces) => new(title, timeLabel, label, traces)
    {
        TimeAxis = true,
        XRange = new(Chart.TimeValue(end - span), Chart.TimeValue(end + (span / 50))),
        YRange = Interval.Around(traces.SelectMany(trace => trace.Y), 0.1, leastSpan),
    };

    /// <summary>A value holds up to the gap that follows it, and the last one up to the end.</summary>
    private Trace Steps(string label, Ink ink, DateTimeOffset end, Func<TrendPoint, double?> value) => Trace.Of(label, Mark.Line, ink, _points.SelectMany((point, i) => new[]
    {
        (Chart.TimeValue(point.Time), value(point)),
        (Chart.TimeValue(i + 1 < _points.Count ? _points[i + 1].Time : end), value(point)),
    }));
}
