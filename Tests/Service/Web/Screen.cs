using System.Collections.Concurrent;
using System.Globalization;
using System.Text.RegularExpressions;
using PuppeteerSharp;

namespace Aia.Tests.Service.Web;

/// <summary>The page in a window of its own. With AIA_SCREENSHOTS set to a folder, it keeps pictures of what the tests see.</summary>
internal sealed class Screen : IDisposable
{
    private readonly TempFolder _downloads = new();

    private Screen(string name, IPage page)
    {
        Name = name;
        Page = page;
    }

    public string Name { get; }

    public IPage Page { get; }

    public ConcurrentQueue<string> Errors { get; } = [];

    public ConcurrentQueue<string> Requests { get; } = [];

    public static async Task<Screen> OpenAsync(IBrowser browser, string name, ViewPortOptions size, Uri url)
    {
        var page = await (await browser.CreateBrowserContextAsync()).NewPageAsync();
        var screen = new Screen(name, page);
        page.DefaultTimeout = (int)Eventually.Patience.TotalMilliseconds;
        page.PageError += (_, error) => screen.Errors.Enqueue(error.Message);
        page.Request += (_, sent) => screen.Requests.Enqueue(sent.Request.Url);
        page.Console += (_, entry) =>
        {
            if (entry.Message.Type == ConsoleType.Error)
            {
                screen.Errors.Enqueue(entry.Message.Text);
            }
        };
        await page.SetViewportAsync(size);
        await page.Client.SendAsync("Page.setDownloadBehavior", new { behavior = "allow", downloadPath = screen._downloads.Path });
        await page.GoToAsync(url.ToString());
        return screen;
    }

    /// <summary>What is shown, as opposed to hidden. Nothing where there is no such element.</summary>
    public Task<string> TextAsync(string selector) => Page.EvaluateFunctionAsync<string>(
        "selector => [...document.querySelectorAll(selector)].filter(node => node.checkVisibility())"
            + ".map(node => node.innerText.replaceAll('\\u00a0', ' ')).join('\\n')",
        selector);

    public async Task<double> NumberAsync(string selector) => double.Parse(await TextAsync(selector), CultureInfo.InvariantCulture);

    /// <summary>Waits until the text matches a pattern, and returns the match.</summary>
    public async Task<Match> SeesAsync(string selector, string pattern)
    {
        for (var deadline = Eventually.Deadline; ; await Task.Delay(100, TestContext.Current.CancellationToken))
        {
            var text = await TextAsync(selector);
            if (Regex.Match(text, pattern, RegexOptions.Singleline) is { Success: true } match)
            {
                return match;
            }

            var errors = string.Join('\n', Errors);
            Assert.False(deadline.IsCancellationRequested, $"On the {Name}, {selector} says '{text}', not /{pattern}/. {errors}");
        }
    }

    public Task UntilAsync(string condition) => Page.WaitForExpressionAsync(condition, new() { PollingInterval = 100 });

    public Task<T> ValueAsync<T>(string expression) => Page.EvaluateExpressionAsync<T>(expression);

    /// <summary>As a user would: it must be visible, with nothing in front of it.</summary>
    public async Task ClickAsync(string selector)
    {
        await ScrollToAsync(selector);
        await Page.ClickAsync(selector);
    }

    /// <summary>Clicks, says no to the question that follows, and returns it.</summary>
    public async Task<string> DeclineAsync(string selector)
    {
        var asked = new TaskCompletionSource<Dialog>(TaskCreationOptions.RunContinuationsAsynchronously);
        Page.Dialog += (_, opened) => asked.TrySetResult(opened.Dialog);
        var click = ClickAsync(selector);
        var dialog = await asked.Task.WaitAsync(Eventually.Patience);
        await dialog.Dismiss();
        await click;
        return dialog.Message;
    }

    public async Task ScrollToAsync(string selector)
    {
        await UntilAsync($"document.querySelector(`{selector}`)?.checkVisibility()");
        await Page.EvaluateExpressionAsync($"document.querySelector(`{selector}`).scrollIntoView({{ block: 'center' }})");
    }

    /// <summary>
    /// Brings a chart into sight, and waits until something holds for it: <c>plot</c> has plotly's <c>data</c> and <c>layout</c>.
    /// </summary>
    public async Task ChartAsync(string id, string condition = "true")
    {
        await ScrollToAsync($"#{id}");
        await UntilAsync($"(plot => plot.querySelector('.trace') && {condition})(document.querySelector('#{id} .plot'))");
    }

    /// <summary>Clicks, and returns the file that the browser then saves.</summary>
    public async Task<byte[]> DownloadAsync(string selector, string extension)
    {
        await ClickAsync(selector);
        await Eventually.TrueAsync(() =>
            Directory.GetFiles(_downloads.Path) is [var only] && only.EndsWith(extension, StringComparison.Ordinal));
        var path = Directory.GetFiles(_downloads.Path).Single();
        var bytes = await File.ReadAllBytesAsync(path);
        File.Delete(path);
        return bytes;
    }

    /// <summary>Fails if the page is wider than the window, or any box hides a part of its text.</summary>
    public async Task AssertNothingIsClippedAsync() => Assert.Empty(await ValueAsync<string[]>("""
        [...document.querySelectorAll('html, #banner, #banner *, #questions, #questions *, #moment *, figcaption')]
          .filter(node => node.clientWidth > 0 && !node.closest('.gauge'))
          .filter(node => node.scrollWidth > node.clientWidth + 1
            || (getComputedStyle(node).overflowY !== 'visible' && node.scrollHeight > node.clientHeight + 1))
          .map(node => node.outerHTML.slice(0, 80))
        """));

    /// <summary>Fails unless the verdict, the current and all four answers can be read without scrolling.</summary>
    public async Task AssertFirstScreenAnswersAsync()
    {
        await Page.EvaluateExpressionAsync("scrollTo(0, 0)");
        Assert.Empty(await ValueAsync<string[]>("""
            ['#state', '#message', '#current', '#sound p', '#meaning p', '#changed p', '#action p'].filter(selector => {
              const node = document.querySelector(selector);
              return !node.checkVisibility() || node.innerText === '' || node.getBoundingClientRect().bottom > innerHeight;
            })
            """));
        await AssertNothingIsClippedAsync();
    }

    public async Task PictureAsync(string scene, bool isWhole = false)
    {
        if (Environment.GetEnvironmentVariable("AIA_SCREENSHOTS") is not { } folder)
        {
            return;
        }

        // Charts are only drawn in sight, so the window is made as high as the page.
        var size = Page.Viewport;
        await Page.EvaluateExpressionAsync("scrollTo(0, 0)");
        await Page.SetViewportAsync(
            size with { Height = isWhole ? await ValueAsync<int>("document.documentElement.scrollHeight") : size.Height });
        await Task.Delay(TimeSpan.FromSeconds(isWhole ? 8 : 2));
        await Page.ScreenshotAsync(Path.Combine(folder, $"{scene}-{Name}.png"));
        await Page.SetViewportAsync(size);
    }

    public void Dispose() => _downloads.Dispose();
}
