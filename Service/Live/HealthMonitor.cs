using System.Diagnostics.Metrics;
using Aia.Service.Pipeline;
using Aia.Service.Sites;

namespace Aia.Service.Live;

/// <summary>Once a second, puts the daemon's health in the view and in its metrics, and marks a stage that has fallen behind.</summary>
internal sealed class HealthMonitor : IAsyncDisposable
{
    private static readonly TimeSpan Period = TimeSpan.FromSeconds(1);

    private readonly Meter _meter = new("Aia");
    private readonly PeriodicTimer _timer;
    private readonly Task _loop;

    public HealthMonitor(LivePipeline pipeline, ViewBoard board, Func<int> clients, TimeProvider clock)
    {
        _timer = new(Period, clock);
        _loop = RunAsync(pipeline, board, clients, clock);
        Gauge("aia.inputs", null, "Inputs of the site", view => view.Health.Inputs);
        Gauge("aia.inputs.connected", null, "Inputs that are connected", view => view.Health.ConnectedInputs);
        Gauge("aia.latency", "s", "From a settled change to its result", view => view.Health.Latency.TotalSeconds);
        Gauge("aia.clients", null, "Channel Access circuits", view => view.Health.Clients);
        Gauge("aia.memory", "By", "Resident memory", view => view.Health.MemoryBytes);
        Gauge("aia.status", null, "The number of the STATUS PV; 0 is OK", view => (int)view.Status);
        _meter.CreateObservableCounter("aia.input.updates", () => pipeline.Trigger.Updates, description: "Values that have arrived");
        _meter.CreateObservableCounter("aia.states.skipped", () => pipeline.Trigger.Skipped, description: "Input moves replaced before computing");
        _meter.CreateObservableCounter("aia.results", () => board.View.Result.Sequence, description: "Results published");

        void Gauge(string name, string? unit, string description, Func<View, double> read) => _meter.CreateObservableGauge(name, () => read(board.View), unit, description);
    }

    public async ValueTask DisposeAsync()
    {
        _timer.Dispose();
        await _loop;
        _meter.Dispose();
    }

    private async Task RunAsync(LivePipeline pipeline, ViewBoard board, Func<int> clients, TimeProvider clock)
    {
        var (updates, since) = (0L, clock.GetTimestamp());
        do
        {
            var readings = pipeline.Trigger.Peek().Readings;
            var health = new Health
            {
                Inputs = readings.Length,
                ConnectedInputs = readings.Count(reading => reading.Quality is Quality.Good or Quality.Invalid),
                UpdatesPerSecond = (pipeline.Trigger.Updates - updates) / Math.Max(clock.GetElapsedTime(since).TotalSeconds, Period.TotalSeconds / 2),
                Latency = pipeline.Latency,
                SkippedStates = pipeline.Trigger.Skipped,
                Clients = clients(),
                MemoryBytes = Environment.WorkingSet,
            };
            (updates, since) = (pipeline.Trigger.Updates, clock.GetTimestamp());
            board.Change(view => view with
            {
                Health = health with { Heartbeat = view.Health.Heartbeat + (pipeline.IsProgressing ? 1 : 0) },
                Behind = pipeline.Behind,
            });
        }
        while (await _timer.WaitForNextTickAsync());
    }
}
