using System.Globalization;
using System.Net;
using System.Text.Json;
using System.Text.Json.Nodes;
using Aia.Physics.Files;
using Aia.Service.Advice;
using Aia.Service.Live;
using Aia.Service.Pipeline;
using Aia.Service.Reports;
using Aia.Service.Reports.Trends;
using Aia.Service.Simulation;
using Aia.Service.Trials;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Aia.Service.Web;

/// <summary>The public routes, which docs/commands.md describes.</summary>
internal sealed class JsonApi(WebSources sources)
{
    private const int MostReferencesListed = 20;

    private int _whatIfRunning;

    private View View => sources.Board.View;

    public static Task ReplyAsync(HttpContext context, JsonNode body, int status = StatusCodes.Status200OK)
    {
        (context.Response.StatusCode, context.Response.ContentType) = (status, "application/json; charset=utf-8");
        return context.Response.Body.WriteAsync(Json.ToUtf8(body), context.RequestAborted).AsTask();
    }

    /// <summary>The length of time in a request's <c>hours</c>; one hour by default.</summary>
    public static TimeSpan TrendSpan(HttpRequest request) =>
        double.TryParse(request.Query["hours"].FirstOrDefault() ?? "1", NumberStyles.Float, CultureInfo.InvariantCulture, out var hours)
            && hours is >= 0.01 and <= 24 * 366
            ? TimeSpan.FromHours(hours)
            : throw new InputException("hours must be a number from 0.01 to 8784");

    public void Map(IEndpointRouteBuilder routes)
    {
        routes.MapGet("/healthz", context => Health(context, View));
        Get("/api/result", _ => ViewJson.Result(View, sources.Now()));
        Get("/api/inputs", _ => ViewJson.Inputs(View));
        Get("/api/quantities", _ => ViewJson.Quantities(View.Catalogue));
        Get("/api/trends", Trends);
        Get("/api/references", _ => ViewJson.References(sources.References?.Earlier().Take(MostReferencesListed) ?? []));
        Act("/api/recompute", "recompute", (requests, _) =>
        {
            requests.Recompute();
            return "Recomputing.";
        });
        Act("/api/reference", "mark the reference", (requests, _) => requests.MarkReference());
        Act("/api/reference/restore", "restore a reference", (requests, body) => requests.RestoreReference(NumberIn(body)));
        Post("/api/whatif", WhatIfAsync);
        Get("/api/advice", _ => AdviceApi.ToJson(View));
        Act("/api/advice", "advice", AdviceApi.Start);
        Act("/api/advice/cancel", "cancel the advice", (requests, _) => AdviceApi.Cancel(requests));
        routes.MapGet("/api/advice.csv", context => AdviceApi.DownloadAsync(context, View, "advice.csv", SettingsFile.Csv));
        routes.MapGet("/api/advice.snp", context =>
            AdviceApi.DownloadAsync(context, View, "advice.snp", answer => SettingsFile.Snapshot(answer, sources.Now())));
        if (sources.TriggerScenario is not null)
        {
            Post("/api/scenario", (controls, client, body, _) => Task.FromResult(Trigger(controls, client, body)));
        }

        void Get(string path, Func<HttpRequest, JsonNode> answer) =>
            routes.MapGet(path, context => ReplyAsync(context, answer(context.Request)));

        void Act(string path, string request, Func<IRequests, JsonElement, string> act) => Post(path, (controls, client, body, _) =>
        {
            var reply = new JsonObject();
            controls.Do(client, request, requests => reply["message"] = act(requests, body));
            return Task.FromResult(reply);
        });

        void Post(string path, Func<Controls, IPAddress, JsonElement, CancellationToken, Task<JsonObject>> act) =>
            routes.MapPost(path, async context =>
        {
            if (ControlPolicy.Refusal(context, sources) is { } reason)
            {
                sources.Controls?.LogRefusal(context.Connection.RemoteIpAddress!, path, reason);
                throw new BadHttpRequestException(reason, StatusCodes.Status403Forbidden);
            }

            var body = await ReadBodyAsync(context.Request);
            await ReplyAsync(context, await act(sources.Controls!, context.Connection.RemoteIpAddress!, body, context.RequestAborted));
        });
    }

    /// <summary>A machine in alarm, or without its inputs, is not a sick daemon: restarting it would not help.</summary>
    private static Task Health(HttpContext context, View view) => ReplyAsync(
        context,
        new JsonObject { ["status"] = view.Status.Label(), ["message"] = view.Message, ["seq"] = view.Result.Sequence },
        view.Status is Status.Starting or Status.Stale or Status.Failed
            ? StatusCodes.Status503ServiceUnavailable
            : StatusCodes.Status200OK);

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
            return JsonElement.Parse(text.Length == 0 ? "{}" : text) is { ValueKind: JsonValueKind.Object } body
                ? body
                : throw new InputException("the body must be a JSON object");
        }
        catch (JsonException fault)
        {
            throw new InputException($"the body is not JSON: {fault.Message}");
        }
    }

    private static int NumberIn(JsonElement body) => !body.TryGetProperty("number", out var value) ? 1
        : value.ValueKind == JsonValueKind.Number && value.TryGetInt32(out var number) ? number
        : throw new InputException("number must be a whole number, from 1 for the last reference");

    private JsonObject Trends(HttpRequest request)
    {
        var (span, catalogue) = (TrendSpan(request), View.Catalogue);
        var asked = request.Query["quantities"].ToString()
            .Split(',', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        var trend = new Trend(span, (asked.Length > 0 ? [.. asked] : Trend.Usual).Select(key => catalogue[key]), catalogue.Numbers);
        return ViewJson.Trend(trend, note: sources.Fill(trend, span));
    }

    private JsonObject Trigger(Controls controls, IPAddress client, JsonElement body)
    {
        var name = body.TryGetProperty("name", out var value) ? value.ToString() : "";
        var scenario = Scenarios.All.FirstOrDefault(each => Json.Name(each.Scenario).Equals(name, StringComparison.OrdinalIgnoreCase))
            ?? throw new InputException($"name must be one of {string.Join(", ", Scenarios.All.Select(each => Json.Name(each.Scenario)))}");
        var reply = new JsonObject();
        controls.Do(client, $"scenario {scenario.Title}", _ => reply["message"] = sources.TriggerScenario!(scenario.Scenario));
        return reply;
    }

    /// <summary>The answer is for the caller alone, so that it does not disturb the request that stands on the what-if PVs.</summary>
    private async Task<JsonObject> WhatIfAsync(Controls controls, IPAddress client, JsonElement body, CancellationToken cancellation)
    {
        var settings = body.TryGetProperty("settings", out var value) && value.ValueKind == JsonValueKind.Object
            ? value.EnumerateObject().ToList()
            : [];
        var text = body.TryGetProperty("request", out var words) ? words.ToString() : "";
        var request =
            WhatIfRequest.Parse(sources.Site, string.Concat(settings.Select(setting => $"{setting.Name}={setting.Value}; ")) + text);
        var view = View;
        if (request.IsEmpty || view.Result.Sequence == 0)
        {
            throw new InputException(
                request.IsEmpty ? "settings must name at least one supply, with its new value" : "there is no result to start from yet");
        }

        if (Interlocked.Exchange(ref _whatIfRunning, 1) == 1)
        {
            throw new BadHttpRequestException("another what-if is being computed; try again", StatusCodes.Status429TooManyRequests);
        }

        try
        {
            var stages = view.Catalogue.StagesNamed(body.TryGetProperty("stages", out var list) ? list.ToString() : "all");
            controls.Do(client, $"what if {request}", _ => { });
            var after = await BackgroundThreads.RunAsync("what-if", () => sources.Runner.Try(request, view, stages, cancellation).After);
            return new()
            {
                ["message"] = after.Status == Status.Ok ? null : after.Message,
                ["seq"] = view.Result.Sequence,
                ["now"] = ResultJson.Brief(view),
                ["whatIf"] = ResultJson.Brief(after),
                ["changes"] = TrialReport.Changes(request.Changes(view.Result.State)),
            };
        }
        finally
        {
            Volatile.Write(ref _whatIfRunning, 0);
        }
    }
}
