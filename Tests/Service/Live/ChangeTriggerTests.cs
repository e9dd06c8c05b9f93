using Aia.Service.Live;
using Aia.Service.Machine;
using Aia.Service.Simulation;
using Aia.Service.Sites;
using Microsoft.Extensions.Time.Testing;

namespace Aia.Tests.Service.Live;

/// <summary>The real NSLS-II tables and the noisy simulator, on a fake clock.</summary>
public class ChangeTriggerTests
{
    private static readonly TimeSpan Scan = TimeSpan.FromMilliseconds(100);

    private readonly FakeTimeProvider _clock = new();
    private readonly Site _site = Site.Load(Repository.Shared("machines/nsls2/site.json"));
    private readonly VirtualMachine _machine;
    private readonly ChangeTrigger _trigger;

    public ChangeTriggerTests()
    {
        (_machine, _trigger) = (new(_site, quiet: false), new(_site, _clock));
        Assert.Single(Run(seconds: 1));
    }

    [Fact]
    public void Noise_within_the_deadbands_causes_no_recompute() => Assert.Empty(Run(seconds: 60));

    [Fact]
    public void A_step_on_every_quadrupole_ends_in_the_final_state_within_three_recomputes()
    {
        Input[] quadrupoles = [.. _site.Inputs.Where(input => input.Kind == InputKind.Quadrupole)];
        Array.ForEach(quadrupoles, input => _machine.Set(input.Index, 1.002 * _machine.Setpoint(input.Index)));

        var states = Run(seconds: 10);

        Assert.Equal(300, quadrupoles.Length);
        Assert.InRange(states.Count, 1, 3);
        Assert.All(quadrupoles, input => Assert.Equal(_machine.Setpoint(input.Index), states[^1][input.Index].Value, input.Deadband));
    }

    [Fact]
    public void Drift_in_steps_below_the_deadband_adds_up()
    {
        var input = _site.Inputs.First(candidate => candidate.Kind == InputKind.Sextupole);
        var start = _machine.Setpoint(input.Index);

        var states = Run(seconds: 10, scan => _machine.Set(input.Index, start + (0.025 * scan * input.Deadband)));

        Assert.Equal(2, states.Count);
    }

    [Fact]
    public void An_endless_ramp_gives_a_result_at_each_longest_wait()
    {
        var input = _site.Inputs.First(candidate => candidate.Kind == InputKind.Sextupole);
        var start = _machine.Setpoint(input.Index);

        var states = Run(seconds: 10, scan => _machine.Set(input.Index, start + (5 * scan * input.Deadband)));

        Assert.InRange(states.Count, 8, 10);
        Assert.True(_trigger.Skipped > 50);
    }

    [Fact]
    public void A_forced_recompute_does_not_wait()
    {
        _trigger.Force();

        Assert.NotNull(_trigger.Take());
        Assert.Null(_trigger.Take());
    }

    [Fact]
    public void A_lost_input_keeps_its_last_value_and_says_so()
    {
        var input = _site.Inputs[0];
        var last = _trigger.Peek()[0].Value;

        _trigger.Update(input, new(double.NaN, Quality.Disconnected));
        _clock.Advance(TimeSpan.FromSeconds(1));

        Assert.Equal(new(last, Quality.Disconnected), _trigger.Take()!.State[0]);
    }

    private List<MachineState> Run(int seconds, Action<int>? beforeScan = null)
    {
        List<MachineState> states = [];
        for (var scan = 1; scan <= 10 * seconds; scan++)
        {
            beforeScan?.Invoke(scan);
            _machine.Advance(Scan);
            foreach (var input in _site.Inputs)
            {
                _trigger.UpdateSetpoint(input, _machine.Setpoint(input.Index));
                _trigger.Update(input, _machine.Read(input.Index));
            }

            for (var look = 0; look < 10; look++)
            {
                _clock.Advance(Scan / 10);
                states.AddRange(_trigger.Take() is { } due ? [due.State] : []);
            }
        }

        return states;
    }
}
