using System.Globalization;
using System.Net;
using System.Text.Json;
using System.Text.Json.Nodes;
using Aia.Physics.Files;
using Aia.Service.Journal;
using Aia.Service.Live;
using Aia.Service.Pipeline;
using Aia.Service.Reports;
using Aia.Service.Reports.Analysis;
using Aia.Service.Reports.Trends;
using Aia.Service.Simulation;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Aia.Service.Web;

/// <summary>The public routes, which docs/commands.md describes.</summary>
internal sealed class JsonApi(WebSources sources)
{
    private int _whatIfRunning;

    private View View => sources.Board.View;

    public static Task ReplyAsync(HttpContext context, JsonNode body, int status = StatusCodes.Status200OK)
    {
        (context.Response.StatusCode, context.Response.ContentType) = (status, "application/json; charset=utf-8");
        return context.Response.Body.WriteAsync(Json.ToUtf8(body), context.RequestAborted).AsTask();
    }

    /// <summary>The length of time in a request's <c>hours</c>; one hour by default.</summary>
    public static TimeSpan TrendSpan(HttpRequest request) =>
        double.TryParse(request.Query["hours"].FirstOrDefault() ?? "1", NumberStyles.Float, CultureInfo.InvariantCulture, out var hours) && hours is >= 0.01 and <= 24 * 366
            ? TimeSpan.FromHours(hours)
            : throw new InputException("hours must be a number from 0.01 to 8784");

    /// <summary>What the journal holds of the last span of time.</summary>
    public static Trend ReadTrend(WebSources sources, TimeSpan span)
    {
        var (trend, now) = (new Trend(span), sources.Now());
        using var journal = File.Exists(sources.JournalPath) ? new JournalReader(sources.JournalPath) : null;
        foreach (var point in journal?.Points(now - span, now) ?? [])
        {
            trend.Add(point);
        }

        return trend;
    }

    public void Map(IEndpointRouteBuilder routes)
    {
        routes.MapGet("/healthz", context => Health(context, View));
        Get("/api/result", _ => ViewJson.Result(View, sources.Now()));
        Get("/api/inputs", _ => ViewJson.Inputs(View));
        Get("/api/trends", request => ViewJson.Trend(ReadTrend(sources, TrendSpan(request))));
        Post("/api/recompute", (controls, client, _, _) => Done(() => controls.Recompute(client), "Recomputing."));
        Post("/api/reference", (controls, client, _, _) => Done(() => controls.MarkReference(client), "The present state is now the reference."));
        Post("/api/whatif", WhatIf);
        if (sources.TriggerScenario is not null)
        {
            Post("/api/scenario", Trigger);
        }

        void Get(string path, Func<HttpRequest, JsonNode> answer) => routes.MapGet(path, context => ReplyAsync(context, answer(context.Request)));

        void Post(string path, Func<Controls, IPAddress, JsonElement, CancellationToken, JsonObject> act) => routes.MapPost(path, async context =>
        {
            if (ControlPolicy.Refusal(context, sources) is { } reason)
            {
                sources.Controls?.LogRefusal(context.Connection.RemoteIpAddress!, path, reason);
                throw new BadHttpRequestException(reason, StatusCodes.Status403Forbidden);
            }

            await ReplyAsync(context, act(sources.Controls!, context.Connection.RemoteIpAddress!, await ReadBodyAsync(context.Request), context.RequestAborted));
        });
    }

    /// <summary>A machine in alarm, or without its inputs, is not a sick daemon: restarting it would not help.</summary>
    private static Task Health(HttpContext context, View view) => ReplyAsync(
        context,
        new JsonObject { ["status"] = view.Status.Label(), ["message"] = view.Message, ["seq"] = view.Result.Sequence },
        view.Status is Status.Starting or Status.Stale or Status.Failed ? StatusCodes.Status503ServiceUnavailable : StatusCodes.Status200OK);

    /// <summary>No form can send this content type, which is one more bar to other sites.</summary>
    private static async Task<JsonElement> ReadBodyAsync(HttpRequest request)
    {
        if (!request.HasJsonContentType())
        {
            throw new BadHttpRequestException("send Content-Type: application/json", StatusCodes.Status415UnsupportedMediaType);
        }

        using var reader = new StreamReader(request.Body);
        try
        {
            var text = await reader.ReadToEndAsync(request.HttpContext.RequestAborted);
            return JsonElement.Parse(text.Length == 0 ? "{}" : text) is { ValueKind: JsonValueKind.Object } body ? body : throw new InputException("the body must be a JSON object");
        }
        catch (JsonException fault)
        {
            throw new InputException($"the body is not JSON: {fault.Message}");
        }
    }

    private static JsonObject Done(Action action, string message)
    {
        action();
        return new() { ["message"] = message };
    }

    private JsonObject Trigger(Controls controls, IPAddress client, JsonElement body, CancellationToken cancellation)
    {
        var name = body.TryGetProperty("name", out var value) ? value.ToString() : "";
        var scenario = Scenarios.All.FirstOrDefault(each => Json.Name(each.Scenario).Equals(name, StringComparison.OrdinalIgnoreCase))
            ?? throw new InputException($"name must be one of {string.Join(", ", Scenarios.All.Select(each => Json.Name(each.Scenario)))}");
        var reply = new JsonObject();
        controls.Do(client, $"scenario {scenario.Title}", () => reply["message"] = sources.TriggerScenario!(scenario.Scenario));
        return reply;
    }

    /// <summary>The answer is for the caller alone, so that it does not disturb the request that stands on the what-if PVs.</summary>
    private JsonObject WhatIf(Controls controls, IPAddress client, JsonElement body, CancellationToken cancellation)
    {
        var settings = body.TryGetProperty("settings", out var value) && value.ValueKind == JsonValueKind.Object ? value.EnumerateObject().ToList() : [];
        var request = WhatIfRequest.Parse(sources.Calculator.Site, string.Join("; ", settings.Select(setting => $"{setting.Name}={setting.Value.GetRawText()}")));
        var view = View;
        if (request.Settings.IsEmpty || view.Result.Sequence == 0)
        {
            throw new InputException(request.Settings.IsEmpty ? "settings must name at least one supply, with its new value" : "there is no result to start from yet");
        }

        if (Interlocked.Exchange(ref _whatIfRunning, 1) == 1)
        {
            throw new BadHttpRequestException("another what-if is being computed; try again", StatusCodes.Status429TooManyRequests);
        }

        try
        {
            WhatIfAnswer? answer = null;
            controls.Do(client, $"what if {request}", () => answer = request.Answer(sources.Calculator, view.Result, sources.Calculator.Tracking with { Threads = 1 }, cancellation));
            var (now, then) = (ResultJson.Brief(view.Result), ResultJson.Brief(answer!.After));
            now["trackedApertureMm"] = StudyJson.Aperture(view.Tracked?.Result.Sequence == view.Result.Sequence ? view.Tracked.Tracking.OnMomentum?.Aperture : null);
            then["trackedApertureMm"] = StudyJson.Aperture(answer.Tracked?.Aperture);
            return new() { ["message"] = answer.After.IsValid ? null : answer.After.Message, ["now"] = now, ["whatIf"] = then };
        }
        finally
        {
            Volatile.Write(ref _whatIfRunning, 0);
        }
    }
}
