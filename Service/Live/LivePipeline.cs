using Aia.Physics.Analysis;
using Aia.Physics.Confirmation;
using Aia.Physics.Files;
using Aia.Service.Machine;
using Aia.Service.Pipeline;
using Microsoft.Extensions.Logging;

namespace Aia.Service.Live;

/// <summary>Runs the stages on the live inputs: the first on its own thread, and the slower ones behind it at low priority.</summary>
internal sealed class LivePipeline : IDisposable
{
    /// <summary>How often the first stage shows that it is alive while nothing changes.</summary>
    private static readonly TimeSpan Pulse = TimeSpan.FromMilliseconds(250);

    private readonly Calculator _calculator;
    private readonly ViewBoard _board;
    private readonly ReferenceStore _references;
    private readonly TimeProvider _clock;
    private readonly ILogger _logger;
    private readonly LimitAlarms _alarms;
    private readonly TrackingOptions _tracking;
    private readonly LatestWorker _tracker, _surveyor, _ranker, _sandbox;
    private readonly Thread _firstStage;
    private readonly Lock _marking = new();
    private volatile WhatIfRequest? _whatIf;
    private volatile bool _stopping;
    private long _lastProgress;

    public LivePipeline(Calculator calculator, ViewBoard board, ReferenceStore references, TimeProvider clock, ILogger logger)
    {
        var options = calculator.Site.Options;
        (_calculator, _board, _references, _clock, _logger) = (calculator, board, references, clock, logger);
        (Trigger, _alarms, _tracking) = (new(calculator.Site, clock), new(options.Alarms), calculator.Tracking with { Threads = options.Tracking.Threads });
        (_tracker, _surveyor) = (new("tracking", Track, clock, logger), new("survey", TakeSurvey, clock, logger));
        (_ranker, _sandbox) = (new("ranking", Rank, clock, logger), new("what-if", AnswerWhatIf, clock, logger));
        _lastProgress = clock.GetTimestamp();
        LoadReference();
        _firstStage = new(RunFirstStage) { Name = "aia first stage", IsBackground = true };
        _firstStage.Start();
    }

    /// <summary>Where the inputs' values go.</summary>
    public ChangeTrigger Trigger { get; }

    public TimeSpan Latency { get; private set; }

    /// <summary>Whether the first stage has lately finished a result, or found nothing to do.</summary>
    public bool IsProgressing => !IsTooLong(_clock.GetElapsedTime(Volatile.Read(ref _lastProgress)));

    /// <summary>The stages whose present work has taken so long that their last answer is stale.</summary>
    public Stages Behind => (IsProgressing ? 0 : Stages.First)
        | (IsTooLong(_tracker.BusyFor) ? Stages.Tracking | Stages.Survey : 0)
        | (IsTooLong(_surveyor.BusyFor) ? Stages.Survey : 0)
        | (IsTooLong(_ranker.BusyFor) ? Stages.Ranking : 0)
        | (IsTooLong(_sandbox.BusyFor) ? Stages.WhatIf : 0);

    /// <summary>Makes the present result the reference.</summary>
    /// <exception cref="InputException">The result is not valid, or cannot be saved.</exception>
    public void MarkReference()
    {
        lock (_marking)
        {
            var view = _board.View;
            if (view.Status.Severity() == Severity.Invalid)
            {
                throw new InputException($"an invalid result cannot be the reference: {view.Message}");
            }

            try
            {
                _references.Save(view.Result.State);
            }
            catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
            {
                throw new InputException($"the reference cannot be saved: {failure.Message}");
            }

            _board.Change(now => now with { Reference = new(view.Result, IsMarked: true) });
            Trigger.Force();
        }
    }

    /// <summary>The request stands, and follows the machine, until an empty one ends it.</summary>
    /// <exception cref="InputException">The text is not a request.</exception>
    public void AskWhatIf(string text)
    {
        var request = WhatIfRequest.Parse(_calculator.Site, text);
        _whatIf = request.Settings.IsEmpty ? null : request;
        _sandbox.Request();
    }

    public void Dispose()
    {
        _stopping = true;
        Trigger.Force();

        // A hung calculation must not hold up the stop.
        _firstStage.Join(TimeSpan.FromSeconds(2));
        Array.ForEach([_tracker, _surveyor, _ranker, _sandbox], worker => worker.Dispose());
    }

    private bool IsTooLong(TimeSpan time) => time.TotalSeconds > _calculator.Site.Options.Trigger.StaleSeconds;

    private void LoadReference()
    {
        try
        {
            if (_references.Load() is { } state)
            {
                _board.Change(view => view with { Reference = new(_calculator.Calculate(state), IsMarked: true) });
            }
        }
        catch (InputException fault)
        {
            _logger.LogWarning("The marked reference is not used: {Reason}", fault.Message);
        }
    }

    private void RunFirstStage()
    {
        for (MachineState? last = null; !_stopping; Volatile.Write(ref _lastProgress, _clock.GetTimestamp()))
        {
            if (Trigger.Take(Pulse) is not { } due || _stopping)
            {
                continue;
            }

            var start = _clock.GetTimestamp();
            var result = _calculator.Calculate(last = _calculator.Model.Follow(last, due.State));
            _board.Change(view =>
            {
                var reference = view.Reference ?? (IsFitToCompareWith(result) ? new(result, IsMarked: false) : null);
                return view with { Result = _alarms.Apply(result with { Sequence = view.Result.Sequence + 1 }, reference?.Result), Reference = reference, Behind = view.Behind & ~Stages.First };
            });
            Latency = due.Overdue + _clock.GetElapsedTime(start);
            Array.ForEach([_tracker, _ranker, _sandbox], worker => worker.Request());
        }
    }

    private static bool IsFitToCompareWith(Result result) => result.IsValid && !result.Ring!.Problems.Any(problem => problem.Kind == ProblemKind.NoBeam);

    private void Track(CancellationToken cancellation)
    {
        var result = _board.View.Result;
        var tracking = result.Analysis is null ? null : Analyzer.Confirm(result.Analysis, _tracking with { PoincareSections = true }, cancellation);
        _board.Change(view => view with { Tracked = tracking is null ? null : new(result, tracking, result.IsValid ? _alarms.Disagreement(tracking) : null) });
        _surveyor.Request();
    }

    private void TakeSurvey(CancellationToken cancellation)
    {
        var survey = Survey.Of(_board.View.Result, _tracking, cancellation);
        _board.Change(view => view with { Survey = survey });
    }

    private void Rank(CancellationToken cancellation)
    {
        var start = _board.View;
        var ranking = start.Reference is null ? null : new Ranking(start.Result, _calculator.Rank(start.Reference.Result.State, start.Result.State, cancellation));
        _board.Change(view => view with { Ranking = ranking });
    }

    private void AnswerWhatIf(CancellationToken cancellation)
    {
        var answer = _whatIf?.Answer(_calculator, _board.View.Result, _tracking, cancellation);
        _board.Change(view => answer is null && view.WhatIf is null ? view : view with { WhatIf = answer });
    }
}
