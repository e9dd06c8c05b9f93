using System.Diagnostics.Metrics;
using Aia.Service.Pipeline;
using Aia.Service.Sites;

namespace Aia.Service.Live;

/// <summary>Once a second, puts the daemon's health in the view and in its metrics, and marks what has fallen behind.</summary>
internal sealed class HealthMonitor : IAsyncDisposable
{
    private static readonly TimeSpan Period = TimeSpan.FromSeconds(1);

    private readonly Meter _meter;
    private readonly PeriodicTimer _timer;
    private readonly Task _loop;

    /// <param name="pipeline">The first stage.</param>
    /// <param name="stages">The others.</param>
    /// <param name="board">Where the health goes.</param>
    /// <param name="withSinks">Adds what only the sinks know.</param>
    /// <param name="clock">The daemon's.</param>
    public HealthMonitor(LivePipeline pipeline, LiveStages stages, ViewBoard board, Func<Health, Health> withSinks, TimeProvider clock)
    {
        _meter = new(new MeterOptions("Aia") { Scope = board });
        _timer = new(Period, clock);
        _loop = RunAsync(pipeline, stages, board, withSinks, clock);
        Gauge("aia.inputs", null, "Inputs of the site", view => view.Health.Inputs);
        Gauge("aia.inputs.connected", null, "Inputs that are connected", view => view.Health.ConnectedInputs);
        Gauge("aia.latency", "s", "From a settled change to its result", view => view.Health.Latency.TotalSeconds);
        Gauge("aia.clients", null, "Channel Access circuits", view => view.Health.Clients);
        Gauge("aia.memory", "By", "Resident memory", view => view.Health.MemoryBytes);
        Gauge("aia.status", null, "The number of the STATUS PV; 0 is OK", view => (int)view.Status);
        Gauge("aia.faults", null, "Faults of the daemon itself, such as its journal", view => view.Faults.Length);
        Counter("aia.input.updates", "Values that have arrived", () => pipeline.Trigger.Updates);
        Counter("aia.states.skipped", "Input moves replaced before computing", () => pipeline.Trigger.Skipped);
        Counter("aia.results", "Results published", () => board.View.Result.Sequence);
        Counter("aia.journal.missed", "Results that the journal lacks", () => board.View.Health.UnrecordedResults);
        _meter.CreateObservableGauge("aia.stage.age", Ages, "s", "How long each stage's answer has been out of date");

        void Gauge(string name, string? unit, string description, Func<View, double> read) =>
            _meter.CreateObservableGauge(name, () => read(board.View), unit, description);

        void Counter(string name, string description, Func<long> read) =>
            _meter.CreateObservableCounter(name, read, description: description);

        IEnumerable<Measurement<double>> Ages() => board.View.Health.Stages
            .Select(stage => new Measurement<double>(stage.Value.Age.TotalSeconds, KeyValuePair.Create("stage", (object?)stage.Key.Name)));
    }

    public async ValueTask DisposeAsync()
    {
        _timer.Dispose();
        await _loop;
        _meter.Dispose();
    }

    private async Task RunAsync(
        LivePipeline pipeline, LiveStages stages, ViewBoard board, Func<Health, Health> withSinks, TimeProvider clock)
    {
        var (updates, since) = (0L, clock.GetTimestamp());
        do
        {
            var newest = pipeline.Trigger.Peek();
            var readings = newest.Readings;
            var health = withSinks(new()
            {
                Heartbeat = board.View.Health.Heartbeat + (pipeline.IsProgressing ? 1 : 0),
                Inputs = readings.Length,
                ConnectedInputs = readings.Count(reading => reading.IsConnected),
                BeamCurrent = board.View.Site.Find(InputKind.BeamCurrent) is { } current ? newest[current.Index] : null,
                UpdatesPerSecond = (pipeline.Trigger.Updates - updates) / Math.Max(
                    clock.GetElapsedTime(since).TotalSeconds, Period.TotalSeconds / 2),
                Latency = pipeline.Latency,
                SkippedStates = pipeline.Trigger.Skipped,
                MemoryBytes = Environment.WorkingSet,
            });
            (updates, since) = (pipeline.Trigger.Updates, clock.GetTimestamp());
            var gauges = board.View.Site.Beam.LacksLifetime is null ? newest : null;
            board.Change(view => stages.WithAges(view with { Health = health, Gauges = gauges, IsStale = !pipeline.IsProgressing }));
        }
        while (await _timer.WaitForNextTickAsync());
    }
}
