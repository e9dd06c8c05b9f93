using System.Globalization;
using System.Net;
using System.Net.Http.Headers;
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
internal sealed class ArchiverException(string message, HttpStatusCode? status) : Exception(message)
{
    public HttpStatusCode? Status => status;
}

/// <summary>Reads from an EPICS Archiver Appliance. Thread-safe.</summary>
internal sealed class ArchiverClient : IDisposable
{
    private const int MostRedirects = 5, FirstPeekBytes = 1 << 14, MostBytesInMemory = 64 << 20;

    private readonly ArchiverAddress _address;
    private readonly HttpClient _http;
    private readonly ArchiverOptions _options;
    private readonly ResiliencePipeline _patience;

    public ArchiverClient(ArchiverAddress address, ArchiverOptions options)
    {
        (_address, _options) = (address, options);
        var handler = new SocketsHttpHandler
        {
            UseProxy = !address.Retrieval.IsLoopback,
            AutomaticDecompression = DecompressionMethods.All,
            AllowAutoRedirect = false,

            // A reply that is left unread may hold years of samples.
            MaxResponseDrainSize = 0,
        };
        _http = new(handler) { Timeout = Timeout.InfiniteTimeSpan };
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

    /// <summary>Passes on the samples of a range, after the one in force at its start. False if the PV is not archived.</summary>
    /// <param name="pv">Any name; it is escaped.</param>
    /// <param name="range">Its start and end.</param>
    /// <param name="knownStamp">The time of a sample that exists. A reply that ends before it was cut off, whatever its status.</param>
    /// <param name="take">Gets nothing until a whole reply has come.</param>
    /// <param name="cancellation">Stops the request.</param>
    /// <exception cref="ArchiverException">No whole reply came.</exception>
    public async Task<bool> ReadAsync(
        string pv,
        (DateTimeOffset From, DateTimeOffset To) range,
        DateTimeOffset? knownStamp,
        Action<Sample> take,
        CancellationToken cancellation)
    {
        // On disk, because a fast PV's reply may not fit in memory.
        await using var reply = new FileStream(
            Path.GetTempFileName(), FileMode.Open, FileAccess.ReadWrite, FileShare.None, 1 << 16, FileOptions.DeleteOnClose);
        var found = await TryAsync(
            async attempt =>
            {
                using var response = await SendAsync(DataRoute(pv, range.From, range.To, _options.Json), null, attempt);
                if (response.StatusCode == HttpStatusCode.NotFound && knownStamp is null)
                {
                    return false;
                }

                reply.SetLength(0);
                await response.EnsureSuccessStatusCode().Content.CopyToAsync(reply, attempt);
                var end = Samples(reply, _options.Json).Select(sample => sample.Time).DefaultIfEmpty().Max();
                return end < knownStamp
                    ? throw new HistoryException(0, $"the reply ends before the sample of {Iso(knownStamp.Value)}")
                    : true;
            },
            cancellation);
        foreach (var sample in found ? Samples(reply, _options.Json) : [])
        {
            take(sample with { Pv = pv });
        }

        return found;
    }

    /// <summary>
    /// When an outage began that is in force at a time, or null. It shows only on the first sample after it, however late that is,
    /// so this asks for everything up to now and hangs up at that sample.
    /// </summary>
    /// <param name="pv">Any name; it is escaped.</param>
    /// <param name="time">The moment in question.</param>
    /// <param name="json">Only a raw reply shows an outage that has not ended: JSON drops the header that tells of it.</param>
    /// <param name="cancellation">Stops the request.</param>
    /// <exception cref="ArchiverException">No reply came.</exception>
    public Task<DateTimeOffset?> OutageAtAsync(string pv, DateTimeOffset time, bool json, CancellationToken cancellation) => TryAsync(
        async attempt =>
        {
            var end = new[] { time, DateTimeOffset.UtcNow }.Max().AddMinutes(1);
            using var response = await SendAsync(DataRoute(pv, time, end, json), null, attempt);
            await using var body = await response.EnsureSuccessStatusCode().Content.ReadAsStreamAsync(attempt);
            var (start, length) = (Array.Empty<byte>(), 0);
            while (start.Length < MostBytesInMemory)
            {
                Array.Resize(ref start, Math.Max(FirstPeekBytes, 2 * start.Length));
                length += await body.ReadAtLeastAsync(start.AsMemory(length), start.Length - length, throwOnEndOfStream: false, attempt);
                if (TryFindOutage(Samples(new MemoryStream(start, 0, length), json), time, isWhole: length < start.Length, out var since))
                {
                    return since;
                }
            }

            throw new HistoryException(0, $"the first {MostBytesInMemory >> 20} MB of the reply do not reach {Iso(time)}");
        },
        cancellation);

    /// <summary>The sample in force for each PV. The appliance silently leaves out any that it does not find soon enough.</summary>
    /// <exception cref="ArchiverException">No whole reply came.</exception>
    public Task<List<Sample>> ValuesAtAsync(IEnumerable<string> pvs, DateTimeOffset time, CancellationToken cancellation) => TryAsync(
        async attempt =>
        {
            var names = new JsonArray([.. pvs.Select(pv => JsonValue.Create(pv))]).ToJsonString();
            using var response = await SendAsync($"getDataAtTime?at={Iso(time)}&includeProxies=true", names, attempt);
            await response.EnsureSuccessStatusCode().Content.LoadIntoBufferAsync(MostBytesInMemory, attempt);
            using var reader = new StreamReader(await response.Content.ReadAsStreamAsync(attempt));
            return JsonReply.Read(reader).Where(sample => sample.Time <= time).ToList();
        },
        cancellation);

    public void Dispose() => _http.Dispose();

    private static string Iso(DateTimeOffset time) => time.UtcDateTime.ToString("yyyy-MM-ddTHH:mm:ss.fffZ", CultureInfo.InvariantCulture);

    private static string DataRoute(string pv, DateTimeOffset from, DateTimeOffset to, bool json) =>
        $"getData.{(json ? "json" : "raw")}?pv={Uri.EscapeDataString(pv)}&from={Iso(from)}&to={Iso(to)}";

    private static IEnumerable<Sample> Samples(Stream reply, bool json)
    {
        reply.Position = 0;
        return json ? JsonReply.Read(new StreamReader(reply, leaveOpen: true)) : RawReply.Read(reply);
    }

    /// <summary>False if more of the reply is needed.</summary>
    private static bool TryFindOutage(IEnumerable<Sample> samples, DateTimeOffset time, bool isWhole, out DateTimeOffset? since)
    {
        since = null;
        try
        {
            foreach (var sample in samples)
            {
                if (sample.Time > time)
                {
                    return true;
                }

                since = sample.State == SampleState.Disconnected ? sample.Time : null;
            }

            return isWhole;
        }
        catch (HistoryException) when (!isWhole)
        {
            return false;
        }
    }

    private static bool IsFailure(Exception? failure) =>
        failure is HttpRequestException or IOException or InvalidDataException or HistoryException or TimeoutRejectedException;

    private static bool IsFinal(Exception? failure) =>
        failure is HttpRequestException { StatusCode: < HttpStatusCode.InternalServerError and not HttpStatusCode.TooManyRequests };

    /// <summary>It follows redirects itself: the library would turn a POST into a GET, which the appliance refuses.</summary>
    private async Task<HttpResponseMessage> SendAsync(string route, string? json, CancellationToken cancellation)
    {
        var target = new Uri(_address.Retrieval, $"data/{route}");
        for (var redirects = 0; ; redirects++)
        {
            using var request = new HttpRequestMessage(json is null ? HttpMethod.Get : HttpMethod.Post, target);
            request.Headers.Authorization = _address.CredentialsFor(target);

            // With a charset in its type, the appliance would take the body for a form.
            request.Content = json is null ? null : new StringContent(json, new MediaTypeHeaderValue("application/json"));
            var response = await _http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, cancellation);
            var next = (int)response.StatusCode is 301 or 302 or 303 or 307 or 308 && response.Headers.Location is { } location
                ? new Uri(target, location)
                : null;
            if (next is null || redirects == MostRedirects || (next.Scheme != target.Scheme && next.Scheme != Uri.UriSchemeHttps))
            {
                return response;
            }

            response.Dispose();
            target = next;
        }
    }

    private async Task<T> TryAsync<T>(Func<CancellationToken, Task<T>> request, CancellationToken cancellation)
    {
        try
        {
            return await _patience.ExecuteAsync(async attempt => await request(attempt), cancellation);
        }
        catch (Exception failure) when (IsFailure(failure))
        {
            var cause = failure switch
            {
                HttpRequestException { StatusCode: { } status } => $"HTTP {(int)status} ({status})",
                HttpRequestException { InnerException: IOException } => "the reply is cut off",
                TimeoutRejectedException => $"no whole reply in {_options.Timeout.TotalSeconds} s",
                _ => failure.Message,
            };
            throw new ArchiverException(cause, (failure as HttpRequestException)?.StatusCode);
        }
    }
}
