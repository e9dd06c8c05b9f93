using Aia.Epics.ChannelAccess;
using Aia.Service.Hosting;
using Aia.Service.Machine;
using Aia.Service.Pipeline;
using Aia.Service.Sites;
using Aia.Service.Stages;
using Aia.Service.Trials;
using Aia.Tests.Service.Sites;

namespace Aia.Tests.Service.Live;

/// <summary>The stages with RF, on the small ring, which radiates 1.25 MeV in a turn.</summary>
public sealed class BeamStagesTests : IDisposable
{
    private readonly SmallSite _files = new(SiteBeamTests.Channels, SiteBeamTests.Keys);

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    public void Dispose() => _files.Dispose();

    [Fact]
    public void A_lower_voltage_shrinks_the_bucket_and_the_lifetime_and_is_blamed()
    {
        var (runner, design) = Design();
        var after = Try(runner, design, "V1=0.2");

        // The bucket's height goes as √(√(q² − 1) − acos(1/q)), where q is the voltage over the loss.
        var ratio = Math.Sqrt(Bucket(3.2 / 1.250612) / Bucket(6 / 1.250612));
        Assert.Equal(ratio, Number(after, "RF:ACCEPTANCE") / Number(design, "RF:ACCEPTANCE"), 1e-4);
        Assert.Equal(Number(after, "RF:ACCEPTANCE"), Number(after, "MA:MINUS"), 0.05);
        Assert.Equal(Status.Alarm, after.Status);
        Assert.Contains(after.Concerns, concern => concern.Message.StartsWith("the Touschek lifetime is", StringComparison.Ordinal));

        var ranking = runner.Calculator.Rank(design.Result.State, Try(runner, design, "V1=0.2 SF:SP=100.5").Result.State, 40, Cancellation);
        Assert.Equal("V1", ranking.Changes[0].Input.Pv);
        Assert.Equal(-Number(after, "LIFETIME:LOSS") / 100, ranking.Changes[0].Effect.LifetimeChange!.Value, 0.05);
        Assert.Contains("lifetime -", ranking.Lines().First());

        static double Bucket(double q) => Math.Sqrt((q * q) - 1) - Math.Acos(1 / q);
    }

    [Fact]
    public void A_voltage_too_low_is_an_alarm_with_nothing_left()
    {
        var (runner, design) = Design();
        var after = Try(runner, design, "V1=0.5 V2=500");
        Assert.Equal(Status.Alarm, after.Status);
        Assert.StartsWith("an RF voltage of 1 MV cannot hold a beam that radiates 1.251 MeV in a turn", after.Message);
        Assert.All(["MA:PLUS", "DA:6D:X:MINUS", "LIFETIME:TOUSCHEK", "LIFETIME:TOTAL", "INJ:EFFICIENCY"], name =>
            Assert.Equal(0, Number(after, name)));
    }

    [Fact]
    public void Another_bunch_changes_the_lifetime_as_a_full_calculation_would_and_raises_no_alarm()
    {
        var (runner, design) = Design();
        var after = Try(runner, design, "EY=30");
        var scaled = design with { Gauges = after.Result.State };
        Assert.Equal(1, Number(scaled, "LIFETIME:TOUSCHEK") / Number(after, "LIFETIME:TOUSCHEK"), 0.01);
        Assert.InRange(Number(after, "LIFETIME:RATIO"), 50, 80);
        Assert.Equal(0, Number(after, "LIFETIME:LOSS"), 1.0);
        Assert.DoesNotContain(after.Concerns, concern => concern.Topic.Name.StartsWith("LIFETIME", StringComparison.Ordinal));
    }

    [Fact]
    public void A_site_that_says_nothing_keeps_its_4D_momentum_aperture_and_is_told_the_keys()
    {
        using var silent = new SmallSite(SiteBeamTests.Channels);
        var catalogue = AllStages.CatalogueOf(silent.Load());
        Assert.Same(AcceptanceStage.Stage, catalogue["MA:PLUS"].Group);
        Assert.DoesNotContain(catalogue.Numbers, number => number.Name.StartsWith("LIFETIME", StringComparison.Ordinal));
        var message = catalogue.Pvs.Single(pv => pv.Name == "BEAM:MESSAGE").Read(View.Starting(catalogue))!.Value.Text;
        Assert.Equal("no results with RF: set rf.voltageMV and rf.harmonicNumber", message);
    }

    [Fact]
    public async Task The_daemon_follows_the_bunch_with_no_new_result_and_a_lost_voltage_spares_the_4D_numbers()
    {
        var values = new Dictionary<string,
            double>
        { ["QF:RB"] = 100, ["SF:RB"] = 100, ["V1"] = 3, ["V2"] = 3000, ["DCCT"] = 200, ["EY"] = 100, ["TAU"] = 20 };
        var pvs = values.Keys.ToDictionary(name => name, name => new ServedPv(name, PvType.Real64));
        Array.ForEach([.. values], pair => pvs[pair.Key].Post(new(pair.Value)));
        var port = Loopback.FreePort();
        await using var ioc = new CaServer([.. pvs.Values], Loopback.Server(port + 2));
        var runner = RunnerOf(_files.Load("--alarms:disagreementPercent:minor=0"));
        await using var daemon = await Daemon.StartAsync(
            new(runner, Loopback.Server(port), Loopback.Client(port + 2), _files.Folder.PathOf("state")), new LogRecorder());
        await using var watch = new PvWatch(port);
        var hours = (await watch.UntilAsync("LIFETIME:TOUSCHEK", sample => sample.Alarm == default)).Value.Number;
        var results = await watch.NumberAsync("SEQ");

        pvs["DCCT"].Post(new(100));
        pvs["EY"].Post(new(100.001));
        pvs["TAU"].Post(new(35));
        await watch.UntilAsync("LIFETIME:TOUSCHEK", sample => Math.Abs((sample.Value.Number / hours) - 2) < 1e-4);
        await watch.UntilAsync("LIFETIME:MEASURED:RATIO", 175);

        pvs["EY"].Post(new(100), new(AlarmSeverity.Invalid, AlarmStatus.None));
        await watch.UntilSaysAsync("MESSAGE", "vertical emittance (EY) is INVALID");
        await watch.UntilAsync("LIFETIME:TOUSCHEK", sample => sample.Alarm.Severity == AlarmSeverity.Minor);
        Assert.Equal(results, await watch.NumberAsync("SEQ"));

        pvs["V1"].Post(new(3), new(AlarmSeverity.Invalid, AlarmStatus.None));
        await watch.UntilAsync("INJ:EFFICIENCY", sample => sample.Alarm.Severity == AlarmSeverity.Minor);
        Assert.Equal(default, (await watch.ReadAsync("DA:X:PLUS")).Alarm);
    }

    /// <summary>Without the 4-D acceptance, which would be most of the work.</summary>
    private static StageRunner RunnerOf(Site site) => new(new(site), new(site,
        [FirstStage.Group, BeamStage.Stage, Aperture6Stage.Stage, LifetimeStage.Stage, InjectionStage.Stage, DaemonGroups.Reference]));

    private static double Number(View view, string name) => view.Catalogue[name].ValidIn(view)!.Value;

    private static View Try(StageRunner runner, View before, string request) =>
        runner.Try(WhatIfRequest.Parse(before.Site, request), before, Stages(runner), Cancellation).After;

    private static ImmutableArray<Stage> Stages(StageRunner runner) => runner.Catalogue.StagesNamed("aperture6,lifetime,injection");

    private (StageRunner Runner, View Design) Design()
    {
        var site = _files.Load();
        var runner = RunnerOf(site);
        runner = runner with { Tracking = runner.Tracking with { Threads = 1 } };
        return (runner, runner.Complete(runner.Begin(MachineState.Design(site)), Stages(runner), Cancellation));
    }
}
