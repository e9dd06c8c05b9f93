using System.Threading.Channels;
using Aia.Service.Hosting;
using Aia.Service.Pipeline;
using Aia.Service.Simulation;
using Aia.Service.Stages;

namespace Aia.Service.Commands;

/// <summary>Prints how to watch and disturb the demo, then each result. A terminal that does not read holds up nothing.</summary>
internal sealed class DemoConsole : IViewSink, IAsyncDisposable
{
    private readonly Channel<string> _lines = Channel.CreateBounded<string>(
        new BoundedChannelOptions(100) { FullMode = BoundedChannelFullMode.DropOldest });
    private readonly Task _printing;
    private View? _last;

    public DemoConsole(Daemon daemon, Simulator simulator, TextWriter output)
    {
        var site = daemon.Setup.Site;
        var (prefix, supply) = (site.Options.Prefix, simulator.ExampleSupply);
        var write = supply is null ? "" : $"caput '{supply.SetpointPv ?? supply.Pv}'";
        output.WriteLine($"""
            {site.Name}: a simulated IOC with {site.Inputs.Length} inputs, and the daemon, on loopback only. Ctrl+C stops both.

            Page     {daemon.PageUrl?.ToString() ?? "none"}
            Watch    export EPICS_CA_AUTO_ADDR_LIST=NO EPICS_CA_ADDR_LIST="127.0.0.1:{daemon.Port} 127.0.0.1:{simulator.Port}"
                     camonitor {prefix}STATUS {prefix}TUNE:X {prefix}DA:X:PLUS {prefix}DA:TRACKED:X:PLUS
            Disturb  {(supply is null ? "" : $"{write} 0    (it was about {supply.DesignValue:G5} {supply.Unit})")}
                     caput {prefix}SIM:SCENARIO 1    ({string.Join(", ", Scenarios.All.Select(scenario => $"{(int)scenario.Scenario} {scenario.Title}"))})
            Files    {daemon.Setup.StateFolder}

            """);
        _printing = Task.Run(async () =>
        {
            await foreach (var line in _lines.Reader.ReadAllAsync())
            {
                await output.WriteLineAsync(line);
            }
        });
        daemon.Board.Add(this);
    }

    public void Publish(View view)
    {
        if (view.Result is { Sequence: > 0 } result && !ReferenceEquals(result, _last?.Result))
        {
            var numbers = result.Tune is { } tune
                ? $"tunes {tune.X:F4} / {tune.Y:F4}  aperture +{1e3 * result.Aperture?.PlusM:F1} / -{1e3 * result.Aperture?.MinusM:F1} mm  "
                : "";
            var reason = view.Concerns.IsEmpty ? "" : $"  {view.Message}";
            Print(result, $"{view.Status.Label(),-8} {numbers}in {result.CalcTime.TotalMilliseconds:F0} ms{reason}");
        }

        if (IsNew(TrackingStage.Stage) && TrackingStage.Stage.In(view) is { OnMomentum.Aperture: var aperture, Turns: var turns })
        {
            Print(
                TrackingStage.Stage.ResultIn(view)!,
                $"tracked  aperture +{1e3 * aperture.PlusM:F1} / -{1e3 * aperture.MinusM:F1} mm over {turns} turns");
        }

        if (IsNew(RankingStage.Stage) && RankingStage.Stage.In(view)?.Lines().FirstOrDefault() is { } first)
        {
            Print(RankingStage.Stage.ResultIn(view)!, $"why      {first}");
        }

        _last = view;

        bool IsNew(Stage stage) => _last is null || !ReferenceEquals(stage.SourceIn(view), stage.SourceIn(_last));
    }

    public async ValueTask DisposeAsync()
    {
        _lines.Writer.Complete();
        await Task.WhenAny(_printing, Task.Delay(TimeSpan.FromSeconds(1)));
    }

    private void Print(Result result, string text) =>
        _lines.Writer.TryWrite($"{result.State.Time.ToLocalTime():HH:mm:ss} #{result.Sequence,-3} {text}");
}
