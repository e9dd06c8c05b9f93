using Aia.Epics.ChannelAccess;
using Aia.Epics.ChannelAccess.Protocol;
using Aia.Service.Hosting;
using Aia.Service.Pipeline;
using Aia.Service.Simulation;
using Aia.Service.Sites;
using Aia.Service.Stages;

namespace Aia.Tests.Service.Live;

/// <summary>The daemon on the real NSLS-II tables, against the simulator, with every byte between them recorded.</summary>
public sealed class Nsls2DaemonTests : IAsyncDisposable
{
    private const string Sextupole = "SR:C30-MG{PS:SH3-P2}I:Sp1-SP", Quadrupole = "SR:C30-MG{PS:QH1A}I:Sp1-SP";

    private readonly TempFolder _folder = new();
    private readonly Stack<IAsyncDisposable> _parts = [];
    private Site _site = null!;
    private Simulator _simulator = null!;
    private Wiretap? _tap;
    private Daemon _daemon = null!;
    private PvWatch _watch = null!, _machine = null!;

    [Fact]
    public async Task A_tripped_sextupole_supply_raises_the_alarm_and_ranks_first_among_twenty_small_changes()
    {
        await StartAsync(quiet: false);
        await _watch.WriteAsync("REF:MARK", new(1));
        var others = _site.Inputs.Where(
            input => input.Kind is InputKind.Quadrupole or InputKind.Sextupole && input != _simulator.ExampleSupply).ToArray();
        new Random(5).Shuffle(others);
        await Task.WhenAll(others.Take(20).Select(async input =>
            await _machine.WriteAsync(input.SetpointPv!, new(await _machine.NumberAsync(input.SetpointPv!) + (10 * input.Deadband)))));

        _simulator.Trigger(Scenario.SupplyTrip);

        await Eventually.TrueAsync(
            () => _daemon.Board.View is { Status: Status.Alarm } view && RankingStage.Stage.In(view)?.Changes.Length == 21);
        await _watch.UntilSaysAsync("WHY:1", _simulator.ExampleSupply!.SetpointPv!);
        await _watch.UntilSaysAsync("MESSAGE", "below the reference");
        Assert.Equal(AlarmSeverity.Major, (await _watch.ReadAsync("DA:X:PLUS")).Alarm.Severity);
    }

    [Fact]
    public async Task A_what_if_equals_the_live_result_once_the_change_is_made_and_nothing_is_ever_written()
    {
        await StartAsync(quiet: true);
        var (sequence, gradient) = (await _watch.NumberAsync("SEQ"), 1.01 * await _machine.NumberAsync(Quadrupole));
        string[] names = ["TUNE:X", "TUNE:Y", "DA:X:PLUS", "DA:X:MINUS", "DA:TRACKED:X:PLUS", "DA:TRACKED:X:MINUS"];

        await _watch.WriteAsync("WHATIF:REQUEST", PvValue.LongText($"{Sextupole}=10; {Quadrupole}={gradient:R}", 200));
        await _watch.UntilAsync("WHATIF:SEQ", sequence);
        var predicted = await Task.WhenAll(names.Select(name => _watch.NumberAsync($"WHATIF:{name}")));
        Assert.Equal(sequence, await _watch.NumberAsync("SEQ"));
        Assert.True(predicted[2] < 0.95 * await _watch.NumberAsync("DA:X:PLUS"));

        await _machine.WriteAsync(Sextupole, new(10));
        await _machine.WriteAsync(Quadrupole, new(gradient));
        await Task.WhenAll(
            names.Zip(predicted, (name, value) => _watch.UntilAsync(name, sample => Math.Abs(sample.Value.Number - value) < 1e-9)));

        await _watch.WriteAsync("REF:MARK", new(1));
        await _watch.WriteAsync("RECOMPUTE", new(1));
        var commands = _tap!.Requests.SelectMany(CommandsIn).ToList();
        Assert.True(commands.Count(command => command == Command.EventAdd) >= 1104);
        Assert.DoesNotContain(Command.Write, commands);
        Assert.DoesNotContain(Command.WriteNotify, commands);
    }

    [Fact]
    public async Task From_PVs_alone_it_finds_the_hidden_rings_orbit_and_tunes_through_a_bump_and_five_wild_BPMs()
    {
        await StartAsync(quiet: false);

        _simulator.Trigger(Scenario.OrbitBump);
        await _watch.UntilAsync("ORBIT:X", sample => sample.Value.Numbers.Max() > 0.97);
        await FollowsAsync();

        string[] wild = [.. Enumerable.Range(0, 5).Select(_ => _simulator.Trigger(Scenario.WildBpm).Split(' ')[0])];
        await _watch.UntilAsync(
            "ORBIT:DROPPED", sample => Array.TrueForAll(wild, name => sample.Value.Text.Contains(name, StringComparison.Ordinal)));
        await FollowsAsync();

        async Task FollowsAsync()
        {
            var (x, y) = (await _machine.NumberAsync("AIA:SIM:TUNE:X"), await _machine.NumberAsync("AIA:SIM:TUNE:Y"));
            await _watch.UntilAsync("ORBIT:RESIDUAL", sample => sample.Value.Number is > 0 and < 5);
            await _watch.UntilAsync("TUNE:X", sample => Math.Abs(sample.Value.Number - 33 - x) < 1e-3);
            await _watch.UntilAsync("TUNE:Y", sample => Math.Abs(sample.Value.Number - 16 - y) < 1e-3);
        }
    }

    public async ValueTask DisposeAsync()
    {
        while (_parts.TryPop(out var part))
        {
            await part.DisposeAsync();
        }

        _tap?.Dispose();
        _folder.Dispose();
    }

    private static List<Command> CommandsIn(MemoryStream circuit)
    {
        List<Command> commands = [];
        ReadOnlySpan<byte> bytes = circuit.ToArray();
        while (!bytes.IsEmpty)
        {
            Assert.True(Header.TryTake(ref bytes, out var header, out _));
            commands.Add(header.Command);
        }

        return commands;
    }

    private async Task StartAsync(bool quiet)
    {
        _site = Site.Load(Repository.Shared("machines/nsls2/site.json"), "--trigger:startupSeconds=60");
        _parts.Push(_simulator = await Simulator.StartAsync(_site, new() { Port = 0, Quiet = quiet }, new LogRecorder()));
        _tap = new(_simulator.Port);
        var setup = new DaemonSetup(
            AllStages.RunnerOf(_site), Loopback.Server(), Loopback.Client() with { NameServers = [_tap.EndPoint] }, _folder.Path);
        _parts.Push(_daemon = await Daemon.StartAsync(setup, new LogRecorder()));
        _parts.Push(_watch = new(_daemon.Port));
        _parts.Push(_machine = new(_simulator.Port, prefix: ""));
        await _watch.UntilAsync("STATUS", (int)Status.Ok);
    }
}
