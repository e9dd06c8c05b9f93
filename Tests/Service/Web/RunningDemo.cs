using System.Text;
using System.Text.Json.Nodes;
using Aia.Service.Commands;

namespace Aia.Tests.Service.Web;

/// <summary><c>aia demo</c> in this process, on free ports, with little tracking. It can be stopped and started again.</summary>
internal sealed class RunningDemo(params string[] flags) : IAsyncDisposable
{
    private (CancellationTokenSource Stop, Task<int> Run, StringWriter Error)? _running;

    /// <summary>The daemon's. The simulated IOC's is two higher.</summary>
    public int Port { get; } = Loopback.FreePort();

    public TempFolder Folder { get; } = new();

    public HttpClient Http { get; } =
        new(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new($"http://127.0.0.1:{Loopback.FreePort()}/") };

    public string[] Arguments =>
        ["demo", "--port", $"{Port}", "--http-port", $"{Http.BaseAddress!.Port}", $"--folders:state={Folder.Path}", "--tracking:turns=64",
            .. flags];

    /// <summary>Returns once there is a valid result.</summary>
    public async Task StartAsync()
    {
        var (stop, error) = (new CancellationTokenSource(), new StringWriter());
        _running = (stop, Task.Run(() => CommandLine.RunAsync(Arguments, TextWriter.Null, error, stop.Token)), error);
        await WaitForAsync(result => (string?)result["severity"] != "invalid");
    }

    public async Task StopAsync()
    {
        if (_running is var (stop, run, _))
        {
            _running = null;
            await stop.CancelAsync();
            await run.WaitAsync(Eventually.Patience);
            stop.Dispose();
        }
    }

    public async Task<JsonNode> GetAsync(string path) => JsonNode.Parse(await Http.GetStringAsync(path))!;

    public async Task<(int Status, JsonNode Body)> PostAsync(
        string path, string body = "{}", string type = "application/json", params (string Name, string Value)[] headers)
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, path) { Content = new StringContent(body, Encoding.UTF8, type) };
        Array.ForEach(headers, header => request.Headers.Add(header.Name, header.Value));
        using var response = await Http.SendAsync(request);
        return ((int)response.StatusCode, JsonNode.Parse(await response.Content.ReadAsStringAsync())!);
    }

    public async Task<JsonNode> WaitForAsync(Func<JsonNode, bool> condition)
    {
        for (var deadline = Eventually.Deadline; ; await Task.Delay(50, deadline))
        {
            Assert.False(_running?.Run.IsCompleted ?? false, $"The demo has ended: {_running?.Error}");
            try
            {
                if (await GetAsync("api/result") is var result && condition(result))
                {
                    return result;
                }
            }
            catch (HttpRequestException failure) when (failure.StatusCode is null)
            {
                // It is not listening yet.
            }
        }
    }

    public async ValueTask DisposeAsync()
    {
        await StopAsync();
        Http.Dispose();
        Folder.Dispose();
    }
}
