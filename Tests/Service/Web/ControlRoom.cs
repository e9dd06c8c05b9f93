using PuppeteerSharp;

namespace Aia.Tests.Service.Web;

/// <summary>One demo and one browser for all the page's tests, with the page open on a wall and on a phone.</summary>
public sealed class ControlRoom : IAsyncDisposable
{
    private const string SiteName = "<img src=x> ring";

    private IBrowser? _browser;

    internal RunningDemo Demo { get; } = new(
        "--quiet-machine",
        "--simulator:outageSeconds=600",
        "--injection:particles=64",
        "--injection:turns=64",
        "--advice:seconds=2",
        Environment.GetEnvironmentVariable("AIA_SCREENSHOTS") is null ? $"--name={SiteName}" : "--name=Demo ring");

    internal Screen[] Screens { get; private set; } = [];

    /// <summary>Each test begins with a sound machine, and the first view.</summary>
    public async Task ResetAsync()
    {
        if (_browser is null)
        {
            _browser = await LaunchAsync();
            await Demo.StartAsync();
            Screens =
            [
                await Screen.OpenAsync(_browser, "wall", new() { Width = 1920, Height = 1080 }, Demo.Http.BaseAddress!),
                await Screen.OpenAsync(_browser, "phone", new() { Width = 360, Height = 640, IsMobile = true }, Demo.Http.BaseAddress!),
            ];
        }

        await TriggerAsync("restore");
        await OnBothAsync(async screen =>
        {
            await screen.ClickAsync("#to-shift");
            await screen.SeesAsync("#state", "^OK$");
            await screen.SeesAsync("#changed p", "No setting has moved");

            // The event list is renewed less often, and would still show the last test's fault as going on.
            await screen.SeesAsync("#events", @"^(?![\s\S]*so far)");
            screen.Errors.Clear();
        });
    }

    public async Task TriggerAsync(string scenario) =>
        Assert.Equal(200, (await Demo.PostAsync("api/scenario", $$"""{"name": "{{scenario}}"}""")).Status);

    public async ValueTask DisposeAsync()
    {
        await (_browser?.DisposeAsync() ?? default);
        await Demo.DisposeAsync();
        Array.ForEach(Screens, screen => screen.Dispose());
    }

    /// <summary>One after the other, since the daemon computes one what-if at a time.</summary>
    internal async Task OnBothAsync(Func<Screen, Task> look)
    {
        foreach (var screen in Screens)
        {
            await look(screen);
        }
    }

    private static Task<IBrowser> LaunchAsync()
    {
        string[] names = ["chromium", "chromium-browser", "google-chrome", "chrome.exe"];
        var folders = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator);
        var path = folders.SelectMany(_ => names, Path.Combine).FirstOrDefault(File.Exists);
        Assert.SkipWhen(path is null, "Chromium is not on the PATH.");
        return Puppeteer.LaunchAsync(new()
        {
            ExecutablePath = path,
            Timeout = (int)Eventually.Patience.TotalMilliseconds,
            Args =
            [
                "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update",
                "--disable-sync", "--no-proxy-server", "--host-resolver-rules=\"MAP * ~NOTFOUND, EXCLUDE 127.0.0.1\"",

                // Chromium will not start as root with its sandbox.
                .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : Array.Empty<string>(),
            ],
        });
    }
}
