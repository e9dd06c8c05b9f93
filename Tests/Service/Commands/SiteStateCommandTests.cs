using System.Text.Json.Nodes;
using Aia.Physics.Formats;
using Aia.Physics.Lattices;
using Aia.Physics.Optics;
using Aia.Service.Pipeline;
using Aia.Service.Reports;
using Aia.Service.Simulation;
using Aia.Service.Sites;
using Aia.Tests.Service.Live;
using Aia.Tests.Service.Sites;

namespace Aia.Tests.Service.Commands;

/// <summary><c>aia model</c>, and <c>aia analyze</c> on a site.</summary>
public sealed class SiteStateCommandTests : IDisposable
{
    private readonly SmallSite _site = new(
        "element,quantity,setpoint_pv,readback_pv,scale\nQF,K1L,QF:SP,QF:RB,1\nSF,K2L,SF:SP,SF:RB,0.01\n",
        """ "tracking": { "turns": 64 }, "momenta": [0, 0.01], "rf": { "voltageMV": 9, "harmonicNumber": 100 } """);

    private string History => _site.Folder.Write("history.csv", """
        time,pv,value
        2025-03-01T10:00:00Z,QF:RB,0.55
        2025-03-01T10:00:00Z,SF:RB,60
        2025-03-01T11:00:00Z,QF:RB,0.56
        2025-03-01T11:00:00Z,SF:RB,600
        """);

    public void Dispose() => _site.Dispose();

    [Theory]
    [InlineData("ring.json", 0.552, "--design")]
    [InlineData("out.lte", 0.54, "--design", "--set", "QF:SP=0.54")]
    [InlineData("ring.madx", 0.55, "--input", "HISTORY", "--at", "2025-03-01T10:30:00Z")]
    [InlineData("ring.madx", 0.56, "--input", "HISTORY")]
    [InlineData("ring.json", 1.5, "--input", "HISTORY", "--set", "QF:SP=1.5")]
    public async Task The_model_has_the_strengths_of_the_state_that_was_asked_for(string name, double k1L, params string[] options)
    {
        var path = _site.Folder.PathOf(name);

        var (exitCode, output, error) = await Cli.RunAsync(["model", _site.Path, "--out", path, .. Filled(options)]);

        Assert.True(exitCode == 0, error);
        Assert.StartsWith($"Wrote {path}", output);
        var elements = LatticeFile.Read(path, new()).Lattice.Elements;
        Assert.Equal(k1L, elements[0].Normal(1), 1e-12);
        Assert.Equal(9e6, elements.Sum(element => element.Cavity?.VoltageV));
        Assert.Equal(k1L > 1, File.ReadAllText(path).Contains("UNSTABLE", StringComparison.Ordinal));
    }

    [Fact]
    public async Task The_live_machine_is_modelled()
    {
        await using var machine = new SmallMachine();
        machine.Focusing.Post(new(0.553));
        machine.StartIoc();
        var path = machine.Files.Folder.PathOf("live.madx");

        using var aia = new AiaProcess(
            ["model", machine.Files.Path, "--out", path, "--trigger:startupSeconds=60"], Loopback.Variables(machine.IocPort));

        Assert.True(await aia.ExitCodeAsync() == 0, aia.Printed);
        Assert.Equal(0.553, LatticeFile.Read(path, new()).Lattice.Elements[0].Normal(1), 1e-12);
    }

    [Theory]
    [InlineData("a.json")]
    [InlineData("a.lte")]
    [InlineData("a.madx")]
    public void A_fitted_ring_comes_back_with_its_tunes_and_its_orbit_at_every_BPM(string name)
    {
        var site = Site.Load(Site.BuiltInPath);
        var result = new Calculator(site).Calculate(new VirtualMachine(site, quiet: false).Snapshot(), onMomentumOnly: true);

        var download = ModelFile.ToDownload(site, result, name, "a test");

        var path = _site.Folder.PathOf(download.FileName);
        File.WriteAllBytes(path, download.Content);
        var (model, back) = (RingOptics.Solve(result.Ring!.Lattice), RingOptics.Solve(LatticeFile.Read(path, new()).Lattice));
        Assert.Contains(model.Lattice.Elements, element => element.ShiftXM != 0);
        Assert.Equal(model.Linear!.Tune.X, back.Linear!.Tune.X, 2e-5);
        Assert.Equal(model.Linear.Tune.Y, back.Linear.Tune.Y, 2e-5);
        Assert.Equal(AtMonitors(model), AtMonitors(back), (a, b) => Math.Abs(a - b) < 5e-8);

        static double[] AtMonitors(RingOptics optics) =>
        [
            .. optics.Orbit().Where((_, i) => optics.Lattice.Elements[i].Kind == ElementKind.Monitor)
                .SelectMany(at => new[] { at.XM, at.YM }),
        ];
    }

    [Theory]
    [InlineData(2, "must end in .json", "model", "--design", "--out", "OUT.mat")]
    [InlineData(2, "would overwrite an input", "model", "--design", "--out", "LATTICE")]
    [InlineData(2, "exclude each other", "model", "--design", "--input", "HISTORY", "--out", "OUT.json")]
    [InlineData(2, "--at needs --input", "model", "--at", "now", "--out", "OUT.json", "--folders:state=OUT")]
    [InlineData(1, "cannot be modelled", "model", "--input", "HISTORY", "--at", "2025-03-01T09:00:00Z", "--out", "OUT.json")]
    [InlineData(1, "cannot be modelled", "analyze", "--input", "HISTORY", "--at", "2025-03-01T09:00:00Z")]
    public async Task What_cannot_be_done_is_named_and_nothing_is_written(
        int expected, string message, string command, params string[] options)
    {
        var (exitCode, _, error) = await Cli.RunAsync([command, _site.Path, .. Filled(options)]);

        Assert.Contains(message, error);
        Assert.Equal(expected, exitCode);
        Assert.False(File.Exists(_site.Folder.PathOf("out.json")));
        Assert.Equal(SmallSite.Lattice, File.ReadAllText(_site.Folder.PathOf("ring.lte")));
    }

    [Fact]
    public async Task A_past_state_is_analysed_with_the_choices_of_the_site()
    {
        var (exitCode, output, _) = await Cli.RunAsync(
            "analyze", _site.Path, "--input", History, "--at", "2025-03-01T10:30:00Z", "--stages", "none", "--json");

        var json = JsonNode.Parse(output)!;
        var ring = _site.Load().Lattice.Map(element => element.Name == "QF" ? element.WithNormal(1, 0.55) : element);
        Assert.Equal((0, 2), (exitCode, json["momenta"]!.AsArray().Count));
        Assert.Equal(RingOptics.Solve(ring).Linear!.Tune.X, (double)json["tune"]![0]!, 1e-9);
        Assert.StartsWith("the history at 2025-03-01T10:30:00", (string)json["verdict"]!["state"]!);
    }

    [Fact]
    public async Task A_past_state_is_judged_against_the_start_of_its_history()
    {
        var (_, output, _) = await Cli.RunAsync("analyze", _site.Path, "--input", History, "--stages", "none", "--json");

        var verdict = JsonNode.Parse(output)!["verdict"]!;
        Assert.Equal("ALARM", (string)verdict["status"]!);
        Assert.Contains("the reference of 2025-03-01T10:00:00", (string)verdict["judgedAgainst"]!);
    }

    [Theory]
    [InlineData("SF:SP=600", 0, "ALARM")]
    [InlineData("QF:SP=1.5", 1, "UNSTABLE")]
    public async Task The_report_on_a_site_opens_with_the_verdict_that_a_what_if_gets(string setting, int expected, string verdict)
    {
        string[] options = [_site.Path, "--design", "--set", setting, "--stages", "tracking"];

        var (exitCode, output, _) = await Cli.RunAsync(["analyze", .. options]);

        var tried = JsonNode.Parse((await Cli.RunAsync(["whatif", .. options, "--json"])).Output)!["after"]!;
        Assert.Equal((expected, verdict), (exitCode, (string)tried["status"]!));
        Assert.Matches($@"^[^\n]*\n\W*Verdict\W*{verdict}", output);
        Assert.Contains((string)tried["message"]!, output);
    }

    [Theory]
    [InlineData("--design", "--design needs a site")]
    [InlineData("--turn", "Unrecognized command or argument '--turn'")]
    public async Task A_lattice_takes_no_options_of_a_site(string option, string message)
    {
        var (exitCode, _, error) = await Cli.RunAsync("analyze", _site.Folder.PathOf("ring.lte"), option);

        Assert.Equal(2, exitCode);
        Assert.Contains(message, error);
    }

    private IEnumerable<string> Filled(string[] options) => options.Select(option => option switch
    {
        "HISTORY" => History,
        "LATTICE" => _site.Folder.PathOf("ring.lte"),
        _ => option.Replace("OUT", _site.Folder.PathOf("out"), StringComparison.Ordinal),
    });
}
