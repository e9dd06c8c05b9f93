using Aia.Physics.Analysis;
using Aia.Physics.Files;
using Aia.Physics.Optics;
using Aia.Service.Pipeline;
using Aia.Service.Stages;
using Aia.Tests.Service.Sites;

namespace Aia.Tests.Service.Pipeline;

public sealed class JudgeTests : IDisposable
{
    private readonly SmallSite _files = new("element,quantity,readback_pv,scale\nQF,K1L,QF:RB,1", "\"momenta\": [0, 0.015]");

    public void Dispose() => _files.Dispose();

    [Fact]
    public void An_alarm_clears_only_well_inside_its_limit()
    {
        var catalogue = Catalogue("--alarms:apertureMm:minor=20", "--alarms:apertureMm:major=10");
        var (view, verdicts) = (View.Starting(catalogue), new List<Status>());

        foreach (var mm in new[] { 20.5, 19.9, 20.5, 21.1, 20.5, 9.9, 10.4, 10.6 })
        {
            view = State(catalogue, plusMm: mm).Judged(previous: view);
            verdicts.Add(view.Status);
        }

        Assert.Equal(
            [Status.Ok, Status.Warning, Status.Warning, Status.Ok, Status.Ok, Status.Alarm, Status.Alarm, Status.Warning], verdicts);
    }

    [Fact]
    public void A_loss_counts_on_the_worse_side_and_is_told_once()
    {
        var catalogue = Catalogue();

        var view = Against(State(catalogue, plusMm: 22.5, offMomentumMm: 10), State(catalogue));

        Assert.Equal((Status.Alarm, "the aperture is 25 % below the reference"), (view.Status, view.Message));
    }

    [Theory]
    [InlineData(26, 0.02, Status.Warning)]
    [InlineData(26, 0.1, Status.Ok)]
    [InlineData(22, 0.3, Status.Warning)]
    [InlineData(22, 0.1, Status.Alarm)]
    public void A_loss_that_a_chaotic_edge_could_explain_has_twice_the_limit(double plusMm, double uncertainty, object status)
    {
        var catalogue = Catalogue();

        var view = Against(State(catalogue, plusMm, uncertainty: uncertainty), State(catalogue, uncertainty: uncertainty));

        Assert.Equal(status, view.Status);
    }

    [Theory]
    [InlineData(18, Status.Ok, "All is well")]
    [InlineData(14, Status.Warning, "the aperture at δ = +1.5 % is 30 % below the reference")]
    [InlineData(null, Status.Alarm, "the aperture at δ = +1.5 % is 100 % below the reference")]
    public void Aperture_lost_only_off_momentum_is_an_alarm(int? offMomentumMm, object status, string message)
    {
        var catalogue = Catalogue();

        var view = Against(State(catalogue, offMomentumMm: offMomentumMm), State(catalogue));

        Assert.Equal((status, message), (view.Status, view.Message));
    }

    [Theory]
    [InlineData(0.5, -0.2, Status.Alarm, "has changed sign, from 0.500 to -0.200")]
    [InlineData(-0.5, 0.2, Status.Alarm, "has changed sign")]
    [InlineData(2, 3.5, Status.Warning, "has moved from 2.000 to 3.500")]
    [InlineData(2, 5.5, Status.Alarm, "has moved")]
    [InlineData(-5, -5.5, Status.Ok, "All is well")]
    [InlineData(0.01, -0.01, Status.Ok, "All is well")]
    [InlineData(-0.01, -0.5, Status.Alarm, "has changed sign")]
    public void A_chromaticity_is_judged_against_the_references(double reference, double now, object status, string words)
    {
        var catalogue = Catalogue();

        var view = Against(State(catalogue, chromaticity: now), State(catalogue, chromaticity: reference));

        Assert.Equal(status, view.Status);
        Assert.Contains(words, view.Message);
    }

    [Fact]
    public void A_near_resonance_is_named()
    {
        var view = State(Catalogue(), tuneX: 33.332).Judged();

        Assert.Equal((Status.Warning, "the tunes are 0.0013 from the resonance 3νx = 100"), (view.Status, view.Message));
    }

    [Theory]
    [InlineData("--alarms:limits:chrom_x:low:major=2.5", Status.Alarm)]
    [InlineData("--alarms:limits:chrom_x:low:major=-1", Status.Ok)]
    [InlineData("--alarms:limits:TUNE_X:high:minor=33.2", Status.Warning)]
    [InlineData("--alarms:limits:da_x_plus_mm_at_0.015:low:minor=21", Status.Warning)]
    public void Any_number_can_have_limits(string flag, object status) => Assert.Equal(status, State(Catalogue(flag)).Judged().Status);

    [Fact]
    public void A_limit_on_nothing_is_refused() =>
        Assert.Contains(
            "did you mean 'chrom_x'", Assert.Throws<InputException>(() => Catalogue("--alarms:limits:chromx:low:major=1")).Message);

    private static View Against(View view, View reference) => (view with { Reference = new(reference, IsMarked: true) }).Judged();

    private static View State(
        Catalogue catalogue, double plusMm = 30, double? offMomentumMm = 20, double tuneX = 33.22, double chromaticity = 2,
        double uncertainty = 0)
    {
        var optics = new LinearOptics(default, new(tuneX, 16.26), default, default);
        var range = new ApertureRange(new((1 - uncertainty) * plusMm / 1e3, 0.04), new((1 + uncertainty) * plusMm / 1e3, 0.04));
        var onMomentum = new MomentumAnalysis { Optics = optics, Aperture = new(plusMm / 1e3, 0.04), ApertureRange = range };
        var offMomentum = offMomentumMm is { } mm ? new MomentumAnalysis { Optics = optics, Aperture = new(mm / 1e3, 0.03) } : new();
        var analysis = new RingAnalysis
        {
            OnMomentum = onMomentum,
            Momenta = [onMomentum, offMomentum],
            Chromaticity = new(chromaticity, 2),
        };
        return new(catalogue, new(new(default, []), null, analysis, []));
    }

    private Catalogue Catalogue(params string[] flags) => AllStages.CatalogueOf(_files.Load(flags));
}
