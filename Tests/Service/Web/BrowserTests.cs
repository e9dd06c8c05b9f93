using System.Collections.Concurrent;
using System.Globalization;
using PuppeteerSharp;

namespace Aia.Tests.Service.Web;

public class BrowserTests
{
    private const string SiteName = "<img src=x> ring";

    [Fact]
    public async Task An_operator_sees_a_trip_then_the_daemon_stop_and_return()
    {
        await using var browser = await LaunchAsync();
        await using var demo = new RunningDemo("--quiet-machine", $"--name={SiteName}");
        await demo.StartAsync();
        var page = await browser.NewPageAsync();
        var (errors, requests) = (new ConcurrentQueue<string>(), new ConcurrentQueue<string>());
        page.DefaultTimeout = (int)Eventually.Patience.TotalMilliseconds;
        page.PageError += (_, error) => errors.Enqueue(error.Message);
        page.Request += (_, sent) => requests.Enqueue(sent.Request.Url);
        page.Console += (_, entry) =>
        {
            if (entry.Message.Type == ConsoleType.Error)
            {
                errors.Enqueue(entry.Message.Text);
            }
        };

        await page.GoToAsync(demo.Http.BaseAddress!.ToString());
        await SeesAsync(page, "#state", "OK");
        await page.WaitForFunctionAsync("() => [...document.querySelectorAll('figure')].every(figure => figure.querySelector('.trace'))");
        Assert.Equal(SiteName, await TextAsync(page, "#site"));
        var healthyMm = await ApertureAsync(page);

        await page.TypeAsync("[name=supply]", "DEMO:P2:SH3:I-SP");
        await page.TypeAsync("[name=value]", "0");
        await page.ClickAsync("#what-if-run");
        await SeesAsync(page, "#what-if-result", "Aperture +x");

        await page.ClickAsync("#scenario-supplyTrip");
        await SeesAsync(page, "#state", "MAJOR");
        await SeesAsync(page, "#changes", " cells ");
        var supply = (await demo.GetAsync("api/result"))["changes"]![0]!;
        await SeesAsync(page, "#changes", (string)supply["pv"]!);
        Assert.Contains((string)supply["label"]!, await TextAsync(page, "#scenario-reply"));
        Assert.InRange(await ApertureAsync(page), 1, 0.8 * healthyMm);
        Assert.Empty(errors);

        await demo.StopAsync();
        await SeesAsync(page, "#state", "STALE");
        Assert.Contains("line-through", await page.EvaluateExpressionAsync<string>("getComputedStyle(document.querySelector('#plus .value')).textDecorationLine"));

        await demo.StartAsync();
        await SeesAsync(page, "#state", "OK");
        Assert.Equal(healthyMm, await ApertureAsync(page));

        // The browser itself logs each attempt to reconnect, which no page can prevent.
        Assert.All(errors, error => Assert.Contains("net::ERR_CONNECTION_", error));
        Assert.All(requests, url => Assert.Matches($"^(data:|{demo.Http.BaseAddress})", url));
    }

    private static Task<IBrowser> LaunchAsync()
    {
        string[] names = ["chromium", "chromium-browser", "google-chrome", "chrome.exe"];
        var path = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator).SelectMany(_ => names, Path.Combine).FirstOrDefault(File.Exists);
        Assert.SkipWhen(path is null, "Chromium is not on the PATH.");
        return Puppeteer.LaunchAsync(new()
        {
            ExecutablePath = path,
            DefaultViewport = new() { Width = 1366, Height = 768 },
            Timeout = (int)Eventually.Patience.TotalMilliseconds,
            Args =
            [
                "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync",
                "--no-proxy-server", "--host-resolver-rules=\"MAP * ~NOTFOUND, EXCLUDE 127.0.0.1\"",

                // Chromium will not start as root with its sandbox.
                .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : Array.Empty<string>(),
            ],
        });
    }

    private static Task<string> TextAsync(IPage page, string selector) => page.EvaluateFunctionAsync<string>("selector => document.querySelector(selector).textContent", selector);

    private static async Task<double> ApertureAsync(IPage page) => double.Parse(await TextAsync(page, "#plus .value"), CultureInfo.InvariantCulture);

    private static Task<IJSHandle> SeesAsync(IPage page, string selector, string text) =>
        page.WaitForFunctionAsync("(selector, text) => document.querySelector(selector).innerText.includes(text)", selector, text);
}
