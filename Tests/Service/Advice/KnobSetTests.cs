using Aia.Physics.Files;
using Aia.Service.Advice;
using Aia.Service.Machine;
using Aia.Service.Sites;

namespace Aia.Tests.Service.Advice;

public class KnobSetTests
{
    [Fact]
    public void Tripped_and_doubtful_supplies_are_no_knobs_and_the_rest_keep_to_their_ranges()
    {
        using var files = AdviceSite.Create();
        var site = files.Load();
        var design = MachineState.Design(site);
        var state = design.With(0, Reading.Good(0.02)).With(1, new(100, Quality.Disconnected)).With(2, Reading.Good(80)) with
        {
            Setpoints = [.. site.Inputs.Select(input => input.Index == 2 ? 100 : double.NaN)],
        };

        var knobs = new KnobSet(site, AdviceRequest.Default(site), state, state, new RingModel(site).Build(state).Problems);

        Assert.Equal([0, 1, 2], knobs.LeftOut.Select(supply => supply.Input.Index));
        Assert.Equal(["tripped or off", "doubtful", "doubtful"], knobs.LeftOut.Select(supply => supply.Reason.Split(':')[0]));
        Assert.Equal(
            [130, 130, 130, 104, 130, 130, 130, 130, 130],
            knobs.Changes([.. knobs.Ranges.Select(range => range.Upper)]).Select(change => change.After),
            (limit, value) => Math.Abs(limit - value) < 0.01);
    }

    [Fact]
    public void A_request_is_options_and_a_what_if_in_any_order()
    {
        using var files = AdviceSite.Create();
        var site = files.Load("--advice:exclude:0=SF-4");

        var request = AdviceRequest.Parse(site, "Seconds = 5; SF-1=0 quadrupoles knobs=SF-2,SF-3 exclude=QF-1 SF-5+=2% seed=7");

        Assert.Equal(
            (5, true, false, 7), (request.Options.Seconds, request.Options.Quadrupoles, request.Options.Families, request.Options.Seed));
        Assert.Equal(["SF-2", "SF-3", "SF-4", "QF-1"], request.Options.Knobs.Concat(request.Options.Exclude));
        Assert.Equal("SF-1=0; SF-5+=2%", request.Pinned.ToString());
        Assert.All(["seconds=NaN", "steps=1.5", "seconds", "families=maybe", "quickly"], text =>
            Assert.Throws<InputException>(() => AdviceRequest.Parse(site, text)));
    }
}
