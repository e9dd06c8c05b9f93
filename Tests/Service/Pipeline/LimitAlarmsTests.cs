using Aia.Physics.Analysis;
using Aia.Physics.Optics;
using Aia.Service.Pipeline;

namespace Aia.Tests.Service.Pipeline;

public class LimitAlarmsTests
{
    [Fact]
    public void The_aperture_alarm_clears_only_well_inside_its_limit()
    {
        var alarms = new LimitAlarms(new() { ApertureMm = new() { Minor = 20, Major = 10 } });

        double[] apertures = [20.5, 19.9, 20.5, 21.1, 20.5, 9.9, 10.4, 10.6];

        Assert.Equal(
            [Status.Ok, Status.Warning, Status.Warning, Status.Ok, Status.Ok, Status.Alarm, Status.Alarm, Status.Warning],
            apertures.Select(mm => alarms.Apply(With(mm), null).Status));
    }

    [Fact]
    public void A_loss_counts_on_the_worse_side()
    {
        var result = new LimitAlarms(new()).Apply(With(22.5), With(30));

        Assert.Equal(Status.Alarm, result.Status);
        Assert.Equal("the aperture is 25 % below the reference", result.Message);
    }

    [Fact]
    public void A_near_resonance_is_named()
    {
        var result = new LimitAlarms(new()).Apply(With(30, tuneX: 33.332), null);

        Assert.Equal(Status.Warning, result.Status);
        Assert.Equal("the tunes are 0.0013 from the resonance 3νx = 100", result.Message);
    }

    private static Result With(double plusMm, double tuneX = 33.22)
    {
        var optics = new LinearOptics(default, new(tuneX, 16.26), default, default);
        return new(new(default, []), null, new RingAnalysis { OnMomentum = new() { Optics = optics, Aperture = new(plusMm / 1e3, 0.04) } }, []);
    }
}
