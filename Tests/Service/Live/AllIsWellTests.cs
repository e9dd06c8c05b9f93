using System.Collections.Concurrent;
using Aia.Epics.ChannelAccess;
using Aia.Service.Pipeline;
using Aia.Service.Sites;

namespace Aia.Tests.Service.Live;

/// <summary>A real daemon under random faults, cures and restarts. The test knows the truth, since it makes the faults.</summary>
public sealed class AllIsWellTests : IViewSink, IAsyncDisposable
{
    private const int Steps = 30;

    private readonly SmallMachine _machine = new();
    private readonly TrialStage _trial = new();
    private readonly ConcurrentQueue<string> _lies = [];
    private readonly HashSet<Fault> _faults = [];

    private enum Fault
    {
        IocDown,
        InvalidInput,
        DisabledInput,
        OffItsSetpoint,
        LostAperture,
        Unstable,
        StageThrows,
        StageHangs,
        ReferenceDamaged,
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public async Task The_status_is_OK_exactly_while_nothing_is_wrong(int seed)
    {
        var (random, story) = (new Random(seed), new List<string>());
        _machine.StartIoc();
        await RestartAsync();
        await _machine.UntilAsync(Status.Ok);
        for (var step = 0; step < Steps; step++)
        {
            // Cures are the likelier the more is wrong, so that the walk keeps coming back to health.
            var fault = random.Next(3) < _faults.Count
                ? _faults.Order().ElementAt(random.Next(_faults.Count))
                : random.GetItems(Enum.GetValues<Fault>(), 1)[0];
            var restarts = random.Next(4) == 0;
            story.Add($"{fault}{(restarts ? " and a restart" : "")}");
            await ToggleAsync(fault);
            await (restarts ? RestartAsync() : Task.CompletedTask);

            await SettleAsync(() => $"{string.Join(", ", story)}: {_machine.Daemon.Board.View.Message}");
        }

        Assert.Empty(_lies);
    }

    /// <summary>No view on the way may say OK either, unless all that it shows is sound.</summary>
    void IViewSink.Publish(View view)
    {
        var state = view.Result.State;
        var isSound = view.Result.IsValid && view.Late.IsEmpty && !view.IsStale
            && state.Readings.All(reading => reading.Quality == Quality.Good)
            && state[0].Value == SmallMachine.DesignK1L && state[1].Value == 600
            && view.Answers.Values.All(answer => answer.Failure is null);
        if (view.Status == Status.Ok && !isSound)
        {
            _lies.Enqueue($"result {view.Result.Sequence}: {string.Join(", ", state.Readings)}");
        }
    }

    public async ValueTask DisposeAsync()
    {
        _trial.Dispose();
        await _machine.DisposeAsync();
    }

    private async Task RestartAsync()
    {
        await _machine.StartDaemonAsync(_trial.SetupOf(_machine, "--trigger:staleSeconds=1", "--trigger:startupSeconds=0.3"));
        _machine.Daemon.Board.Add(this);
    }

    /// <summary>Waits until every stage that can has answered for the present inputs, and the verdict is the true one.</summary>
    private Task SettleAsync(Func<string> story) => Eventually.TrueAsync(
        () =>
        {
            var view = _machine.Daemon.Board.View;
            var (focusing, sextupole) = (view.Result.State[0], view.Result.State[1]);
            var isCurrent = _faults.Contains(Fault.IocDown)
                ? view.Status == Status.BadInputs
                : focusing == Reading.Of(_machine.Focusing.Sample) && sextupole == Reading.Of(_machine.Sextupole.Sample);
            var isAnswered = view.Catalogue.MachineStages.All(
                stage => stage.ResultIn(view) == view.Result || (stage == _trial.Stage && _trial.Hangs));
            return isCurrent && isAnswered && (view.Status == Status.Ok) == (_faults.Count == 0);
        },
        story);

    private async Task ToggleAsync(Fault fault)
    {
        var begins = _faults.Add(fault) || !_faults.Remove(fault);
        var alarm = _faults.Contains(Fault.InvalidInput) ? new(AlarmSeverity.Invalid, AlarmStatus.Udf)
            : _faults.Contains(Fault.DisabledInput) ? new(AlarmSeverity.None, AlarmStatus.Disable)
            : default(Alarm);
        var strength = _faults.Contains(Fault.LostAperture) ? 1200 : 600;
        _machine.Sextupole.Post(new(strength), alarm);
        _machine.SextupoleSetpoint.Post(new(strength + (_faults.Contains(Fault.OffItsSetpoint) ? 300 : 0)));
        _machine.Focusing.Post(new(_faults.Contains(Fault.Unstable) ? 1.5 : SmallMachine.DesignK1L));
        _trial.Throws = _faults.Contains(Fault.StageThrows);
        _trial.Hangs = _faults.Contains(Fault.StageHangs);
        if (fault == Fault.IocDown)
        {
            await (begins ? _machine.StopIocAsync() : Task.Run(() => _machine.StartIoc()));
        }

        if (fault == Fault.ReferenceDamaged)
        {
            var path = _machine.Files.Folder.PathOf("state/reference.json");
            File.WriteAllText(path, begins ? File.ReadAllText(path)[..^1] : File.ReadAllText(path) + "}");
            await RestartAsync();
        }

        // A stage shows a new fault, or its cure, with the next result.
        var sequence = _machine.Daemon.Board.View.Result.Sequence;
        _machine.Daemon.Controls.Do(System.Net.IPAddress.Loopback, "recompute", requests => requests.Recompute());
        await Eventually.TrueAsync(() => _machine.Daemon.Board.View.Result.Sequence > sequence);
    }
}
