using System.Text.Json;
using System.Text.Json.Nodes;
using Aia.Physics.Files;
using Aia.Service.Advice;
using Aia.Service.Pipeline;
using Aia.Service.Reports;
using Aia.Service.Stages;
using Microsoft.AspNetCore.Http;

namespace Aia.Service.Web;

/// <summary>What the routes of advice take and give. They share one request and one answer with the ADVICE PVs.</summary>
internal static class AdviceApi
{
    public static JsonObject ToJson(View view)
    {
        var json = AdviceStage.Stage.In(view) is { } answer ? AdviceReport.ToJson(answer) : [];
        json["state"] = AdviceAnswer.StateLabels[(int)AdviceStage.StateIn(view)];
        json["message"] = AdviceStage.MessageIn(view);
        json["outdated"] = AdviceStage.IsOutdated(view);
        json["seq"] = AdviceStage.Stage.ResultIn(view)?.Sequence;
        return json;
    }

    public static string Start(IRequests requests, JsonElement body)
    {
        if (body.EnumerateObject().Any(member => member is not { Name: "request", Value.ValueKind: JsonValueKind.String }))
        {
            throw new InputException("""the body must be {} or have only a text, as in {"request": "seconds=30 quadrupoles"}""");
        }

        var text = body.TryGetProperty("request", out var value) ? value.GetString()! : "";
        AdviceStage.Ask(requests, AdviceRequest.Parse(requests.View.Site, text));
        return "Searching.";
    }

    public static string Cancel(IRequests requests)
    {
        AdviceStage.Cancel(requests);
        return "The advice is withdrawn.";
    }

    public static Task DownloadAsync(HttpContext context, View view, string name, Func<AdviceAnswer, byte[]> write) =>
        AdviceStage.Stage.In(view) is { IsFinal: true } answer
            ? Results.File(write(answer), "text/csv; charset=utf-8", name).ExecuteAsync(context)
            : throw new BadHttpRequestException("there is no advice yet", StatusCodes.Status404NotFound);
}
