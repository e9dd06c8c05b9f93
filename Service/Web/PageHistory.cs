using System.Diagnostics;
using System.Text.Json.Nodes;
using Aia.Service.Pipeline;
using Aia.Service.Reports.Charts;
using Aia.Service.Reports.Trends;
using Microsoft.Extensions.Logging;
using Trace = Aia.Service.Reports.Charts.Trace;

namespace Aia.Service.Web;

/// <summary>One page's trends and events: what the journal held when it opened, and all that has come since.</summary>
internal sealed class PageHistory
{
    /// <summary>A page spends at most one part in this many of its time on a long journal.</summary>
    private const int RestPerRead = 20;

    private const string TimeLabel = "Local time";

    private static readonly TimeSpan Soon = TimeSpan.FromSeconds(1), Period = TimeSpan.FromSeconds(10);

    private readonly WebSources _sources;
    private readonly TimeSpan _span;
    private readonly Quantity? _chosen;
    private readonly Trend _trend;
    private View? _seen;
    private double?[] _values = [];
    private long _sentAt, _changedAt;
    private TimeSpan _rest;

    /// <param name="sources">What the page shows.</param>
    /// <param name="span">How far back it looks.</param>
    /// <param name="key">The quantity of the second trend. Without one of this site's, it shows the tunes.</param>
    /// <param name="logger">Told of a broken journal, which must not take the page down.</param>
    public PageHistory(WebSources sources, TimeSpan span, string? key, ILogger logger)
    {
        var catalogue = sources.Runner.Catalogue;
        _sources = sources;
        _span = span;
        _chosen = catalogue.Numbers.FirstOrDefault(quantity => quantity.Key == key);
        _trend = new(span, Trend.Usual.Select(usual => catalogue[usual]).Concat(_chosen is null ? [] : [_chosen]));
        if (sources.Fill(_trend, span) is { } fault)
        {
            logger.LogWarning("The page's trends start now: {Reason}", fault);
        }
    }

    /// <summary>Give it every view. Null while the page needs nothing new.</summary>
    public JsonObject? News(View view, DateTimeOffset now)
    {
        Follow(view, now);

        // The journal is written a little after a change, so the events are read again until that has settled.
        var isSettling = _changedAt != 0 && Stopwatch.GetElapsedTime(_changedAt, _sentAt) < Soon;
        if (_sentAt != 0 && Stopwatch.GetElapsedTime(_sentAt) < _rest + (isSettling ? Soon : Period))
        {
            return null;
        }

        var start = Stopwatch.GetTimestamp();
        var news = HistoryApi.Events(_sources, _span);
        _sentAt = Stopwatch.GetTimestamp();
        _rest = RestPerRead * Stopwatch.GetElapsedTime(start);
        _trend.ForgetBefore(now - _span);
        news["charts"] = ChartJson.From(Charts(view, now));
        return news;
    }

    private void Follow(View view, DateTimeOffset now)
    {
        if (ReferenceEquals(view, _seen) || view.Result.Sequence == 0)
        {
            return;
        }

        // A slow stage's answer, or a gauge, changes a value with no new result.
        var point = TrendPoint.Of(view, _trend.Quantities);
        var isNewResult = !ReferenceEquals(view.Result, _seen?.Result);
        if (isNewResult || !point.Values.SequenceEqual(_values))
        {
            _trend.Add(isNewResult ? point : point with { Time = now });
            _values = point.Values;
        }

        if (isNewResult || !ReferenceEquals(view.Answers, _seen?.Answers) || view.Status != _seen.Status)
        {
            _changedAt = Stopwatch.GetTimestamp();
        }

        _seen = view;
    }

    private PageChart[] Charts(View view, DateTimeOffset now)
    {
        var help = _sources.Journal is null ? "" : "Click an event, or any time, to see that moment.";
        var first = WithReference(_trend.ApertureChart(now, TimeLabel), "da_x_plus_mm", "da_x_minus_mm");
        var second = _chosen is null
            ? _trend.TuneChart(now, TimeLabel)
            : WithReference(_trend.ChartOf(_chosen, now, TimeLabel), _chosen.Key);
        return [new("apertureTrend", first, help), new("trend", second, "")];

        Chart WithReference(Chart chart, params string[] keys)
        {
            var (start, end) = chart.XRange!.Value;
            var levels = keys.Select(key => view.Catalogue[key].InReference(view))
                .Select(level => Trace.Of(null, Mark.Line, Ink.Faint, [(start, level), (end, level)]));
            return chart.Over(chart with { Traces = [.. levels], YRange = null }, _ => true);
        }
    }
}
