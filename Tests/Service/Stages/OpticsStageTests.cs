using Aia.Service.Machine;
using Aia.Service.Pipeline;
using Aia.Service.Reports.Analysis;
using Aia.Service.Sites;
using Aia.Service.Stages;
using Aia.Tests.Service.Sites;

namespace Aia.Tests.Service.Stages;

/// <summary>The figures are those of pyAT's get_optics for the small ring, with QF at K1 = 1.84 as the reference and at 1.9 now.</summary>
public class OpticsStageTests
{
    [Theory]
    [InlineData("QF")]
    [InlineData("COR")]
    public void The_optics_are_pyATs_wherever_the_ring_is_observed(string observationPoint)
    {
        var json = OpticsReport.ToJson(Detuned($"--analysis:observationPoint={observationPoint}"));
        string[] keys = ["s", "betaX", "betaY", "phaseX", "phaseY", "dispersionX"];
        (int Place, double[] Values)[] expected =
        [
            (0, [0, 12.55859044, 1.11274417, 0, 0, 1.42282507]),
            (7, [3.6, 1.05083208, 12.08622463, 1.32670221, 1.27918495, 0.60691493]),
            (100, [48.1, 1.67381541, 9.52203248, 16.69861503, 15.94426736, 0.68532739]),
            (156, [75.6, 12.55859044, 1.11274417, 25.82663397, 25.076207, 1.42282507]),
        ];

        Assert.All(expected, row =>
            Assert.Equal(row.Values, keys.Select(key => (double)json[key]![row.Place]!), (a, b) => Math.Abs(a - b) < 1e-4));
        Assert.Equal("QD", (string?)json["name"]![7]);
        Assert.Equal(-0.11079228, (double)json["betaBeatX"]![7]!, 1e-5);
        Assert.Equal(0.01052973, (double)json["betaBeatY"]![7]!, 1e-5);
    }

    [Fact]
    public void The_PVs_have_one_point_for_each_position_and_the_beat_in_per_cent()
    {
        var view = Detuned();

        Assert.Equal(1 + (12 * 11), Values("OPTICS:S").Length);
        Assert.Equal(3.6, Values("OPTICS:S")[7], 1e-9);
        Assert.Equal(1.05083208, Values("OPTICS:BETA:X")[7], 1e-4);
        Assert.Equal(25.076207, Values("OPTICS:PHASE:Y")[^1], 1e-4);
        Assert.Equal(-11.079228, Values("OPTICS:BEAT:X")[7], 1e-3);
        Assert.Equal(6.629776, view.Catalogue["OPTICS:BEAT:RMS:X"].ValidIn(view)!.Value, 1e-3);
        Assert.Equal(0.84728, view.Catalogue["OPTICS:BEAT:RMS:Y"].ValidIn(view)!.Value, 1e-3);

        double[] Values(string name) => [.. view.Catalogue.Pvs.Single(pv => pv.Name == name).Read(view)!.Value.Numbers];
    }

    private static View Detuned(params string[] flags)
    {
        using var files = new SmallSite("element,quantity,setpoint_pv,readback_pv,scale\nQF,K1,,QF:RB,1", "\"momenta\": [0]");
        var runner = AllStages.RunnerOf(files.Load(flags));
        var design = MachineState.Design(runner.Catalogue.Site);
        var reference = new Reference(runner.Begin(design), IsMarked: true);
        return runner.Complete(runner.Begin(design.With(0, Reading.Good(1.9)), reference), [OpticsStage.Stage], CancellationToken.None);
    }
}
