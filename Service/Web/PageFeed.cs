using System.Diagnostics;
using System.Text;
using System.Text.Json.Nodes;
using Aia.Service.Live;
using Aia.Service.Pipeline;
using Aia.Service.Reports;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging;

namespace Aia.Service.Web;

/// <summary>
/// Pushes the newest view to each open page, as server-sent events. Nothing queues up: a slow browser only misses updates.
/// </summary>
internal sealed class PageFeed(WebSources sources, ILogger logger, CancellationToken stopping)
{
    private static readonly TimeSpan Glance = TimeSpan.FromMilliseconds(100), Heartbeat = TimeSpan.FromSeconds(1);

    private readonly Lock _drawing = new();
    private (View View, Task<byte[]> Json)? _physics;

    public async Task StreamAsync(HttpContext context)
    {
        var (query, span) = (context.Request.Query, JsonApi.TrendSpan(context.Request));
        var (isPhysics, trended) = (query["view"] == "physics", query["trend"].ToString());
        var history = new Lazy<PageHistory>(() => new(sources, span, trended, logger));
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(context.RequestAborted, stopping);
        using var timer = new PeriodicTimer(Glance);
        context.Response.ContentType = "text/event-stream";
        try
        {
            await SendAsync("setup", Json.ToUtf8(PageStatus.Setup(sources, ControlPolicy.Refusal(context, sources))));
            var (told, drawn) = (default(Sent), default(Sent));

            // The journal is read, and charts are drawn, beside this loop, so that no alarm waits for them.
            Task<JsonObject?>? looking = null;
            Task<byte[]>? drawing = null;
            do
            {
                var (view, now) = (sources.Board.View, sources.Now());
                if (!ReferenceEquals(view, told.View) || told.Age >= Heartbeat)
                {
                    await SendAsync("status", Json.ToUtf8(PageStatus.From(view, now, isPhysics)));
                    told = Sent.Now(view);
                }

                if (!isPhysics && looking is not { IsCompleted: false })
                {
                    if (looking is not null && await looking is { } news)
                    {
                        await SendAsync("history", Json.ToUtf8(news));
                    }

                    looking = Task.Run(() => history.Value.News(view, now), ending.Token);
                }

                if (drawing is { IsCompleted: true })
                {
                    await SendAsync("physics", await drawing);
                    drawing = null;
                }

                if (isPhysics && drawing is null && !LooksAlike(view, drawn.View) && drawn.Age >= Heartbeat)
                {
                    drawing = PhysicsAsync(view);
                    drawn = Sent.Now(view);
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
            byte[] message = [.. Encoding.ASCII.GetBytes($"event: {name}\ndata: "), .. json, .. "\n\n"u8];
            await context.Response.Body.WriteAsync(message, ending.Token);
            await context.Response.Body.FlushAsync(ending.Token);
        }
    }

    /// <summary>The answers to requests change often, and no chart shows them.</summary>
    private static bool LooksAlike(View view, View? other) =>
        ReferenceEquals(view.Result, other?.Result)
        && ReferenceEquals(view.Reference, other.Reference)
        && view.Late.SetEquals(other.Late)
        && view.Catalogue.Stages.All(stage => stage.Mirror is not null || ReferenceEquals(stage.SourceIn(view), stage.SourceIn(other)));

    /// <summary>Drawn once for all pages.</summary>
    private Task<byte[]> PhysicsAsync(View view)
    {
        lock (_drawing)
        {
            _physics = LooksAlike(view, _physics?.View) ? _physics : (view, BackgroundThreads.RunAsync("charts", Draw));
            return _physics!.Value.Json;
        }

        byte[] Draw() => Json.ToUtf8(new JsonObject
        {
            ["charts"] = ChartJson.From(PageCharts.From(view)),
            ["tables"] = ChartJson.From(PageCharts.Tables(view)),
        });
    }

    private readonly record struct Sent(View? View, long Timestamp)
    {
        public TimeSpan Age => View is null ? TimeSpan.MaxValue : Stopwatch.GetElapsedTime(Timestamp);

        public static Sent Now(View view) => new(view, Stopwatch.GetTimestamp());
    }
}
