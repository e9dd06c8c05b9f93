using Aia.Service.Machine;
using Aia.Service.Sites;

namespace Aia.Tests.Service.Sites;

public class FiguresTests
{
    [Theory]
    [InlineData(-0.000648162, 71.9186, "0.0", "71.9")]
    [InlineData(100, 100.5, "100.00", "100.50")]
    [InlineData(499680595, 499680695, "499680595", "499680695")]
    [InlineData(1.234e-5, -2e-5, "0.0000123", "-0.0000200")]
    [InlineData(0, 0, "0", "0")]
    [InlineData(1, 1e300, "1", "1E+300")]
    public void Two_readings_have_just_the_figures_that_tell_them_apart(double first, double second, string firstText, string secondText) =>
        Assert.Equal((firstText, secondText), Figures.Pair(first, second));

    [Theory]
    [InlineData(-0.000648162, "has tripped: reads 0.0 A, set to 71.9 A")]
    [InlineData(65.4321, "reads 65.4 A but is set to 71.9 A")]
    public void Only_a_supply_that_gives_next_to_nothing_has_tripped(double readback, string expected)
    {
        using var files = new SmallSite("element,quantity,setpoint_pv,readback_pv,scale\nSF,K2L,SF:SP,SF:RB,0.01");
        var state = new MachineState(default, [Reading.Good(readback)]) { Setpoints = [71.9186] };

        Assert.EndsWith($"(SF:RB) {expected}", Assert.Single(InputCheck.Problems(files.Load(), state, hasBeam: true)).Message);
    }
}
