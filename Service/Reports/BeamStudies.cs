using Aia.Service.Machine;
using Aia.Service.Pipeline;
using Aia.Service.Reports.Analysis;
using Aia.Service.Stages;

namespace Aia.Service.Reports;

internal static class BeamStudies
{
    /// <summary>The newest answers of the stages with RF, in the form that <c>analyze</c> reports. Null before the first.</summary>
    public static BeamStudy? Of(View view)
    {
        if (BeamStage.Stage.In(view)?.Beam is not { } beam)
        {
            return null;
        }

        var (site, apertures) = (view.Site, Aperture6Stage.Stage.In(view));
        var bunch = new BeamReadings(site, view.Gauges ?? view.Result.State).Bunch;
        return new(site.Lattice, beam)
        {
            Turns = site.Options.Tracking.Turns,
            Aperture = apertures?.AlongX,
            MomentumAperture = apertures?.InMomentum,
            Lifetime = bunch is not null && LifetimeStage.Stage.In(view) is { Acceptance.IsEmpty: false } lifetime
                ? new(bunch, lifetime.Acceptance, lifetime.HoursFor(bunch), IsTracked: true)
                : null,
            Injection =
                InjectionStage.Stage.In(view)?.Result is { } result ? new(site.Beam.Injected!, site.Options.Injection.Turns, result) : null,
        };
    }
}
