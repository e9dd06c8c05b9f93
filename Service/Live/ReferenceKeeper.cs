using Aia.Epics.ChannelAccess;
using Aia.Physics.Files;
using Aia.Service.Machine;
using Aia.Service.Pipeline;
using Microsoft.Extensions.Logging;

namespace Aia.Service.Live;

/// <summary>
/// Decides what the daemon's reference is. Marked or not, it outlives restarts, so that a fault never becomes the measure of health.
/// </summary>
internal sealed class ReferenceKeeper
{
    private const string Part = "reference";

    private readonly Lock _gate = new();
    private readonly StageRunner _runner;
    private readonly ViewBoard _board;
    private readonly TimeProvider _clock;
    private readonly ILogger _logger;

    /// <summary>While the stored one cannot be used, it is left alone, and a first result stands in for it.</summary>
    private bool _isStoredUnusable;

    public ReferenceKeeper(StageRunner runner, ViewBoard board, ReferenceStore store, TimeProvider clock, ILogger logger)
    {
        _runner = runner;
        _board = board;
        _clock = clock;
        _logger = logger;
        Store = store;
        try
        {
            var reference = store.Load()?.ToReference(runner);
            board.Change(view => view with { Reference = reference });
        }
        catch (InputException fault)
        {
            _isStoredUnusable = true;
            logger.LogWarning("The stored reference is not used: {Reason}", fault.Message);
            board.SetFault(
                Part, $"the stored reference cannot be used, so a loss may go unseen until a good state is marked: {fault.Message}");
        }
    }

    public ReferenceStore Store { get; }

    /// <summary>What marking this view would hide, or null if it is sound.</summary>
    public static string? WarningOfMarking(View view)
    {
        ImmutableArray<Concern> ofMachine = [.. view.Concerns.Except(view.Faults)];
        return ofMachine.IsEmpty ? null : $"{ofMachine.Worst().Label()}: {ofMachine.InWords()}";
    }

    /// <summary>Where there is no reference yet, the one that this result gives, if it is fit and has beam.</summary>
    public Reference? FirstFrom(Result result)
    {
        var hasBeam = result.Ring?.Problems.Any(problem => problem.Kind == ProblemKind.NoBeam) == false;
        if (_board.View.Reference is not null || !hasBeam || _runner.FirstReference(result) is not { } first)
        {
            return null;
        }

        lock (_gate)
        {
            try
            {
                if (!_isStoredUnusable && _board.View.Reference is null)
                {
                    Save(first, since: result.State.Time);
                }
            }
            catch (InputException fault)
            {
                _board.SetFault(Part, $"{fault.Message}; a restart would forget it");
            }

            return first;
        }
    }

    /// <exception cref="InputException">The result is not valid, or cannot be saved.</exception>
    public string Mark()
    {
        var view = _board.View;
        if (view.Status.Severity() == AlarmSeverity.Invalid)
        {
            throw new InputException($"an invalid result cannot be the reference: {view.Message}");
        }

        var warning = WarningOfMarking(view);
        var own = view.At(view.Result).WithMachineAnswersOnly() with { Reference = null, Gauges = view.Gauges };
        Adopt(new(own.Judged(), IsMarked: true) { Note = warning });
        if (warning is null)
        {
            return "The present state is now the reference.";
        }

        _logger.LogWarning("The reference was marked during {Warning}. Writing 1 to REF:RESTORE brings back the last one", warning);
        return $"The present state is now the reference, although it was in {warning}. That loss no longer shows; the last reference can be restored.";
    }

    /// <exception cref="InputException">There is no such reference, or it cannot be used.</exception>
    public string Restore(int number)
    {
        var saved = (number >= 1 ? Store.Earlier().ElementAtOrDefault(number - 1) : null)
            ?? throw new InputException($"there is no earlier reference number {number}");
        Adopt(saved.ToReference(_runner));
        return $"The reference of {saved.State.Time.UtcDateTime:yyyy-MM-dd HH:mm:ss} UTC is back.";
    }

    private void Adopt(Reference reference)
    {
        lock (_gate)
        {
            Save(reference, since: _clock.GetUtcNow());
            _isStoredUnusable = false;
            _board.Change(view => view with { Reference = reference });
            _board.SetFault(Part, null);
        }
    }

    private void Save(Reference reference, DateTimeOffset since)
    {
        try
        {
            Store.Save(new(reference.View.WithGauges(reference.Result.State), reference.IsMarked, since, reference.Note));
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"the reference cannot be saved: {failure.Message}");
        }
    }
}
