using Aia.Physics.Lattices;
using Aia.Service.Machine;
using Aia.Service.Simulation;
using Aia.Service.Sites;

namespace Aia.Tests.Service.Simulation;

public class UnmodelledErrorsTests
{
    /// <summary>What is left of a Gaussian's rms when it is cut at 2.5 σ.</summary>
    private const double CutRms = 0.955;

    private static readonly Site Demo = Site.Load(Site.BuiltInPath);

    [Fact]
    public void The_hidden_ring_has_errors_of_the_stated_size()
    {
        var machine = new VirtualMachine(Demo, quiet: false);

        var sextupoles = machine.TrueOptics.Lattice.Elements.Zip(Demo.Lattice.Elements)
            .Where(pair => pair.Second.Kind == ElementKind.Sextupole).ToList();
        var (orbit, state) = (machine.TrueOptics.Orbit(), machine.Snapshot());

        AssertRms(30e-6, sextupoles.Select(pair => pair.First.ShiftYM));
        AssertRms(200e-6, sextupoles.Select(pair => pair.First.RollRad));
        AssertRms(0.002, sextupoles.Select(pair => (pair.First.Normal(2) / pair.Second.Normal(2)) - 1));
        AssertRms(20e-6, Demo.Bpms.Select(bpm => bpm.Y!.PositionM(state[bpm.Y.Input].Value) - orbit[bpm.Element].YM));

        static void AssertRms(double rms, IEnumerable<double> errors) =>
            Assert.Equal(CutRms, Math.Sqrt(errors.Average(error => error * error)) / rms, 0.15);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void They_leave_a_healthy_demo_with_no_problem_and_every_BPM(int seed)
    {
        var site = Site.Load(Site.BuiltInPath, $"--simulator:seed={seed}");

        var ring = new RingModel(site).Build(new VirtualMachine(site, quiet: false).Snapshot());

        Assert.Empty(ring.Problems);
        Assert.DoesNotContain(ring.Orbit!.Bpms, bpm => bpm.Dropped);
    }

    [Fact]
    public void A_quiet_machine_has_none()
    {
        var elements = new VirtualMachine(Demo, quiet: true).TrueOptics.Lattice.Elements;

        Assert.All(elements, element => Assert.Equal((0, 0, 0), (element.ShiftXM, element.ShiftYM, element.RollRad)));
    }
}
