using System.Text.Json;
using Aia.Epics.ChannelAccess;
using Aia.Service.Pipeline;

namespace Aia.Tests.Service.Commands;

public sealed class DemoCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly int _port = Loopback.FreePort();

    [Fact]
    public Task On_the_real_NSLS_II_tables_it_publishes_the_reference_values() =>
        PublishesAsync("nsls2/currents", inputs: 1104, monitors: 180, Repository.Shared("machines/nsls2/site.json"));

    [Fact]
    public async Task On_Diamond_imported_from_pytac_it_publishes_the_reference_values()
    {
        var (diamond, site) = (Repository.Shared("machines/diamond"), _folder.PathOf("diamond"));
        await Cli.RunAsync("import", "pytac", Path.Combine(diamond, "pytac"), Path.Combine(diamond, "I04.mat"), "--out", site);

        await PublishesAsync(
            "diamond/I04", inputs: 1268, monitors: 175, site, $"--simulator:settings={Path.Combine(diamond, "currents.csv")}");
    }

    [Fact]
    public async Task Libca_sees_the_aperture_fall_when_a_sextupole_supply_is_zeroed_and_return()
    {
        using var demo = Start(Repository.Shared("machines/nsls2/site.json"), "--quiet-machine");

        await LibCa.RunAsync(
            """
            names = ["AIA:DA:X:PLUS", "AIA:DA:X:MINUS", "AIA:DA:TRACKED:X:PLUS", "AIA:DA:TRACKED:X:MINUS"]
            seen = {}
            def note(pvname, value, severity, **_):
                seen[pvname] = value if severity < 3 else math.nan
            monitors = [epics.PV(name, callback=note, form="time") for name in names]
            until(lambda: all(seen.get(name, 0) > 0 for name in names), seen)
            before = dict(seen)

            supply = "SR:C30-MG{PS:SH3-P2}I:Sp1-SP"
            current = caget(supply, timeout=60)
            caput(supply, 0, wait=True)
            until(lambda: all(seen[name] < 0.8 * before[name] for name in names), seen)
            assert "below the reference" in caget("AIA:MESSAGE", as_string=True, timeout=60)

            caput(supply, current, wait=True)
            until(lambda: seen == before, seen)
            """,
            _port,
            _port + 2);
    }

    [Fact]
    public async Task The_built_in_ring_shows_live_results_and_how_to_disturb_it()
    {
        using var demo = Start();
        await using var machine = new PvWatch(_port + 2);

        await demo.PrintsAsync("tracked  aperture +");
        await machine.WriteAsync("SIM:SCENARIO", new PvValue("Supply trip"));
        await demo.PrintsAsync("why ");
        demo.Signal(AiaProcess.Terminate);

        Assert.Equal(0, await demo.ExitCodeAsync());
        Assert.Contains($"127.0.0.1:{_port} 127.0.0.1:{_port + 2}", demo.Printed);
        Assert.Contains("caput 'DEMO:", demo.Printed);
    }

    public void Dispose() => _folder.Dispose();

    private async Task PublishesAsync(string name, int inputs, int monitors, params string[] site)
    {
        var reference = JsonElement.Parse(
            await File.ReadAllTextAsync(Repository.Shared($"machines/{name}.reference.json"), TestContext.Current.CancellationToken));
        var tracked = reference.GetProperty("momenta")[0].GetProperty("trackedApertureMm");
        using var demo = Start([.. site, "--quiet-machine"]);
        await using var watch = new PvWatch(_port);

        await watch.UntilAsync("INPUTS:CONNECTED", inputs);
        await watch.UntilAsync("STATUS", (int)Status.Ok);

        foreach (var (plane, i) in new[] { ("X", 0), ("Y", 1) })
        {
            Assert.Equal(reference.GetProperty("tune")[i].GetDouble(), await watch.NumberAsync($"TUNE:{plane}"), 2e-5);
            Assert.Equal(reference.GetProperty("chromaticity")[i].GetDouble(), await watch.NumberAsync($"CHROM:{plane}"), 0.005);
            Assert.Equal(1, await watch.NumberAsync($"BETA:{plane}") / reference.GetProperty("betaAtStart")[i].GetDouble(), 1e-4);
        }

        foreach (var side in new[] { "plus", "minus" })
        {
            var aperture = await watch.UntilAsync($"DA:TRACKED:X:{side.ToUpperInvariant()}", sample => sample.Alarm == default);
            Assert.Equal(1, aperture.Value.Number / tracked.GetProperty(side).GetDouble(), 0.1);
        }

        Assert.Equal(monitors, (await watch.ReadAsync("ORBIT:S")).Value.Numbers.Length);
    }

    private AiaProcess Start(params string[] arguments) =>
        new(["demo", .. arguments, "--port", $"{_port}", $"--folders:state={_folder.Path}", "--trigger:startupSeconds=60"]);
}
