using Aia.Physics.Beams;
using Aia.Service.Machine;
using Aia.Service.Pipeline;

namespace Aia.Service.Stages;

/// <summary>What other states do to one state's lifetime and injection, from scans that are quick enough to rank by.</summary>
internal sealed class BeamEffects(Calculator calculator, Result before, CancellationToken cancellation)
{
    private const int MostTurns = 512, MostParticles = 256;

    private (double? Hours, double? Efficiency)? _before;

    /// <summary>The effect with its changes of lifetime and efficiency, where the site has them.</summary>
    public Effect AddTo(Effect effect, MachineState after)
    {
        if (calculator.Site.Beam is { LacksLifetime: not null, LacksInjection: not null } || effect.TuneChange is null)
        {
            return effect;
        }

        _before ??= Estimate(before);
        var (then, now) = (_before.Value, Estimate(calculator.Calculate(after, onMomentumOnly: true)));
        return effect with
        {
            LifetimeChange = then.Hours > 0 ? (now.Hours / then.Hours) - 1 : null,
            EfficiencyChange = now.Efficiency - then.Efficiency,
        };
    }

    private (double? Hours, double? Efficiency) Estimate(Result result)
    {
        var site = calculator.Site;
        var beam = BeamStage.Of(site, result).Beam;
        if (beam.Status is not (BeamStatus.Stored or BeamStatus.VoltageTooLow))
        {
            return (null, null);
        }

        var tracking = calculator.Tracking with { Threads = 1, Turns = Math.Min(MostTurns, calculator.Tracking.Turns) };
        var bunch = site.Beam.LacksLifetime is null ? new BeamReadings(site, result.State).Bunch : null;
        var injected = site.Beam.LacksInjection is null ? site.Beam.Injected : null;
        return (bunch is null ? null : Hours(bunch), injected is null ? null : Efficiency(injected));

        double Hours(StoredBunch stored) =>
            beam.EstimateLocalAcceptance(tracking, cancellation) is { } acceptance ? beam.TouschekLifetimeHours(
                stored, acceptance)!.Value : 0;

        double Efficiency(InjectedBeam all)
        {
            var few = all with { Particles = Math.Min(MostParticles, all.Particles) };
            return beam.Inject(
                few, tracking with { Turns = Math.Min(MostTurns, site.Options.Injection.Turns) }, cancellation)?.Efficiency ?? 0;
        }
    }
}
