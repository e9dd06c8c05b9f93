using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using CsvHelper;

namespace Aia.Tests.Service.Web;

public sealed class BrowserTests(ControlRoom room) : IClassFixture<ControlRoom>, IAsyncLifetime
{
    public async ValueTask InitializeAsync() => await room.ResetAsync();

    /// <summary>The browser itself logs each attempt to reconnect, which no page can prevent.</summary>
    public ValueTask DisposeAsync()
    {
        Assert.All(room.Screens.SelectMany(screen => screen.Errors), error => Assert.Matches("net::ERR_(CONNECTION|INCOMPLETE)_", error));
        Assert.All(room.Screens.SelectMany(screen => screen.Requests), url =>
            Assert.Matches($"^(data:|(blob:)?{room.Demo.Http.BaseAddress})", url));
        return default;
    }

    [Fact]
    public Task A_sound_ring_is_told_in_plain_words_and_the_physics_is_a_click_away() => room.OnBothAsync(async screen =>
    {
        await screen.SeesAsync("#sound p", @"^Yes\.$");
        await screen.SeesAsync("#meaning p", @"^Injection is [\d.]+ %, as before\.\nTouschek lifetime is [\d.]+ h, as before\.$");
        await screen.SeesAsync("#action p", @"^Nothing\.$");
        await screen.SeesAsync("#current", @"^\d+\.\d mA$");
        await screen.AssertFirstScreenAnswersAsync();
        Assert.Equal((string?)(await room.Demo.GetAsync("api/result"))["site"], await screen.TextAsync("#site"));
        await screen.SeesAsync("#tori, .why", "^$");
        await screen.PictureAsync("healthy");

        await screen.ClickAsync("#to-physics");
        await screen.ChartAsync("beta");
        Assert.Equal(17, (await screen.TextAsync("#charts .help")).Split('\n').Count(help => help.Length > 20));
        await screen.SeesAsync("#numbers", @"Horizontal tune\s+33\.22\d+\s+33\.22\d+");
        await screen.AssertNothingIsClippedAsync();
        await screen.PictureAsync("physics", isWhole: true);
        Assert.Contains("the machine at 20", Encoding.UTF8.GetString(await screen.DownloadAsync("#model-live a:last-child", ".madx")));
    });

    [Fact]
    public async Task A_trip_is_named_with_one_word_and_one_figure_and_is_drawn_inside_the_reference()
    {
        var healthyMm = await room.Screens[0].NumberAsync("#plus .value");
        await room.Screens[1].ClickAsync("#scenario-supplyTrip");

        await room.OnBothAsync(async screen =>
        {
            var supply =
                (await screen.SeesAsync("#message", @"; (.+) \(\S+\) has tripped: reads 0\.0 A, set to \d+\.\d A")).Groups[1].Value;
            await screen.SeesAsync("#action p", $"^Check {Regex.Escape(supply)}: it does not follow its setpoint");
            await screen.SeesAsync("#changed p", $@"^{Regex.Escape(supply)} went from \d+\.\d A to 0\.0 A\.$");
            await screen.SeesAsync("#meaning p", "^Injection is .*, down from .*lifetime is .*, down from");
            var loss = (await screen.SeesAsync("#message", @"^The aperture is (\d+) % below the reference")).Groups[1].Value;
            await screen.SeesAsync("#plus .why", $"^The aperture is {loss} % below the reference");
            await screen.SeesAsync(
                "#changes", $@"All changes together\saperture -{loss} %.*that one input alone.*Alone: aperture -{loss} %");
            Assert.Equal("ALARM\nALARM\nALARM", await screen.TextAsync("#state, #plus .cue, #minus .cue"));
            Assert.DoesNotMatch("MAJOR|MINOR", await screen.TextAsync("body"));
            Assert.Equal(0, await screen.ValueAsync<int>("document.querySelectorAll('.tile:not([data-severity=none]) .why:empty').length"));
            await screen.AssertFirstScreenAnswersAsync();
            await screen.PictureAsync("trip");
            await screen.ClickAsync("#findings summary");
            await screen.SeesAsync("#findings", "has tripped.*ALARM.*the Touschek lifetime is");
            await screen.ClickAsync("#findings summary");
            Assert.Matches("^The machine is in ALARM: the aperture", await screen.DeclineAsync("#take-reference"));

            await screen.ClickAsync("#to-physics");
            foreach (var chart in new[] { "tori", "xy" })
            {
                var outline = "Math.max(...plot.data.find(trace => trace.name === 'Reference')?.x ?? [])";
                var tracked = "Math.max(...plot.data.find(trace => trace.name.startsWith('Tracked'))?.x ?? [Infinity])";
                var half = healthyMm / 2;
                await screen.ChartAsync(chart, $"{tracked} < {half / 2} && {outline} > {half} && plot.layout.xaxis.range[1] > {outline}");
            }

            await screen.PictureAsync("physics-trip", isWhole: true);
        });
    }

    [Fact]
    public async Task An_event_is_listed_and_marked_and_a_click_shows_its_moment()
    {
        await room.TriggerAsync("supplyTrip");
        var tripped = await room.Demo.WaitForAsync(result =>
            result["changes"]!.AsArray() is [{ } first, ..] && (double)first["to"]! == 0 && (long?)result["changesSeq"] == (long?)result["seq"]);
        await room.Screens[0].SeesAsync("#events li:first-child", @"so far\s+ALARM.*Most to blame: ");
        var supply = Regex.Escape((string)tripped["changes"]![0]!["label"]!);
        await room.ResetAsync();

        await room.OnBothAsync(async screen =>
        {
            await screen.SeesAsync(
                "#events li:first-child", $@"^\d\d:\d\d:\d\d\s+\d+ s\s+ALARM\s+the aperture is \d+ % below.*Most to blame: {supply}");
            await screen.ClickAsync("#events li:first-child button");
            await SeesTheTripAsync();
            await screen.AssertNothingIsClippedAsync();
            await screen.PictureAsync("moment", isWhole: true);
            await screen.ClickAsync("#moment-close");

            // The newest event is the first of the shapes.
            await screen.ChartAsync("apertureTrend", "plot.layout.shapes.length === document.querySelectorAll('#events li').length");
            var band = await screen.ValueAsync<decimal[]>(
                "(box => [box.x + box.width / 2, box.y + box.height / 2])"
                + "(document.querySelector('#apertureTrend .shapelayer path').getBoundingClientRect())");
            await screen.Page.Mouse.ClickAsync(band[0], band[1]);
            await screen.SeesAsync("#moment .verdict", "^(ALARM|WARNING|UNSTABLE|BAD INPUTS) ");
            await screen.ClickAsync("#moment-close");

            var rows = Rows(await screen.DownloadAsync("#save-events", ".csv"));
            Assert.Equal(["start", "end", "seconds", "status", "loss_percent", "cause", "message"], rows[0]);
            Assert.Equal((double)tripped["quantities"]!["da_loss_percent"]!, double.Parse(rows[1][4], CultureInfo.InvariantCulture), 1.0);

            async Task SeesTheTripAsync()
            {
                var (then, reference) = ((double)tripped["apertureMm"]!["plus"]!, (double)tripped["reference"]!["apertureMm"]!["plus"]!);
                await screen.SeesAsync("#moment", $@"ALARM the aperture.*{supply} went from .*\+x \(mm\)\s+{reference:F1}\s+{then:F1}\s+−");
                Assert.Equal("OK", await screen.TextAsync("#state"));
            }
        });
    }

    [Fact]
    public Task Any_quantity_is_trended_and_a_chart_is_saved_with_its_text_as_text() => room.OnBothAsync(async screen =>
    {
        await screen.Page.SelectAsync("#trended", "da_tracked_xy_area_mm2");
        await screen.ChartAsync("trend", "plot.layout.yaxis.title.text === 'Tracked x-y area (mm^2)' && plot.data.length === 2");

        var area = Rows(await screen.DownloadAsync("#trend .csv", ".csv"));
        var apertures = Rows(await screen.DownloadAsync("#apertureTrend .csv", ".csv"));
        var picture = await screen.DownloadAsync("#trend .png", ".png");

        var expected = (double)(await room.Demo.GetAsync("api/result"))["reference"]!["quantities"]!["da_tracked_xy_area_mm2"]!;
        Assert.Equal(["Curve", "Time", "Tracked x-y area (mm^2)"], area[0]);
        Assert.Contains(area, row =>
            row[0] == "Tracked x-y area" && double.TryParse(row[2], out var value) && Math.Abs(value - expected) < 1e-3);
        Assert.Contains(apertures, row => row[0] == "'+x");
        Assert.DoesNotContain(apertures, row => row[0] is ['=' or '+' or '-' or '@', ..]);
        Assert.Equal("PNG"u8, picture.AsSpan(1, 3));
        Assert.InRange(picture.Length, 10_000, int.MaxValue);
        await screen.Page.SelectAsync("#trended", "");
    });

    [Fact]
    public async Task A_what_if_goes_out_of_date_when_a_device_closes()
    {
        await room.OnBothAsync(async screen =>
        {
            await screen.ClickAsync("#to-physics");
            await screen.Page.TypeAsync("[name=supply]", "DEMO:P2:SH3:I-SP");
            await screen.Page.TypeAsync("[name=value]", "0");
            await screen.ClickAsync("#what-if-run");
            await screen.SeesAsync("#what-if-result", @"It would be ALARM.*Aperture towards \+x");
            Assert.Equal("", await screen.TextAsync("#what-if-outdated"));
        });

        await room.TriggerAsync("closeGap");

        await room.OnBothAsync(async screen =>
        {
            await screen.SeesAsync("#what-if-outdated", "^Out of date");
            await screen.SeesAsync("#tables", "Insertion devices");
            await screen.ClickAsync("#to-shift");
            await screen.SeesAsync("#changed p", @" closed to \d");
            await screen.SeesAsync("#meaning p", @"^Injection is \d.*lifetime is \d");
            await screen.AssertFirstScreenAnswersAsync();
            await screen.PictureAsync("device");
        });
    }

    [Fact]
    public async Task An_unstable_ring_is_told_from_missing_inputs_and_no_change_is_left_out()
    {
        await using var machine = new PvWatch(room.Demo.Port + 2, "DEMO:");
        for (var cell = 1; cell <= 8; cell++)
        {
            await machine.WriteAsync($"C{cell:D2}:QH2:I-SP", new(0));
        }

        await room.OnBothAsync(async screen =>
        {
            await screen.SeesAsync("#changed p", "^8 settings have moved");
            await screen.SeesAsync("#sound[data-severity=major] p", "^No: with these settings the ring (is unstable|has no closed orbit)");
            await screen.SeesAsync("#meaning p", "^No beam can be injected or stored");
            await screen.ClickAsync("#changes summary");
            await screen.SeesAsync("#changes", @"(QH2 cell 0\d went from.*){8}");
            await screen.AssertFirstScreenAnswersAsync();
            await screen.PictureAsync("unstable");
        });

        await room.ResetAsync();
        await room.TriggerAsync("iocOutage");

        await room.OnBothAsync(async screen =>
        {
            await screen.SeesAsync("#state", "^BAD INPUTS$");
            await screen.SeesAsync("#sound[data-severity=invalid] p", "^Not known: inputs are missing");
            await screen.SeesAsync("#plus", @"–.*Inputs are missing");
            await screen.SeesAsync("#current", "^– mA$");
            await screen.SeesAsync("#action p", "^Check the IOCs");
            await screen.AssertFirstScreenAnswersAsync();
            await screen.PictureAsync("outage");
        });
    }

    [Fact]
    public async Task Advice_is_asked_for_on_one_screen_and_shown_on_both()
    {
        await using var machine = new PvWatch(room.Demo.Port + 2, "DEMO:");
        await machine.WriteAsync("P2:SH3:I-SP", new(0));
        await room.OnBothAsync(screen => screen.SeesAsync("#action p", @"^Unless it was meant, put SH3 .* back to 14\.56\d* A\.$"));

        await room.Screens[1].ClickAsync("#advise");

        await room.OnBothAsync(async screen =>
        {
            await screen.SeesAsync("#advice", @"Nothing is written.*DEMO:.*Before\s+After");
            Assert.Contains("DEMO:", Encoding.UTF8.GetString(await screen.DownloadAsync("#advice a", ".csv")));
            await screen.AssertNothingIsClippedAsync();
            await screen.PictureAsync("advice", isWhole: true);
        });
        await room.Screens[0].ClickAsync("#advice-cancel");
        await room.OnBothAsync(screen => screen.SeesAsync("#advice", "^$"));
    }

    [Fact]
    public async Task Without_its_daemon_the_page_vouches_for_nothing_and_then_returns()
    {
        await room.Demo.StopAsync();
        try
        {
            await room.OnBothAsync(async screen =>
            {
                await screen.SeesAsync("#state", "^STALE$");
                await screen.SeesAsync("#sound p", "^Not known");
                Assert.Contains("line-through",
                    await screen.ValueAsync<string>("getComputedStyle(document.querySelector('#plus .value')).textDecorationLine"));
            });
        }
        finally
        {
            await room.Demo.StartAsync();
        }

        await room.OnBothAsync(screen => screen.SeesAsync("#sound p", @"^Yes\.$"));
    }

    private static List<string[]> Rows(byte[] csv)
    {
        using var parser = new CsvParser(new StreamReader(new MemoryStream(csv)), CultureInfo.InvariantCulture);
        List<string[]> rows = [];
        while (parser.Read())
        {
            rows.Add(parser.Record!);
        }

        return rows;
    }
}
