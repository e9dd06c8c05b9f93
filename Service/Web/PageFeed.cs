using System.Diagnostics;
using System.Text;
using Aia.Service.Pipeline;
using Aia.Service.Reports;
using Aia.Service.Reports.Trends;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging;

namespace Aia.Service.Web;

/// <summary>Pushes the newest view to each open page, as server-sent events. Nothing queues up, so a slow browser only misses updates.</summary>
internal sealed class PageFeed(WebSources sources, ILogger logger, CancellationToken stopping)
{
    private static readonly TimeSpan Glance = TimeSpan.FromMilliseconds(100), Heartbeat = TimeSpan.FromSeconds(1), TrendPeriod = TimeSpan.FromSeconds(10);

    private readonly Lock _drawing = new();
    private (View View, byte[] Json)? _charts;

    public async Task StreamAsync(HttpContext context)
    {
        var span = JsonApi.TrendSpan(context.Request);
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(context.RequestAborted, stopping);
        using var timer = new PeriodicTimer(Glance);
        context.Response.ContentType = "text/event-stream";
        try
        {
            await SendAsync("setup", Json.ToUtf8(PageStatus.Setup(sources, ControlPolicy.Refusal(context, sources))));
            var (trend, told, drawn, trended) = (ReadTrend(span), default(Sent), default(Sent), default(Sent));
            do
            {
                var (view, now) = (sources.Board.View, sources.Now());
                if (!ReferenceEquals(view, told.View) || told.Age >= Heartbeat)
                {
                    if (view.Result.Sequence > 0 && view.Result.Sequence != told.View?.Result.Sequence)
                    {
                        trend.Add(TrendPoint.Of(view, trend.Quantities));
                    }

                    await SendAsync("status", Json.ToUtf8(PageStatus.From(view, now)));
                    told = Sent.Now(view);
                }

                if (!LooksAlike(view, drawn.View) && drawn.Age >= Heartbeat)
                {
                    await SendAsync("charts", Charts(view));
                    drawn = Sent.Now(view);
                }

                if (trended.Age >= (view.Result.Sequence == trended.View?.Result.Sequence ? TrendPeriod : Heartbeat))
                {
                    trend.ForgetBefore(now - span);
                    await SendAsync("charts", Json.ToUtf8(PageCharts.ToJson([("apertureTrend", trend.ApertureChart(now, "Local time")), ("tuneTrend", trend.TuneChart(now, "Local time"))])));
                    trended = Sent.Now(view);
                }
            }
            while (await timer.WaitForNextTickAsync(ending.Token));
        }
        catch (OperationCanceledException) when (ending.IsCancellationRequested)
        {
            // The page has closed, or the daemon is stopping.
        }

        async Task SendAsync(string name, byte[] json)
        {
            await context.Response.Body.WriteAsync((byte[])[.. Encoding.ASCII.GetBytes($"event: {name}\ndata: "), .. json, .. "\n\n"u8], ending.Token);
            await context.Response.Body.FlushAsync(ending.Token);
        }
    }

    private static bool LooksAlike(View view, View? other) =>
        ReferenceEquals(view.Result, other?.Result) && ReferenceEquals(view.Answers, other.Answers) && view.Late.SetEquals(other.Late);

    /// <summary>Drawn once for all pages.</summary>
    private byte[] Charts(View view)
    {
        lock (_drawing)
        {
            _charts = LooksAlike(view, _charts?.View) ? _charts : (view, Json.ToUtf8(PageCharts.From(view)));
            return _charts!.Value.Json;
        }
    }

    /// <summary>The page plots the estimate alone, since a result's tracking comes later. A broken journal must not take the page down.</summary>
    private Trend ReadTrend(TimeSpan span)
    {
        var trend = new Trend(span, Trend.Usual.Select(key => sources.Runner.Catalogue[key]));
        if (sources.Fill(trend, span) is { } fault)
        {
            logger.LogWarning("The page's trends start now: {Reason}", fault);
        }

        return trend;
    }

    private readonly record struct Sent(View? View, long Timestamp)
    {
        public TimeSpan Age => View is null ? TimeSpan.MaxValue : Stopwatch.GetElapsedTime(Timestamp);

        public static Sent Now(View view) => new(view, Stopwatch.GetTimestamp());
    }
}
