using Aia.Service.Machine;
using Aia.Service.Pipeline;
using Aia.Service.Simulation;
using Aia.Service.Sites;
using Aia.Service.Stages;

namespace Aia.Tests.Service.Stages;

/// <summary>The demo ring has the optics of NSLS-II, whose anharmonicities pyAT gives as −4877, −1232 and −9974 per metre.</summary>
public class FootprintStageTests
{
    private static readonly Site Demo = Site.Load(
        Site.BuiltInPath, "--tracking:turns=256", "--alarms:limits:add_xx_per_m:change:minor=100");

    private static readonly StageRunner Runner = AllStages.RunnerOf(Demo);
    private static readonly MachineState Healthy = new VirtualMachine(Demo, quiet: true).Snapshot();

    [Fact]
    public void The_PVs_hold_the_anharmonicities_the_grid_and_the_lines_crossed()
    {
        var view = Runner.Complete(Runner.Begin(Healthy), [FootprintStage.Stage], TestContext.Current.CancellationToken);

        Assert.Equal(-4877, Numbers(view, "ADD:XX")[0], 200.0);
        Assert.Equal(-1232, Numbers(view, "ADD:XY")[0], 200.0);
        Assert.Equal(-9974, Numbers(view, "ADD:YY")[0], 200.0);
        var (valid, tunes, tracked) = (Numbers(view, "FOOT:VALID"), Numbers(view, "FOOT:TUNE:Y"), Numbers(view, "FOOT:TRACKED:TUNE:Y"));
        Assert.Equal(100, valid.Length);
        Assert.Equal(Numbers(view, "TUNE:Y")[0], tunes[0], 1e-8);
        Assert.All(valid.Index(), point =>
            Assert.True(point.Item == 1 ? Math.Abs(tunes[point.Index] - tracked[point.Index]) < 1e-3 : double.IsNaN(tunes[point.Index])));
        Assert.Equal((23, 12), (Numbers(view, "FOOT:XAXIS:X").Length, Numbers(view, "FOOT:YAXIS:TUNE:Y").Length));

        // νy falls from 16.26 to the line at y² = 2β·0.01/9974 m.
        var crossing = FootprintStage.Stage.In(view)!.Crossings.Single(each => each.Resonance.ToString() == "4νy = 65");
        var expectedM = Math.Sqrt(2 * Numbers(view, "BETA:Y")[0] * (tunes[0] - 16.25) / 9974);
        Assert.Equal(expectedM, crossing.Launch.YM, 0.05 * expectedM);
        Assert.Contains("4nuy = 65 at x ", Text(view, "FOOT:RESONANCES"), StringComparison.Ordinal);
    }

    [Fact]
    public void A_tripped_sextupole_supply_alarms_on_a_limit_and_shows_in_the_sextupole_lines()
    {
        var reference = new Reference(Runner.Begin(Healthy), IsMarked: true);
        var supply = new VirtualMachine(Demo, quiet: true).ExampleSupply!.Index;

        var view = Runner.Begin(Healthy.WhatIf([(supply, 0)]), reference);
        var answer = StageRunner.Run(ResonantTermsStage.Stage, new(Runner, view, TestContext.Current.CancellationToken));
        view = view.With(ResonantTermsStage.Stage, answer);

        Assert.Contains(view.Concerns, concern => concern.Topic.Name == "ADD:XX");
        var first = ResonantTermsStage.Stage.In(view)!.Terms[0];
        Assert.True(first.Resonance is { X: 1 or 3, Y: 0 } or { X: 1, Y: 2 or -2 }, $"{first.Resonance}");
        Assert.InRange(first.Change!.Value, 0.01, 1);
        Assert.Matches(@"^\d?nux.* = -?\d+: [\d.]+ %, reference [\d.]+ %, change [\d.]+ %$", Text(view, "TERM:1"));
    }

    private static double[] Numbers(View view, string pv) =>
        [.. view.Catalogue.Pvs.Single(each => each.Name == pv).Read(view)!.Value.Numbers];

    private static string Text(View view, string pv) => view.Catalogue.Pvs.Single(each => each.Name == pv).Read(view)!.Value.Text;
}
