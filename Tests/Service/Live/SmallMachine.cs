using Aia.Epics.ChannelAccess;
using Aia.Physics.Analysis;
using Aia.Physics.Lattices;
using Aia.Service.Hosting;
using Aia.Service.Pipeline;
using Aia.Service.Stages;
using Aia.Tests.Service.Sites;
using Microsoft.Extensions.Logging;

namespace Aia.Tests.Service.Live;

/// <summary>A daemon on a small ring, and an IOC whose every PV the test controls.</summary>
internal sealed class SmallMachine : IAsyncDisposable
{
    public const double DesignK1L = 0.552;

    private const string Channels = """
        element,quantity,setpoint_pv,readback_pv,scale
        QF,K1L,QF:SP,QF:RB,1
        SF,K2L,SF:SP,SF:RB,0.01
        """;

    private readonly Lattice _design;
    private CaServer? _ioc;
    private Daemon? _daemon;

    public SmallMachine(string keys = "")
    {
        Files = new(Channels, $$"""
            "trigger": { "settleSeconds": 0.01, "startupSeconds": 1 }, "tracking": { "turns": 64 }, "momenta": [0], "alarms": { "disagreementPercent": { "minor": 0 } }, {{keys}}
            """);
        (_design, Watch) = (Files.Load().Lattice, new(Port));
        Focusing.Post(new(DesignK1L));
        Sextupole.Post(new(600));
    }

    public SmallSite Files { get; }

    public ServedPv Focusing { get; set; } = new("QF:RB", PvType.Real64);

    public ServedPv Sextupole { get; set; } = new("SF:RB", PvType.Real64);

    public ServedPv SextupoleSetpoint { get; } = new("SF:SP", PvType.Real64);

    public int Port { get; } = Loopback.FreePort();

    public int IocPort => Port + 2;

    public LogRecorder Log { get; } = new();

    public PvWatch Watch { get; }

    public Daemon Daemon => _daemon!;

    /// <summary>The horizontal tune that an offline analysis of the same ring gives for a gradient.</summary>
    public double TuneAt(double k1L) =>
        Analyzer.Analyze(_design.Map(element => element.Name == "QF" ? element.WithNormal(1, k1L) : element), new())
            .OnMomentum.Optics!.Tune.X;

    public static async Task<SmallMachine> StartAsync(params string[] flags)
    {
        var machine = new SmallMachine();
        machine.StartIoc();
        await machine.StartDaemonAsync(machine.Setup(flags));
        await machine.UntilAsync(Status.Ok);
        return machine;
    }

    public DaemonSetup Setup(params string[] flags) =>
        new(AllStages.RunnerOf(Files.Load(flags)), Loopback.Server(Port), Loopback.Client(IocPort), Files.Folder.PathOf("state"));

    public async Task StartDaemonAsync(DaemonSetup setup, ILoggerFactory? loggers = null)
    {
        await StopDaemonAsync();
        _daemon = await Daemon.StartAsync(setup, loggers ?? Log);
    }

    public void StartIoc(params ServedPv[] more) => _ioc = new([Focusing, Sextupole, SextupoleSetpoint, .. more], Loopback.Server(IocPort));

    public async Task StopIocAsync() => await (Interlocked.Exchange(ref _ioc, null)?.DisposeAsync() ?? default);

    public Task<Sample> UntilAsync(Status status) => Watch.UntilAsync("STATUS", (int)status);

    /// <summary>Sets the focusing quadrupoles, and waits for the healthy tune that belongs to them.</summary>
    public Task<Sample> FollowsAsync(double k1L)
    {
        var tune = TuneAt(k1L);
        Focusing.Post(new(k1L));
        return Watch.UntilAsync("TUNE:X", sample => Math.Abs(sample.Value.Number - tune) < 1e-6 && sample.Alarm == default);
    }

    public async ValueTask DisposeAsync()
    {
        await Watch.DisposeAsync();
        await StopDaemonAsync();
        await StopIocAsync();
        Files.Dispose();
    }

    public async Task StopDaemonAsync() => await (Interlocked.Exchange(ref _daemon, null)?.DisposeAsync() ?? default);
}
