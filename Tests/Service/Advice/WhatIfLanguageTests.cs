using System.Text.Json;
using Aia.Physics.Files;
using Aia.Service.Machine;
using Aia.Service.Sites;
using Aia.Service.Trials;

namespace Aia.Tests.Service.Advice;

public class WhatIfLanguageTests
{
    [Theory]
    [InlineData("R:SF-3:RB=60", 1, 60)]
    [InlineData("SF=95%", 12, 95)]
    [InlineData("sf = 95 %", 12, 95)]
    [InlineData("SF#3+=1.5", 1, 101.5)]
    [InlineData("SF-3-=2%", 1, 98)]
    [InlineData("SF-1=-5%", 1, 95)]
    [InlineData("Sextupole 10 = +5%", 1, 105)]
    [InlineData("\"Sextupole 10\"-=-4", 1, 104)]
    [InlineData("R:SF-1*=0", 4, 0)]
    [InlineData("SF=50%; SF=50%, SF+=1", 12, 26)]
    [InlineData("SF=0 SF=design", 12, 100)]
    public void Names_and_amounts_come_to_values(string text, int count, double value)
    {
        using var files = AdviceSite.Create();
        var site = files.Load();

        var request = WhatIfRequest.Parse(site, text);

        var changes = request.Changes(MachineState.Design(site));
        Assert.Equal(count, changes.Length);
        Assert.All(changes, change => Assert.Equal(InputKind.Sextupole, change.Input.Kind));
        Assert.All(changes, change => Assert.Equal(value, change.After, 1e-9));
        Assert.Equal(changes.ToList(), WhatIfRequest.Parse(site, request.ToString()).Changes(MachineState.Design(site)));
    }

    [Theory]
    [InlineData("R=1", "different kinds")]
    [InlineData("*=1", "not a PV")]
    [InlineData("S=1", "not a PV")]
    [InlineData("R:BPM-1:X=1", "a measurement")]
    [InlineData("SF=9,5%", "decimal point")]
    [InlineData("SF=%", "not a number")]
    [InlineData("SF+=design", "not a number")]
    [InlineData("SF=1e308 SF=1000%", "gives no number")]
    public void A_wrong_request_is_refused_with_its_cause(string text, string cause)
    {
        using var files = AdviceSite.Create();
        var site = files.Load();

        Assert.Contains(
            cause, Assert.Throws<InputException>(() => WhatIfRequest.Parse(site, text).Changes(MachineState.Design(site))).Message);
    }

    [Fact]
    public void A_real_ring_is_named_by_family_and_by_supply()
    {
        var names = new SettingNames(Site.Load(Repository.Shared("machines/nsls2/site.json")));

        Assert.Equal("SR:C16-MG{PS:SL1-P4}I:Sp1-SP", SettingNames.PvOf(Assert.Single(names.Find("SL1-P4"))));
        Assert.Equal([5, 8, 10, 30], new[] { "SL1", "SH1", "SM1", "QH1" }.Select(family => names.Find(family).Length));
    }

    [Fact]
    public async Task A_scan_of_the_only_sextupoles_shows_the_aperture_as_one_over_their_strength()
    {
        using var files = AdviceSite.Create();
        var plots = files.Folder.PathOf("plots");

        var run = await Cli.RunAsync(
            "whatif", files.Path, "--design", "--stages", "none", "--scan", "SF=100%:400%:4", "--json", "--plots", plots);

        var points = JsonElement.Parse(run.Output).GetProperty("scan").EnumerateArray().ToList();
        Assert.Equal([100, 200, 300, 400], points.Select(point => point.GetProperty("value").GetDouble()));
        Assert.Equal(0.5, Aperture(points[3]) / Aperture(points[1]), 0.02);
        Assert.True(File.Exists(Path.Combine(plots, "scan.png")));

        static double Aperture(JsonElement point) => point.GetProperty("after").GetProperty("aperturePlusMm").GetDouble();
    }

    [Theory]
    [InlineData("SF=1", "not a scan")]
    [InlineData("SF=1:2 QF=1:2", "not a scan")]
    [InlineData("SF=90%:110", "both ends")]
    [InlineData("SF=1:2:1", "from 2 to 201")]
    [InlineData("SF=1:2:1e9", "from 2 to 201")]
    public void A_wrong_scan_is_refused(string text, string cause)
    {
        using var files = AdviceSite.Create();

        Assert.Contains(cause, Assert.Throws<InputException>(() => KnobScan.Parse(files.Load(), text)).Message);
    }
}
