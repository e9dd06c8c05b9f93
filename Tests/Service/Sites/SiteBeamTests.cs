using Aia.Physics.Beams;
using Aia.Service.Machine;
using Aia.Service.Simulation;
using Aia.Service.Sites;

namespace Aia.Tests.Service.Sites;

/// <summary>The keys and PVs of the RF, the lifetime and injection. The small ring radiates 1.25 MeV in a turn.</summary>
public sealed class SiteBeamTests
{
    public const string Channels = """
        element,quantity,setpoint_pv,readback_pv,scale
        QF,K1L,QF:SP,QF:RB,0.00552
        SF,K2L,SF:SP,SF:RB,0.006
        """;

    public const string Keys = """
        "beam": { "current": { "pv": "DCCT" } },
        "rf": { "voltageMV": 6, "harmonicNumber": 128, "cavity": "BPM", "voltages": [{ "pv": "V1" }, { "pv": "V2", "scale": 0.001 }] },
        "lifetime": { "bunchCurrentMa": 2, "bunches": 100, "emittanceYPm": 100, "emittanceY": { "pv": "EY" }, "gasHours": 400,
            "measured": { "pv": "TAU" } },
        "injection": { "offsetMm": -5, "emittanceXNm": 40, "emittanceYNm": 4, "energySpread": 0.001, "lengthMm": 15, "particles": 64,
            "turns": 64 },
        "tracking": { "turns": 128 }, "momenta": [0]
        """;

    [Fact]
    public void A_silent_site_lacks_them_quietly_and_a_half_filled_one_is_warned()
    {
        using var small = new SmallSite(Channels);
        var silent = small.Load();
        Assert.Equal("set rf.voltageMV and rf.harmonicNumber", silent.Beam.LacksLifetime);
        Assert.Empty(silent.Warnings);

        var half = small.Load("--rf:voltageMV=6", "--rf:harmonicNumber=128", "--lifetime:bunchCurrentMa=1");
        Assert.Null(half.Beam.LacksRf);
        Assert.Contains(
            half.Warnings, warning => warning.EndsWith("there will be no lifetime: set lifetime.emittanceYPm", StringComparison.Ordinal));
    }

    [Fact]
    public void A_files_own_RF_counts_unless_it_holds_no_beam_or_is_turned_off()
    {
        using var small = new SmallSite(Channels);
        Assert.Null(With(6e6).Beam.LacksRf);
        Assert.Equal("rf.enabled is false", With(6e6, "--rf:enabled=false").Beam.LacksRf);
        Assert.StartsWith("with the lattice's own RF, an RF voltage of 0.2 MV cannot hold", With(2e5).Beam.LacksRf);

        Site With(double voltageV, params string[] flags)
        {
            small.Folder.Write("ring.lte", $"{SmallSite.Lattice}C: RFCA, VOLT={voltageV}, FREQ=484513063\nALL: LINE=(RING, C)\n");
            return small.Load(flags);
        }
    }

    [Theory]
    [InlineData("--rf:cavity=BMP", "rf.cavity: the lattice has no element 'BMP'; did you mean")]
    [InlineData("--injection:point=SEPTUM", "injection.point: the lattice has no element 'SEPTUM'")]
    [InlineData("--injection:beta=3", "'injection.beta' takes two numbers, not 1")]
    [InlineData("--injection:energySpread=0.1", "must be from 0 to 0.05")]
    [InlineData("--lifetime:bunches=100", "lifetime.bunches needs beam.current.pv")]
    [InlineData("--rf:voltages:0:scale=2", "each of rf.voltages needs its pv")]
    public void A_wrong_key_is_named(string flag, string message)
    {
        using var small = new SmallSite(Channels);
        Assert.Contains(message, small.Refusal(flag));
    }

    [Fact]
    public void PVs_are_scaled_and_summed_and_a_fault_falls_back_on_the_design_with_a_doubt()
    {
        using var small = new SmallSite(Channels, Keys);
        var site = small.Load();
        Assert.Equal(new Sourced(6), Read().VoltageMV);
        Assert.Equal(new Sourced(4.5), Read(("V1", Reading.Good(2)), ("V2", Reading.Good(2500))).VoltageMV);
        Assert.Equal(new Sourced(3), Read(("V1", Reading.Good(-0.002))).VoltageMV);
        Assert.Equal((5, true), Doubted(Read(("V1", new(2, Quality.Disconnected))).VoltageMV, "V1) is disconnected"));
        Assert.Equal((6, true), Doubted(Read(("V1", Reading.Good(3e6))).VoltageMV, "reads 3E+06, which cannot be"));
        Assert.Equal(new StoredBunch(3e-3, 2e-11), Read(("DCCT", Reading.Good(300)), ("EY", Reading.Good(20))).Bunch);
        Assert.Equal((100, true), Doubted(Read(("EY", new(7, Quality.Invalid))).EmittanceYPm, "is INVALID, so the design value is used"));
        Assert.Equal(new Sourced(100), Read(("DCCT", Reading.Good(0)), ("EY", new(7, Quality.Invalid))).EmittanceYPm);
        Assert.Null(Read(("TAU", new(7, Quality.Disconnected))).MeasuredHours);
        Assert.Equal(80, Read().WithGas(100), 1e-9);
        Assert.Empty(new RingModel(site).Build(State(("V1", Reading.Missing), ("EY", Reading.Missing))).Problems);

        MachineState State(params (string Pv, Reading Reading)[] readings) =>
            readings.Aggregate(MachineState.Design(site), (state, one) => state.With(site.Find(one.Pv)!.Index, one.Reading));

        BeamReadings Read(params (string Pv, Reading Reading)[] readings) => new(site, State(readings));

        static (double?, bool?) Doubted(Sourced sourced, string words) =>
            (sourced.Value, sourced.Doubt?.Contains(words, StringComparison.Ordinal));
    }

    [Fact]
    public void The_simulators_lifetime_follows_its_RF_voltage_after_a_lag()
    {
        using var small = new SmallSite(Channels, Keys);
        var site = small.Load();
        var (machine, lifetime) = (new VirtualMachine(site, quiet: true), site.Find("TAU")!.Index);
        var before = machine.Read(lifetime).Value;
        Assert.InRange(before, 1, 400);

        machine.Trigger(Scenario.RfSag);
        machine.Advance(TimeSpan.FromSeconds(0.1));
        Assert.Equal((1.5, 1500, before),
            (machine.Read(site.Find("V1")!.Index).Value, machine.Read(site.Find("V2")!.Index).Value, machine.Read(lifetime).Value));
        machine.Advance(TimeSpan.FromSeconds(2));
        Assert.InRange(machine.Read(lifetime).Value, 0.1, 0.9 * before);
    }
}
