using Aia.Physics.Files;
using Aia.Service.Live;
using Aia.Service.Machine;
using Aia.Service.Reports;
using Aia.Service.Reports.Analysis;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Aia.Service.Web;

/// <summary>
/// The public routes that look back, or take the model out. They change nothing, so anyone who reaches the page may use them.
/// </summary>
internal sealed class DeskApi(WebSources sources)
{
    private int _isComputing;

    public void Map(IEndpointRouteBuilder routes)
    {
        routes.MapGet("/api/optics", context => JsonApi.ReplyAsync(context, OpticsReport.ToJson(sources.Board.View)));
        routes.MapGet("/api/events", context =>
            JsonApi.ReplyAsync(context, HistoryApi.Events(sources, JsonApi.TrendSpan(context.Request))));
        routes.MapGet("/api/moment", MomentAsync);
        routes.MapGet("/api/model.{extension}", ModelAsync);
    }

    private async Task MomentAsync(HttpContext context)
    {
        var time = HistoryApi.TimeIn(context.Request) ?? throw new InputException("time is needed, as in ?time=2026-03-01T02:30:00Z");
        await JsonApi.ReplyAsync(context, await OneAtATimeAsync(() => HistoryApi.Moment(sources, time, context.RequestAborted), context));
    }

    private async Task ModelAsync(HttpContext context)
    {
        var (time, isDesign) = (HistoryApi.TimeIn(context.Request), context.Request.Query.ContainsKey("design"));
        if (time is not null && isDesign)
        {
            throw new InputException("the design has no time: give one of the two");
        }

        var download = await OneAtATimeAsync(Write, context);
        await Results.File(download.Content, download.ContentType, download.FileName).ExecuteAsync(context);

        Download Write()
        {
            var calculator = sources.Runner.Calculator;
            var result = isDesign ? calculator.Calculate(MachineState.Design(sources.Site), onMomentumOnly: true)
                : time is { } past ? calculator.Calculate(HistoryApi.StateAt(sources, past), onMomentumOnly: true)
                : sources.Board.View.Result;
            var (name, state) = isDesign
                ? ("ring-design", "the design settings")
                : ($"ring-{result.State.Time.UtcDateTime:yyyyMMdd'T'HHmmss}Z", $"the machine at {Json.Time(result.State.Time)}");
            return ModelFile.ToDownload(sources.Site, result, $"{name}.{context.Request.RouteValues["extension"]}", state);
        }
    }

    /// <summary>On one thread of low priority, so that onlookers cannot slow the daemon. The others wait their turn.</summary>
    private async Task<T> OneAtATimeAsync<T>(Func<T> compute, HttpContext context)
    {
        while (Interlocked.Exchange(ref _isComputing, 1) == 1)
        {
            await Task.Delay(TimeSpan.FromMilliseconds(100), context.RequestAborted);
        }

        try
        {
            return await BackgroundThreads.RunAsync("desk", compute);
        }
        finally
        {
            Volatile.Write(ref _isComputing, 0);
        }
    }
}
