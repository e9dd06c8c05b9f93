using System.Diagnostics;
using Aia.Epics.ChannelAccess;
using Aia.Service.Sites;
using Microsoft.Extensions.Logging;

namespace Aia.Service.Simulation;

/// <summary>The simulated IOC: a <see cref="VirtualMachine"/> served over Channel Access, until it is disposed. Thread-safe.</summary>
internal sealed class Simulator : IAsyncDisposable
{
    private const int MessageBytes = 256;
    private static readonly TimeSpan Period = TimeSpan.FromMilliseconds(100);

    private readonly Lock _gate = new();
    private readonly VirtualMachine _machine;
    private readonly MachinePvs _machinePvs;
    private readonly ServedPv _scenario, _message;
    private readonly CaServerOptions _serverOptions;
    private readonly TimeSpan _outage;
    private readonly ILogger _logger;
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly PeriodicTimer _timer = new(Period);
    private readonly Task _loop;
    private CaServer? _server;
    private TimeSpan _outageEnd;

    private Simulator(Site site, SimulatorHost host, ILogger logger)
    {
        (_machine, _logger, _outage) = (new(site, host.Quiet), logger, TimeSpan.FromSeconds(site.Options.Simulator.OutageSeconds));
        _machinePvs = new(_machine, Set);
        _scenario = new(
            $"{site.Options.Prefix}SIM:SCENARIO",
            PvType.Choice,
            properties: new() { Description = "Write to start a scenario", Labels = [.. Scenarios.All.Select(info => info.Title)] })
        {
            OnWrite = (value, _) => Trigger(
                Enum.IsDefined((Scenario)value.Number)
                    ? (Scenario)value.Number
                    : throw new ArgumentException($"there is no scenario {value.Number}")),
        };
        _message = new(
            $"{site.Options.Prefix}SIM:MESSAGE", PvType.Octet, MessageBytes, new() { Description = "What the last scenario did" });
        _scenario.Post(new((double)Scenario.Restore));
        _message.Post(PvValue.LongText("", MessageBytes));
        _machinePvs.Post();

        // Sharing the port with a real IOC would let its clients find the simulator instead.
        _serverOptions = new() { Interfaces = [host.Address], Port = host.Port, SharePort = false };
        _server = Serve();
        _serverOptions = _serverOptions with { Port = _server.Port };
        _loop = Task.Run(RunAsync);
    }

    public int Port => _serverOptions.Port;

    public string ScenarioPv => _scenario.Name;

    /// <summary>
    /// The sextupole supply that matters most, which <see cref="Scenario.SupplyTrip"/> trips; null if the site has no supply.
    /// </summary>
    public Input? ExampleSupply => _machine.ExampleSupply;

    /// <exception cref="IOException">The port cannot be had.</exception>
    public static Task<Simulator> StartAsync(Site site, SimulatorHost host, ILoggerFactory loggers) =>
        Task.Run(() => new Simulator(site, host, loggers.CreateLogger<Simulator>()));

    /// <summary>Starts a scenario, and says what it did.</summary>
    public string Trigger(Scenario scenario)
    {
        lock (_gate)
        {
            _outageEnd = scenario switch { Scenario.IocOutage => _clock.Elapsed + _outage, Scenario.Restore => default, _ => _outageEnd };
            var message = scenario == Scenario.IocOutage ? $"The IOC is away for {_outage.TotalSeconds} s." : _machine.Trigger(scenario);
            _logger.LogInformation("Simulator: {Message}", message);
            _scenario.Post(new((double)scenario));
            _message.Post(PvValue.LongText(message, MessageBytes));
            return message;
        }
    }

    public async ValueTask DisposeAsync()
    {
        _timer.Dispose();
        await _loop;
    }

    private void Set(int signal, double value)
    {
        lock (_gate)
        {
            _machine.Set(signal, value);
        }
    }

    private CaServer Serve() => new([.. _machinePvs.All, _scenario, _message], _serverOptions, _logger);

    private async Task RunAsync()
    {
        try
        {
            for (var last = _clock.Elapsed; await _timer.WaitForNextTickAsync();)
            {
                bool away;
                lock (_gate)
                {
                    var now = _clock.Elapsed;
                    _machine.Advance(now - last);
                    _machinePvs.Post();
                    (last, away) = (now, now < _outageEnd);
                }

                if (away)
                {
                    await StopServingAsync();
                }
                else
                {
                    ResumeServing();
                }
            }
        }
        finally
        {
            await StopServingAsync();
        }
    }

    private async ValueTask StopServingAsync()
    {
        (var server, _server) = (_server, null);
        await (server?.DisposeAsync() ?? ValueTask.CompletedTask);
    }

    private void ResumeServing()
    {
        try
        {
            _server ??= Serve();
        }
        catch (IOException failure)
        {
            _logger.LogWarning("The simulator cannot come back yet: {Reason}", failure.Message);
            Trigger(Scenario.IocOutage);
        }
    }
}
