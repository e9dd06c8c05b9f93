using System.Net;
using System.Net.Sockets;
using Aia.Physics.Files;
using Aia.Service.Sites.Options;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using OpenTelemetry;
using OpenTelemetry.Metrics;

namespace Aia.Service.Web;

/// <summary>Serves the page, the JSON API, the health check and the metrics.</summary>
internal sealed class WebServer : IAsyncDisposable
{
    private const int MaxConnections = 200, MaxRequestBytes = 64 << 10;

    private readonly WebApplication _app;
    private readonly MeterProvider _meters;

    private WebServer(IPEndPoint endpoint, WebSources sources, ILogger logger)
    {
        // Meters are found by name in the whole process, which may hold another daemon.
        _meters = Sdk.CreateMeterProviderBuilder()
            .AddMeter("Aia")
            .AddView(instrument => ReferenceEquals(instrument.Meter.Scope, sources.Board) ? null : MetricStreamConfiguration.Drop)
            .AddPrometheusExporter(options => options.ScopeInfoEnabled = false)
            .Build();

        // The empty builder reads no ASPNETCORE_ variable, so only the site decides where to listen.
        var builder = WebApplication.CreateEmptyBuilder(new() { ContentRootPath = AppContext.BaseDirectory });
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
        {
            kestrel.Listen(endpoint);
            kestrel.AddServerHeader = false;
            kestrel.Limits.MaxConcurrentConnections = MaxConnections;
            kestrel.Limits.MaxRequestBodySize = MaxRequestBytes;
        });
        builder.Services.AddRoutingCore().AddSingleton<IHostLifetime, GuestLifetime>()
            .Configure<HostOptions>(host => host.ShutdownTimeout = TimeSpan.FromSeconds(2));
        _app = builder.Build();
        _app.Use((context, next) => GuardAsync(context, next, logger));
        PageFiles.Map(_app);
        _app.MapGet("/page/events", new PageFeed(sources, logger, _app.Lifetime.ApplicationStopping).StreamAsync);
        new JsonApi(sources).Map(_app);
        new DeskApi(sources).Map(_app);
        _app.MapPrometheusScrapingEndpoint("/metrics", _meters, configureBranchedPipeline: null, optionsName: null);
    }

    public Uri Url => new(_app.Urls.First());

    /// <exception cref="InputException">The address is not an IP address.</exception>
    public static IPEndPoint EndPointOf(WebOptions options) =>
        options.Address == "localhost" ? new(IPAddress.Loopback, options.Port)
        : IPAddress.TryParse(options.Address, out var address) ? new(address, options.Port)
        : throw new InputException($"web.address must be an IP address, such as 127.0.0.1 or 0.0.0.0, not '{options.Address}'");

    /// <exception cref="IOException">The port is taken.</exception>
    public static async Task<WebServer> StartAsync(WebSources sources, ILogger logger)
    {
        var options = sources.Site.Options.Web;
        var server = new WebServer(EndPointOf(options), sources, logger);
        try
        {
            await server._app.StartAsync();
            return server;
        }
        catch (Exception failure) when (failure is IOException or SocketException)
        {
            await server.DisposeAsync();
            var reason = failure.GetBaseException().Message;
            throw new IOException($"the page cannot listen on {options.Address}:{options.Port} ({reason}); change web.address or web.port");
        }
    }

    public async ValueTask DisposeAsync()
    {
        await _app.StopAsync();
        await _app.DisposeAsync();
        _meters.Dispose();
    }

    /// <summary>Sets the headers that every reply has, and turns each failure into JSON with no stack trace.</summary>
    private static async Task GuardAsync(HttpContext context, RequestDelegate next, ILogger logger)
    {
        // Plotly styles its drawings inline, and makes a picture of one through a blob.
        var headers = context.Response.Headers;
        headers.ContentSecurityPolicy = "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
            + "base-uri 'none'; form-action 'none'; frame-ancestors 'none'";
        (headers.XContentTypeOptions, headers.CacheControl) = ("nosniff", "no-cache");
        try
        {
            await next(context);
        }
        catch (Exception failure) when (!context.RequestAborted.IsCancellationRequested)
        {
            var status = failure switch
            {
                BadHttpRequestException bad => bad.StatusCode,
                InputException => StatusCodes.Status400BadRequest,
                _ => StatusCodes.Status500InternalServerError,
            };
            if (status == StatusCodes.Status500InternalServerError)
            {
                logger.LogError(failure, "{Path} failed: {Reason}", context.Request.Path, failure.Message);
            }

            if (!context.Response.HasStarted)
            {
                await JsonApi.ReplyAsync(context, new System.Text.Json.Nodes.JsonObject { ["error"] = failure.Message }, status);
            }
        }
    }

    /// <summary>The daemon's own host handles signals.</summary>
    private sealed class GuestLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
