using System.Collections.Concurrent;
using System.Globalization;
using System.Net;
using System.Text;
using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;

namespace Aia.Tests.Service.Replay;

internal enum Mishap
{
    Unavailable,
    ConnectionCut,

    /// <summary>A status of 200, and a body that ends inside a sample.</summary>
    CutInASample,

    /// <summary>A status of 200, and a well-formed body that lacks its last sample.</summary>
    CutBetweenSamples,

    Silence,
}

/// <summary>An Archiver Appliance's retrieval routes on loopback, as strict as the real one, with its faults on request.</summary>
internal sealed class FakeAppliance : IAsyncDisposable
{
    private readonly WebApplication _app;
    private int _inFlight;

    public FakeAppliance(IEnumerable<Recorded> values)
    {
        Values = [.. values];
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0));
        _app = builder.Build();
        _app.Run(AnswerAsync);
        _app.StartAsync().GetAwaiter().GetResult();
    }

    public string Url => $"{_app.Urls.Single()}/retrieval";

    /// <summary>What befalls the next requests for a PV, one each.</summary>
    public Dictionary<string, ConcurrentQueue<Mishap>> Mishaps { get; } = [];

    /// <summary>As when they have not changed for a month.</summary>
    public HashSet<string> AbsentAtTime { get; } = [];

    /// <summary>The PVs asked for through getData.</summary>
    public ConcurrentBag<string> Asked { get; } = [];

    public ConcurrentBag<int> InFlight { get; } = [];

    /// <summary>The PVs that are disconnected now, and since how many seconds into the shift.</summary>
    public Dictionary<string, double> StillLost { get; } = [];

    /// <summary>Where every request is sent on to, with a 301. Its own /moved is answered by itself.</summary>
    public string? MovedTo { get; set; }

    /// <summary>The Authorization header that it insists on.</summary>
    public string? Demands { get; set; }

    public bool HasRaw { get; set; } = true;

    public ConcurrentBag<string> Authorizations { get; } = [];

    private List<Recorded> Values { get; }

    public ValueTask DisposeAsync() => _app.DisposeAsync();

    private static DateTimeOffset Time(HttpRequest request, string name) =>
        DateTimeOffset.ParseExact(
            request.Query[name]!, "yyyy-MM-ddTHH:mm:ss.fffZ", CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal);

    private async Task AnswerAsync(HttpContext context)
    {
        var (request, response) = (context.Request, context.Response);
        Authorizations.Add($"{request.Headers.Authorization}");
        var hasMoved = request.Path.StartsWithSegments("/moved", out var rest);
        request.Path = hasMoved ? rest : request.Path;
        if (MovedTo is not null && !hasMoved)
        {
            response.Redirect($"{MovedTo}{request.Path}{request.QueryString}", permanent: true);
        }
        else if (Demands is not null && request.Headers.Authorization != Demands)
        {
            response.StatusCode = 401;
        }
        else if (!request.Path.StartsWithSegments("/retrieval/data") || (!HasRaw && request.Path == "/retrieval/data/getData.raw"))
        {
            response.StatusCode = 404;
        }
        else if (request.QueryString.Value.AsSpan().ContainsAny("{}^+")
            || (request.Method == "POST" && request.ContentType != "application/json"))
        {
            response.StatusCode = 400;
        }
        else if (request is { Method: "POST", Path.Value: "/retrieval/data/getDataAtTime" })
        {
            var names = (await JsonSerializer.DeserializeAsync<string[]>(request.Body))!.Except(AbsentAtTime);
            var found =
                names.Select(pv => Values.LastOrDefault(each => each.Pv == pv && each.Time <= Time(request, "at"))).OfType<Recorded>();
            await response.WriteAsync(
                $"{{{string.Join(',', found.Select(each => $"\"{each.Pv}\": {Formats.Entry(each with { LostAt = null })}"))}}}");
        }
        else
        {
            InFlight.Add(Interlocked.Increment(ref _inFlight));
            await Task.Delay(5);
            Interlocked.Decrement(ref _inFlight);
            await GetDataAsync(context, request.Query["pv"]!);
        }
    }

    private async Task GetDataAsync(HttpContext context, string pv)
    {
        Asked.Add(pv);
        var all = Values.Where(each => each.Pv == pv && each.Time <= Time(context.Request, "to")).ToList();
        Mishap? mishap = Mishaps.TryGetValue(pv, out var queue) && queue.TryDequeue(out var next) ? next : null;
        if (all.Count == 0 || mishap == Mishap.Unavailable)
        {
            context.Response.StatusCode = all.Count == 0 ? 404 : 503;
            await context.Response.WriteAsync("<html>Tomcat</html>");
            return;
        }

        var opening = Math.Max(0, all.FindLastIndex(each => each.Time <= Time(context.Request, "from")));
        var values = all[opening..^(mishap == Mishap.CutBetweenSamples ? 1 : 0)];
        var outage = StillLost.TryGetValue(pv, out var since) ? Formats.RawOutage(new(pv, 0, 0, since)) : [];
        var body = context.Request.Path == "/retrieval/data/getData.raw"
            ? [.. Formats.Raw(values), .. outage]
            : Encoding.UTF8.GetBytes(Formats.Json(values));
        context.Response.ContentLength = mishap == Mishap.ConnectionCut ? body.Length + 10 : null;
        await context.Response.Body.WriteAsync(mishap == Mishap.CutInASample ? body[..^5] : body);
        await Task.Delay(mishap == Mishap.Silence ? Timeout.Infinite : 0, context.RequestAborted);
    }
}
