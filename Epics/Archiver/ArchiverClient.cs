using System.Globalization;
using System.Net;
using System.Text.Json.Nodes;
using Aia.Epics.History;
using Polly;
using Polly.Retry;
using Polly.Timeout;

namespace Aia.Epics.Archiver;

internal sealed record ArchiverOptions
{
    /// <summary>Ask for JSON instead of the raw format, which is smaller and exact.</summary>
    public bool Json { get; init; }

    /// <summary>The most requests in flight, for whoever drives the client.</summary>
    public int Parallel { get; init; } = 8;

    /// <summary>For each attempt at a whole reply.</summary>
    public TimeSpan Timeout { get; init; } = TimeSpan.FromMinutes(2);

    public int Retries { get; init; } = 3;

    /// <summary>It doubles with each retry, and is jittered.</summary>
    public TimeSpan FirstDelay { get; init; } = TimeSpan.FromSeconds(0.5);
}

/// <summary>A request that still failed after its retries.</summary>
internal sealed class ArchiverException(string message) : Exception(message);

/// <summary>Reads from an EPICS Archiver Appliance. Thread-safe.</summary>
internal sealed class ArchiverClient : IDisposable
{
    private readonly HttpClient _http;
    private readonly ArchiverOptions _options;
    private readonly ResiliencePipeline _patience;

    /// <param name="url">The retrieval URL. Its /retrieval may be left off, and anything after it is ignored.</param>
    /// <param name="options">How to ask.</param>
    public ArchiverClient(Uri url, ArchiverOptions options)
    {
        _options = options;
        _http = new(new SocketsHttpHandler { UseProxy = !url.IsLoopback, AutomaticDecompression = DecompressionMethods.All })
        {
            BaseAddress = new(url, $"{url.AbsolutePath.Split("/retrieval")[0].TrimEnd('/')}/retrieval/data/"),
            Timeout = Timeout.InfiniteTimeSpan,
        };
        _patience = new ResiliencePipelineBuilder()
            .AddRetry(new RetryStrategyOptions
            {
                MaxRetryAttempts = options.Retries,
                Delay = options.FirstDelay,
                BackoffType = DelayBackoffType.Exponential,
                UseJitter = true,
                ShouldHandle = attempt => new(IsFailure(attempt.Outcome.Exception) && !IsFinal(attempt.Outcome.Exception)),
            })
            .AddTimeout(options.Timeout)
            .Build();
    }

    /// <summary>Passes on the samples of a range, after the one in force at its start. A PV that is not archived has none.</summary>
    /// <param name="pv">Any name; it is escaped.</param>
    /// <param name="from">The start.</param>
    /// <param name="to">The end.</param>
    /// <param name="knownStamp">The time of a sample that is known to exist. A reply that ends before it was cut off, whatever its status.</param>
    /// <param name="take">Gets nothing until a whole reply has come.</param>
    /// <param name="cancellation">Stops the request.</param>
    /// <exception cref="ArchiverException">No whole reply came.</exception>
    public async Task ReadAsync(string pv, DateTimeOffset from, DateTimeOffset to, DateTimeOffset? knownStamp, Action<Sample> take, CancellationToken cancellation)
    {
        var route = $"getData.{(_options.Json ? "json" : "raw")}?pv={Uri.EscapeDataString(pv)}&from={Iso(from)}&to={Iso(to)}";

        // On disk, because a fast PV's reply may not fit in memory.
        await using var reply = new FileStream(Path.GetTempFileName(), FileMode.Open, FileAccess.ReadWrite, FileShare.None, 1 << 16, FileOptions.DeleteOnClose);
        var found = await TryAsync(
            async attempt =>
            {
                using var response = await _http.GetAsync(route, HttpCompletionOption.ResponseHeadersRead, attempt);
                if (response.StatusCode == HttpStatusCode.NotFound && knownStamp is null)
                {
                    return false;
                }

                reply.SetLength(0);
                await response.EnsureSuccessStatusCode().Content.CopyToAsync(reply, attempt);
                var end = Samples().Select(sample => sample.Time).DefaultIfEmpty().Max();
                return end < knownStamp ? throw new HistoryException(0, $"the reply ends before the sample of {Iso(knownStamp.Value)}") : true;
            },
            cancellation);
        foreach (var sample in found ? Samples() : [])
        {
            take(sample with { Pv = pv });
        }

        IEnumerable<Sample> Samples()
        {
            reply.Position = 0;
            return _options.Json ? JsonReply.Read(new StreamReader(reply, leaveOpen: true)) : RawReply.Read(reply);
        }
    }

    /// <summary>The sample in force for each PV. The appliance silently leaves out any that it does not find soon enough.</summary>
    /// <exception cref="ArchiverException">No whole reply came.</exception>
    public Task<List<Sample>> ValuesAtAsync(IEnumerable<string> pvs, DateTimeOffset time, CancellationToken cancellation) => TryAsync(
        async attempt =>
        {
            // With a charset in its type, the appliance would take the body for a form.
            using var names = new StringContent(new JsonArray([.. pvs.Select(pv => JsonValue.Create(pv))]).ToJsonString());
            names.Headers.ContentType = new("application/json");
            using var response = await _http.PostAsync($"getDataAtTime?at={Iso(time)}&includeProxies=true", names, attempt);
            using var reader = new StreamReader(await response.EnsureSuccessStatusCode().Content.ReadAsStreamAsync(attempt));
            return JsonReply.Read(reader).Where(sample => sample.Time <= time).ToList();
        },
        cancellation);

    public void Dispose() => _http.Dispose();

    private static string Iso(DateTimeOffset time) => time.UtcDateTime.ToString("yyyy-MM-ddTHH:mm:ss.fffZ", CultureInfo.InvariantCulture);

    private static bool IsFailure(Exception? failure) => failure is HttpRequestException or IOException or HistoryException or TimeoutRejectedException;

    private static bool IsFinal(Exception? failure) => failure is HttpRequestException { StatusCode: < HttpStatusCode.InternalServerError and not HttpStatusCode.TooManyRequests };

    private async Task<T> TryAsync<T>(Func<CancellationToken, Task<T>> request, CancellationToken cancellation)
    {
        try
        {
            return await _patience.ExecuteAsync(async attempt => await request(attempt), cancellation);
        }
        catch (Exception failure) when (IsFailure(failure))
        {
            throw new ArchiverException(failure switch
            {
                HttpRequestException { StatusCode: { } status } => $"HTTP {(int)status} ({status})",
                HttpRequestException { InnerException: IOException } => "the reply is cut off",
                TimeoutRejectedException => $"no whole reply in {_options.Timeout.TotalSeconds} s",
                _ => failure.Message,
            });
        }
    }
}
