using System.Collections.Concurrent;
using Aia.Epics.ChannelAccess;
using Aia.Service.Simulation;
using Aia.Service.Sites;
using Aia.Tests.Service.Sites;
using Microsoft.Extensions.Logging.Abstractions;

namespace Aia.Tests.Service.Simulation;

public sealed class SimulatorTests : IDisposable
{
    private readonly SmallSite _small = new(
        """
        element,repeat,quantity,setpoint_pv,readback_pv,scale
        QF,,K1L,QF:SP,QF:RB,0.00552
        SF,,K2L,SF:SP,SF:RB,0.006
        COR#$(N),1..12,HKICK,H$(N):SP,H$(N):RB,1e-4
        COR#$(N),1..12,VKICK,V$(N),,1e-4
        BPM#$(N),1..12,X,,X$(N),1e-3
        BPM#$(N),1..12,Y,,Y$(N),1e-3
        """,
        """ "simulator": { "outageSeconds": 3600 } """);

    private readonly ConcurrentDictionary<string, Sample?> _seen = [];

    public void Dispose() => _small.Dispose();

    [Fact]
    public async Task A_write_to_a_setpoint_moves_the_readback_and_the_orbit()
    {
        await using var simulator = await StartAsync(quiet: true);
        await using var client = Watch(simulator, "H1:RB", "X1", "V2", "Y1");
        await using var writer = new CaWriter(Loopback.Client(simulator.Port));
        await Eventually.TrueAsync(() => Value("X1") == 0);

        await writer.WriteAsync("H1:SP", new(2.0), Eventually.Deadline);
        await writer.WriteAsync("V2", new(1.0), Eventually.Deadline);

        await Eventually.TrueAsync(
            () => Value("H1:RB") == 2 && Value("V2") == 1 && Math.Abs(Value("X1")) > 0.01 && Math.Abs(Value("Y1")) > 0.01);
        await Assert.ThrowsAsync<IOException>(() => writer.WriteAsync("H1:RB", new(1.0), Eventually.Deadline));
        await Assert.ThrowsAsync<IOException>(() => writer.WriteAsync("H1:SP", new(double.NaN), Eventually.Deadline));
    }

    [Fact]
    public async Task An_unstable_setting_loses_the_beam_until_it_is_undone()
    {
        await using var simulator = await StartAsync(quiet: true);
        await using var client = Watch(simulator, "X1", "AIA:SIM:CURRENT", "AIA:SIM:TUNE:X");
        await using var writer = new CaWriter(Loopback.Client(simulator.Port));

        await writer.WriteAsync("QF:SP", new(0.0), Eventually.Deadline);
        await Eventually.TrueAsync(
            () => Value("AIA:SIM:CURRENT") == 0 && _seen.GetValueOrDefault("X1")?.Alarm.Severity == AlarmSeverity.Invalid);

        await writer.WriteAsync("QF:SP", new(100.0), Eventually.Deadline);
        await Eventually.TrueAsync(() => Value("AIA:SIM:CURRENT") == 400 && Value("AIA:SIM:TUNE:X") > 0 && _seen["X1"]!.Alarm == default);
    }

    [Fact]
    public async Task Scenarios_start_from_their_PV_and_survive_an_outage()
    {
        await using var simulator = await StartAsync(quiet: false);
        await using var client = Watch(simulator, "SF:SP", "SF:RB", "AIA:SIM:MESSAGE");
        await using var writer = new CaWriter(Loopback.Client(simulator.Port));

        await writer.WriteAsync("AIA:SIM:SCENARIO", new("Supply trip"), Eventually.Deadline);
        await Eventually.TrueAsync(() =>
            Math.Abs(Value("SF:RB")) < 1 && Value("SF:SP") > 99
                && _seen.GetValueOrDefault("AIA:SIM:MESSAGE")?.Value.Text == "SF#1 and 11 more (SF:SP) tripped.");

        simulator.Trigger(Scenario.IocOutage);
        await Eventually.TrueAsync(() => _seen["SF:RB"] is null);

        simulator.Trigger(Scenario.Restore);
        await Eventually.TrueAsync(() => Math.Abs(Value("SF:RB") - 100) < 1);
    }

    [Fact]
    public async Task The_real_libca_can_set_a_supply()
    {
        await using var simulator = await StartAsync(quiet: true);

        var printed = await LibCa.RunAsync(
            """
            import epics, time
            setpoint, readback, scenario = (epics.PV(name, connection_timeout=50) for name in ('SF:SP', 'SF:RB', 'AIA:SIM:SCENARIO'))
            setpoint.put(40, wait=True)
            for _ in range(500):
                if readback.get() == 40: break
                time.sleep(0.1)
            print(readback.get(), readback.get_ctrlvars()['units'], scenario.get(as_string=True))
            """,
            simulator.Port);

        Assert.Equal("40.0 A Restore", printed.Trim());
    }

    [Fact]
    public void Supplies_ramp_and_drift()
    {
        var site = _small.Load("--simulator:noise=0", "--simulator:rampSeconds=10");
        var (machine, sextupole) = (new VirtualMachine(site, quiet: false), site.Find("SF:SP")!.Index);
        machine.Set(sextupole, 80);
        machine.Trigger(Scenario.SlowDrift);

        machine.Advance(TimeSpan.FromSeconds(3));
        Assert.Equal((94, 100.05), (Math.Round(machine.Read(sextupole).Value, 9), Math.Round(machine.Read(0).Value, 9)));

        machine.Advance(TimeSpan.FromSeconds(600));
        Assert.Equal((80, 101), (machine.Read(sextupole).Value, Math.Round(machine.Read(0).Value, 9)));
    }

    [Fact]
    public void The_hidden_ring_is_seeded_misaligned_and_corrected_and_its_noise_stays_within_the_deadbands()
    {
        var site = Site.Load(Site.BuiltInPath);
        var machine = new VirtualMachine(site, quiet: false);

        var (first, second) = (machine.Snapshot(), machine.Snapshot());

        Assert.InRange(
            Rms(machine.TrueOptics.Lattice.Elements.Where(element => element.Name.StartsWith('Q')).Select(element => element.ShiftYM)),
            25e-6,
            33e-6);
        Assert.InRange(Rms(site.Inputs.Where(input => input.Kind == InputKind.Bpm).Select(input => first[input.Index].Value)), 1e-3, 0.02);
        Assert.All(
            site.Inputs,
            input => Assert.True(
                first[input.Index] != second[input.Index] && !input.Moved(first[input.Index], second[input.Index]), input.Label));
        Assert.Equal(first.Readings.ToArray(), new VirtualMachine(site, quiet: false).Snapshot().Readings.ToArray());

        static double Rms(IEnumerable<double> values) => Math.Sqrt(values.Average(value => value * value));
    }

    private Task<Simulator> StartAsync(bool quiet) =>
        Simulator.StartAsync(_small.Load(), new() { Quiet = quiet }, NullLoggerFactory.Instance);

    private CaClient Watch(Simulator simulator, params string[] pvs)
    {
        var client = new CaClient(Loopback.Client(simulator.Port));
        Array.ForEach(pvs, pv => client.Subscribe(pv, sample => _seen[pv] = sample));
        return client;
    }

    private double Value(string pv) => _seen.GetValueOrDefault(pv)?.Value.Number ?? double.NaN;
}
