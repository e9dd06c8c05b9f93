using Aia.Epics.ChannelAccess;
using Aia.Service.Journal;
using Aia.Service.Pipeline;
using Aia.Service.Stages;

namespace Aia.Tests.Service.Live;

public sealed class LaterStageTests : IAsyncDisposable
{
    private readonly SmallMachine _machine = new();
    private readonly TrialStage _trial = new();

    public async ValueTask DisposeAsync()
    {
        _trial.Dispose();
        await _machine.DisposeAsync();
    }

    [Fact]
    public async Task A_declaration_is_all_that_a_stage_and_its_number_need()
    {
        await StartAsync("--tracking:threads=4", "--alarms:limits:trial_twice:change:major=0.001");
        var twice = 2 * _machine.TuneAt(SmallMachine.DesignK1L);

        await _machine.Watch.WriteAsync("WHATIF:REQUEST", PvValue.LongText("QF:SP=0.553", 100));

        await _machine.Watch.UntilAsync("REF:TRIAL:TWICE", sample => Math.Abs(sample.Value.Number - twice) < 1e-9);
        var tried = await _machine.Watch.UntilAsync("WHATIF:TRIAL:TWICE", sample => sample.Alarm.Severity == AlarmSeverity.Major);
        Assert.Equal(2 * _machine.TuneAt(0.553), tried.Value.Number, 1e-9);
        await _machine.Watch.UntilAsync("WHATIF:STATUS", (int)Status.Alarm);
        await _machine.StopDaemonAsync();
        using var journal = new JournalReader(_machine.Files.Folder.PathOf("state/journal.db"));
        Assert.Equal(
            twice, journal.Points(["trial_twice"], DateTimeOffset.UnixEpoch, DateTimeOffset.MaxValue).Last().Values[0]!.Value, 1e-9);
        Assert.False(_trial.HasUsedThePool);
    }

    [Fact]
    public async Task One_that_throws_is_INVALID_named_and_logged_with_its_stack_until_it_works_again()
    {
        await StartAsync();

        _trial.Throws = true;
        await _machine.Watch.WriteAsync("RECOMPUTE", new(1));

        await _machine.Watch.UntilAsync("TRIAL:TWICE", sample => sample.Alarm == new Alarm(AlarmSeverity.Invalid, AlarmStatus.Calc));
        await _machine.Watch.UntilSaysAsync("MESSAGE", "the trial stage failed: no luck");
        Assert.Equal(default, (await _machine.Watch.ReadAsync("TUNE:X")).Alarm);
        Assert.Contains(_machine.Log.Lines, line => line.Contains("TrialStage.Compute", StringComparison.Ordinal));
        _trial.Throws = false;
        await _machine.Watch.WriteAsync("RECOMPUTE", new(1));
        await _machine.UntilAsync(Status.Ok);
    }

    [Fact]
    public async Task Under_steady_change_a_slow_one_keeps_answering_and_is_stale_by_the_age_of_its_answer()
    {
        // No one calculation takes too long, but its answer is up to two of them old.
        await StartAsync("--trigger:staleSeconds=2", "--trigger:longestWaitSeconds=0.1");
        var (start, step) = (await _machine.Watch.NumberAsync("SEQ"), 0);
        _trial.Delay = TimeSpan.FromSeconds(1.9);

        await _machine.Watch.UntilAsync("TRIAL:SEQ", sample => KeepsChanging() && sample.Value.Number > start + 1);
        await _machine.Watch.UntilAsync(
            "TRIAL:TWICE", sample => KeepsChanging() && sample.Alarm == new Alarm(AlarmSeverity.Minor, AlarmStatus.Timeout));

        _trial.Delay = TimeSpan.Zero;
        await _machine.UntilAsync(Status.Ok);

        bool KeepsChanging()
        {
            step++;
            _machine.Sextupole.Post(new(600 + (step % 2)));
            return true;
        }
    }

    [Fact]
    public async Task A_standing_what_if_keeps_no_earlier_answer_alive()
    {
        await StartAsync();
        await _machine.Watch.WriteAsync("WHATIF:REQUEST", PvValue.LongText("SF:SP=601", 100));
        var first = await _machine.Watch.UntilAsync("WHATIF:SEQ", sample => sample.Value.Number > 0);

        await _machine.Watch.WriteAsync("RECOMPUTE", new(1));

        await _machine.Watch.UntilAsync("WHATIF:SEQ", sample => sample.Value.Number > first.Value.Number);
        Assert.Null(WhatIfStage.Stage.In(WhatIfStage.Stage.In(_machine.Daemon.Board.View)!.Before));
    }

    private async Task StartAsync(params string[] flags)
    {
        _machine.StartIoc();
        await _machine.StartDaemonAsync(_trial.SetupOf(_machine, flags));
        await _machine.Watch.UntilAsync("TRIAL:TWICE", sample => sample.Alarm == default);
    }
}
