using System.Globalization;
using System.Text.Json.Nodes;
using Aia.Epics.ChannelAccess;
using Aia.Service.Pipeline;
using Aia.Service.Replay.Sources;
using Aia.Service.Simulation;
using Aia.Service.Sites;
using Aia.Tests.Service.Replay;
using Microsoft.Extensions.Logging.Abstractions;

namespace Aia.Tests.Service.Sites;

/// <summary>QF and QD are elements 2 and 0 of one array.</summary>
public sealed class WaveformTests : IDisposable
{
    private const string Header = "element,quantity,setpoint_pv,readback_pv,index,scale\n";

    private readonly SmallSite _site = new(Header + "QF,K1L,Q:SP,Q:RB,2,0.01\nQD,K1L,Q:SP,Q:RB,0.0,-0.01\n", """ "momenta": [0] """);

    public void Dispose() => _site.Dispose();

    [Theory]
    [InlineData("QF,K1L,,Q,-1,1", "'index' must be a whole number")]
    [InlineData("QF,K1L,,Q,1.5,1", "'index' must be a whole number")]
    [InlineData("QF,K1L,,Q,100000,1", "from 0 to 99999")]
    [InlineData("QF,K1L,,Q.[1],1,1", "names its element already")]
    [InlineData("QF,K1L,,Q,1,1\nQD,K1L,,Q,,1", "channels.csv:3: Q is an array in other rows")]
    [InlineData("BPM#1,X,,Q,1,1\nBPM#1,Y,,Q,1,1", "Q.[1] is already X")]
    [InlineData("QF,K1L,,pva://Q,,1", "not a Channel Access name")]
    public void A_bad_index_or_name_is_refused(string rows, string hint)
    {
        using var site = new SmallSite(Header + rows);

        Assert.Contains(hint, site.Refusal());
    }

    [Theory]
    [InlineData("""[{"meta": {"name": "Q:RB"}, "data": [{"secs": 1741122000, "val": [53.5, 9, 55.5]}]}]""")]
    [InlineData("time,pv,value\n1741122000,Q:RB,\"[53.5, 9, 55.5]\"")]
    [InlineData("time,pv,index,value\n1741122000,Q:RB,2,55.5\n1741122000,Q:RB,1,9\n1741122000,Q:RB,0,53.5")]
    [InlineData("time,Q:RB[0],Q:RB[1],Q:RB.[2] [mA]\n1741122000,53.5,9,55500")]
    [InlineData("time;Q:RB\n1741122000;53,5 9 55,5")]
    [InlineData("Q:RB 2025-03-04 21:00:00.000000 3 53.5 9 55.5")]
    [InlineData("Q:SP 3 53.5 9 55.5")]
    [InlineData("--- Start BURT header\n--- End BURT header\nQ:SP 3 53.5 9 55.5")]
    public async Task Each_kind_of_record_gives_the_elements(string record) =>
        Assert.Equal([Reading.Good(55.5), Reading.Good(53.5)], await LastReadingsAsync(_site.Folder.Write("record", record)));

    [Fact]
    public void A_beam_PV_may_be_an_element_too() =>
        Assert.Equal("TUNES.[1]", _site.Load("--beam:tuneY:pv=ca://TUNES.VAL[1]").Find(InputKind.TuneY)!.Pv);

    [Fact]
    public async Task An_archived_array_is_fetched_once_and_an_element_past_its_end_has_no_value()
    {
        await using var appliance = new FakeAppliance(
        [
            new("Q:RB", 0, 0) { Elements = [53.5, 9, 55.5] },
            new("Q:RB", 5, 0) { Elements = [54, 9] },
            new("Q:RB", 99, 0) { Elements = [1, 1] },
        ]);

        Assert.Equal([Reading.Good(double.NaN), Reading.Good(54)], await LastReadingsAsync(appliance.Url));
        Assert.Equal(["Q:RB", "Q:SP"], appliance.Asked.Order(StringComparer.Ordinal));
    }

    [Fact]
    public async Task A_recorded_array_with_no_index_is_an_error()
    {
        using var site = new SmallSite("element,quantity,pv,scale\nQF,K1L,Q,0.01\n");
        var record = site.Folder.Write("wave.json", """[{"meta": {"name": "Q"}, "data": [{"secs": 1741122000, "val": [55, 53]}]}]""");

        var (exitCode, _, error) = await Cli.RunAsync("replay", site.Path, "--input", record, "--out", site.Folder.PathOf("out.csv"));

        Assert.Equal(2, exitCode);
        Assert.Contains("Q is an array of 2 elements; give its 'index'", error);
    }

    [Fact]
    public async Task The_simulator_serves_and_takes_whole_arrays()
    {
        await using var simulator = await Simulator.StartAsync(_site.Load(), new() { Quiet = true }, NullLoggerFactory.Instance);
        await using var client = new CaClient(Loopback.Client(simulator.Port));
        await using var writer = new CaWriter(Loopback.Client(simulator.Port));
        Sample? readback = null;
        client.Subscribe("Q:RB", sample => readback = sample);

        await Eventually.TrueAsync(() => readback?.Value.Numbers is [> 53.79 and < 53.81, 0, > 55.19 and < 55.21]);
        await writer.WriteAsync("Q:SP", new(53.5, 9, 55.5), Eventually.Deadline);

        await Eventually.TrueAsync(() => readback?.Value.Numbers is [53.5, 0, 55.5]);
    }

    [Fact]
    public async Task The_daemon_follows_an_array_its_journal_replays_it_and_check_refuses_it_with_no_index()
    {
        var (port, state, rows) = (Loopback.FreePort(), _site.Folder.PathOf("state"), _site.Folder.PathOf("rows.csv"));
        using var demo = new AiaProcess(["demo", _site.Path, "--quiet-machine", "--port", $"{port}", $"--folders:state={state}"]);
        await using var results = new PvWatch(port, "AIA:");
        await using var machine = new PvWatch(port + 2, "");
        using var bare = new SmallSite("element,quantity,pv,scale\nQF,K1L,Q:RB,0.01\n");
        var before = (await results.UntilAsync("TUNE:X", sample => sample.Value.Number > 0)).Value.Number;

        await machine.WriteAsync("Q:SP", new(53.8, 0, 55.5));
        var after = (await results.UntilAsync("TUNE:X", sample => sample.Value.Number > before + 0.01)).Value.Number;
        using var check = new AiaProcess(["check", bare.Path], Loopback.Variables(port + 2));

        Assert.Equal(2, await check.ExitCodeAsync());
        Assert.Contains("Q:RB is an array of 3 elements", check.Printed);
        demo.Signal(AiaProcess.Terminate);
        await demo.ExitCodeAsync();
        await Cli.RunAsync("replay", _site.Path, "--input", state, "--out", rows);
        Assert.Equal(after, double.Parse(Shift.ReadRows(rows)[^1]["tune_x"], CultureInfo.InvariantCulture), 1e-12);
    }

    [Fact]
    public async Task An_element_can_be_tried_by_its_name()
    {
        using var plain = new SmallSite("element,quantity,pv,scale\nQF,K1L,F,0.01\n", """ "momenta": [0] """);

        Assert.Equal(await TuneAfterAsync(plain, "F=55.5"), await TuneAfterAsync(_site, "Q:SP.[2]=55.5"), 1e-9);

        static async Task<double> TuneAfterAsync(SmallSite site, string setting)
        {
            var (_, output, _) = await Cli.RunAsync("whatif", site.Path, "--design", "--set", setting, "--json");
            return (double)JsonNode.Parse(output)!["after"]!["tuneX"]!;
        }
    }

    private async Task<IEnumerable<Reading>> LastReadingsAsync(string input)
    {
        var request = new HistoryRequest([input], TimeZoneInfo.Utc) { Retrieval = Retrieval.Json };
        request = HistoryLoader.IsUrl(input) ? request with { From = Shift.Start, To = Shift.Start.AddSeconds(10) } : request;
        using var history = await HistoryLoader.LoadAsync(new Calculator(_site.Load()), request, new(), _ => { }, Eventually.Deadline);
        return history.States(every: null).Last().Readings;
    }
}
