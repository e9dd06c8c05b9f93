using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using Aia.Physics.Tracking;
using Aia.Service.Pipeline;
using Microsoft.Extensions.Logging;

namespace Aia.Service.Live;

/// <summary>Keeps the later stages up with a board's results, each on its own thread, and knows how old each answer is.</summary>
internal sealed class LiveStages : IViewSink, IDisposable
{
    private readonly ViewBoard _board;
    private readonly TimeProvider _clock;
    private readonly BackgroundThreads _threads;
    private readonly ImmutableDictionary<Stage, StageWorker> _workers;
    private readonly ConcurrentDictionary<Stage, object?> _requests = [];
    private readonly ConcurrentDictionary<Stage, double> _progress = [];

    /// <summary>When each result gave way to the next. An answer's age counts from then.</summary>
    private readonly ConditionalWeakTable<Result, StrongBox<long>> _superseded = [];
    private readonly Result _starting;
    private Result _newest;

    public LiveStages(StageRunner runner, IEnumerable<Stage> stages, ViewBoard board, TimeProvider clock, ILogger logger)
    {
        var threads = runner.Catalogue.Site.Options.Tracking.Threads;
        _board = board;
        _clock = clock;
        _threads = new(threads, RightOfWay);
        _starting = board.View.Result;
        _newest = _starting;
        Runner = runner with { Tracking = runner.Tracking with { Threads = threads, Scheduler = _threads } };
        _workers = stages.ToImmutableDictionary(
            stage => stage, stage => new StageWorker(stage.Name, cancellation => Work(stage, cancellation), logger));
        board.Add(this);
    }

    /// <summary>It computes on the background threads.</summary>
    public StageRunner Runner { get; }

    /// <summary>It shares out real processor time, so it goes by the real clock.</summary>
    public RightOfWay RightOfWay { get; } = new(TimeProvider.System);

    public void Publish(View view)
    {
        if (!ReferenceEquals(view.Result, _newest))
        {
            _superseded.AddOrUpdate(_newest, new(_clock.GetTimestamp()));
            _newest = view.Result;
            WakeFollowers(of: null);
        }
    }

    public void Ask(Stage stage, object? request)
    {
        _requests[stage] = request;
        _workers[stage].Restart();
    }

    /// <summary>The view with each stage's age and progress as they are now.</summary>
    public View WithAges(View view)
    {
        var stages = _workers.Keys.ToImmutableDictionary(
            stage => stage, stage => new StageHealth(AgeOf(stage, view), _progress.TryGetValue(stage, out var share) ? share : null));
        return view with { Health = view.Health with { Stages = stages }, Late = [.. stages.Keys.Where(stage => IsLate(stage, view))] };
    }

    public void Dispose()
    {
        foreach (var worker in _workers.Values)
        {
            worker.Dispose();
        }

        _threads.Dispose();
    }

    private TimeSpan AgeOf(Stage stage, View view) =>
        _superseded.TryGetValue(stage.ResultIn(view) ?? _starting, out var since) ? _clock.GetElapsedTime(since.Value) : TimeSpan.Zero;

    /// <summary>An answer on request names its own state, and never claims to follow the machine.</summary>
    private bool IsLate(Stage stage, View view) =>
        stage.Kind != StageKind.OnRequest && AgeOf(stage, view).TotalSeconds > stage.Patience * view.Site.Options.Trigger.StaleSeconds;

    private void WakeFollowers(Stage? of)
    {
        foreach (var (_, worker) in _workers.Where(pair => pair.Key.Follows == of && pair.Key.Kind != StageKind.OnRequest))
        {
            worker.Wake();
        }
    }

    private void Work(Stage stage, CancellationToken cancellation)
    {
        _progress[stage] = 0;
        try
        {
            Checkpoint.GiveWay = RightOfWay.BeginJob();
            var onReference = stage.DescribesMachine ? AnswerReference(stage, cancellation) : null;
            var view = _board.View;
            if (stage.Follows is { } first)
            {
                view = view.At(first.ResultIn(view)!);
            }

            Post(stage, ReferenceEquals(onReference?.Result, view.Result) ? onReference : Run(stage, view, cancellation));
        }
        finally
        {
            _progress.TryRemove(stage, out _);
        }

        WakeFollowers(of: stage);
    }

    /// <summary>Comes first, once for each reference, so that an answer can be set against it as soon as it is there.</summary>
    private Answer? AnswerReference(Stage stage, CancellationToken cancellation)
    {
        if (_board.View.Reference?.View is not { } own || (stage.Follows is { } first && !own.Answers.ContainsKey(first)))
        {
            return null;
        }

        if (own.Answers.GetValueOrDefault(stage) is { Failure: null } known)
        {
            return known;
        }

        var answer = StageRunner.Run(stage, new(Runner, own, cancellation));
        _board.Change(view => view.Reference is { } reference && ReferenceEquals(reference.Result, own.Result)
            ? view with { Reference = reference with { View = reference.View.With(stage, answer).Judged() } }
            : view);
        return answer;
    }

    private Answer Run(Stage stage, View view, CancellationToken cancellation) => StageRunner.Run(stage, new(Runner, view, cancellation)
    {
        Request = _requests.GetValueOrDefault(stage),
        Progress = share => _progress[stage] = share,
        Interim = value => Post(stage, new(view.Result, value)),
    });

    private void Post(Stage stage, Answer answer)
    {
        RightOfWay.WaitWhileHeld();
        _board.Change(view =>
        {
            var next = view.With(stage, answer);
            return next with { Late = IsLate(stage, next) ? next.Late.Add(stage) : next.Late.Remove(stage) };
        });
    }
}
