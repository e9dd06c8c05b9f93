using Aia.Service.Machine;
using Aia.Service.Sites;

namespace Aia.Tests.Service.Sites;

public sealed class BindingTests
{
    /// <summary>Bρ at 3 GeV and at 2.4 GeV, in T·m.</summary>
    private const double Rigidity3 = 10.00692271, Rigidity24 = 8.00553810;

    private const string Curves = "element,current_A,integrated_strength\nQF,100,0.7\nQF,0,0\nQF,50,0.4\nQF,150,0.8\n";

    [Theory]
    [InlineData("scale\nQF,K1L,I,0.005", 0.005 * 75)]
    [InlineData("scale,offset\nQF,K1L,I,0.005,5", 0.005 * 70)]
    [InlineData("scale\nqf,k1,I,0.02", 0.02 * 75 * 0.3)]
    [InlineData("polynomial\nQF,K1L,I,0.1 0.004 1e-5", 0.1 + 0.3 + 0.05625)]
    [InlineData("scale\nQF,K1L,I,", 0.55)]
    [InlineData("scale,curve\nQ?,K1L,I,-1,QF", -0.55)]
    [InlineData("interpolation\nQF,K1L,I,cubic", 0.574107142857)] // Hermite, with the harmonic-mean slopes 0.048/7 and 0.003.
    [InlineData("scale,field\nQF,K1,I,0.2,yes", 15 * 0.3 / Rigidity3)]
    public void A_current_becomes_a_strength_on_every_magnet_in_series(string rest, double expectedK1L)
    {
        using var small = new SmallSite($"element,quantity,readback_pv,{rest}\n", excitation: Curves);

        var magnets = small.Elements("QF", ("I", 75));

        Assert.Equal(12, magnets.Length);
        Assert.All(magnets, magnet => Assert.Equal(expectedK1L, magnet.Normal(1), 1e-9));
    }

    [Fact]
    public void A_field_is_divided_by_the_rigidity_of_the_energy_PV()
    {
        using var small = new SmallSite(
            "element,quantity,readback_pv,scale,field\nQF,K1L,I,0.05,yes\nQD,K1L,K,1,no\n",
            """ "beam": { "energy": { "pv": "MEV", "scale": 1e-3 } } """);

        Assert.Equal(5 / Rigidity24, small.Elements("QF", ("I", 100), ("MEV", 2400))[0].Normal(1), 1e-8);
        Assert.Equal(-0.538, small.Elements("QD", ("MEV", 2400))[0].Normal(1), 1e-12);
        Assert.Equal(
            (ProblemKind.Implausible, true),
            small.At(("MEV", 2.4)).Problems.Select(problem => (problem.Kind, problem.Invalidates)).Single());
    }

    [Fact]
    public void Windings_of_one_magnet_add_and_an_idle_one_takes_effect()
    {
        using var small = new SmallSite("""
            element,quantity,readback_pv,scale,winding
            SF,K2L,MAIN,0.01,
            SF#2,K2L,TRIM,0.002,trim
            SF#2,K1SL,SKEW,0.001,
            SF#2,HKICK,H,1e-5,
            SF#2,K3L,OCT,3,
            B#1,ANGLE,BEND,0.001,
            """);
        (string, double)[] values = [("MAIN", 50), ("TRIM", 10), ("SKEW", 2), ("H", 3), ("OCT", 4), ("BEND", 262)];

        var sextupoles = small.Elements("SF", values);

        Assert.Equal([0.5, 0.52, 0.5], sextupoles[..3].Select(magnet => Math.Round(magnet.Normal(2), 12)));
        Assert.Equal((0.002, 3e-5, 12), (sextupoles[1].Skew(1), Math.Round(sextupoles[1].HorizontalKickRad, 12), sextupoles[1].Normal(3)));
        Assert.Equal(0.262 - (Math.Tau / 24), small.Elements("B", values)[0].Normal(0), 1e-12);
        Assert.Equal([60, 0], small.Load().Inputs[..2].Select(input => Math.Round(input.DesignValue, 9)));
    }

    [Fact]
    public void The_relative_form_scales_the_calibrated_lattice()
    {
        using var small = new SmallSite(
            "element,quantity,setpoint_pv,readback_pv,scale\nQF,K1L,F:SP,F:RB,\nQD,K1L,D:SP,D:RB,\nCOR#1,HKICK,H:SP,H:RB,1e-5\n",
            """ "reference": "reference.csv" """,
            Curves);
        small.Folder.Write("reference.csv", "setpoint_pv,current_A\nF:SP,50\nD:RB,80\nH:SP,2\n");

        Assert.Equal(0.552, small.Elements("QF")[0].Normal(1), 1e-12);
        Assert.Equal(0.552 * 0.55 / 0.4, small.Elements("QF", ("F:RB", 75))[0].Normal(1), 1e-12);
        Assert.Equal(-0.538 * 82 / 80, small.Elements("QD", ("D:SP.VAL", 82))[0].Normal(1), 1e-12);
        Assert.Equal(1e-5, small.Elements("COR", ("H:RB", 3))[0].HorizontalKickRad, 1e-15);
    }

    [Fact]
    public void A_current_outside_its_curve_is_extrapolated_and_named()
    {
        using var small = new SmallSite("element,quantity,readback_pv,label\nQF,K1L,I,QF string\n", excitation: Curves);

        var problem = Assert.Single(small.At(("I", 160)).Problems);

        Assert.Equal("QF string (I) is at 160 A, outside its curve (0 to 150)", problem.Message);
        Assert.Equal(0.82, small.Elements("QF", ("I", 160))[0].Normal(1), 1e-12);
        Assert.Empty(small.At(("I", -0.001)).Problems);
    }

    [Fact]
    public void Deadbands_are_in_each_supplys_own_units()
    {
        using var small = new SmallSite(
            "element,quantity,readback_pv,scale,deadband\nQF,K1L,F,0.00552\nQD,K1L,D,-1,0.25\nCOR#1,VKICK,V,-1e-5\nBPM#1,X,X,1e-3\n",
            """ "deadbands": { "bpmUm": 20 }, "beam": { "current": { "pv": "DCCT" } } """);
        var site = small.Load();

        Assert.Equal([0.01, 0.25, 0.05, 0.02], site.Inputs[..4].Select(input => Math.Round(input.Deadband, 9)));
        Assert.Equal(
            [false, true, true, true],
            new[] { Reading.Good(100.009), Reading.Good(99.98), Reading.Good(double.NaN), new(100, Quality.Invalid) }.Select(Moved));
        Assert.False(site.Find("DCCT")!.Moved(Reading.Good(400), Reading.Good(300)));
        Assert.True(site.Find("DCCT")!.Moved(Reading.Good(0.51), Reading.Good(0.49)));
        Assert.False(small.Load("--orbit:mode=design").Find("X")!.Moved(Reading.Good(0), Reading.Missing));

        bool Moved(Reading to) => site.Inputs[0].Moved(Reading.Good(100), to);
    }

    [Fact]
    public void A_repeated_row_stands_for_many()
    {
        using var small = new SmallSite("element,repeat,quantity,readback_pv,scale\nQF#$(N),02..12/5,K1L,C$(N):QF,1\n");

        Assert.Equal(
            [("C02:QF", "QF#2"), ("C07:QF", "QF#7"), ("C12:QF", "QF#12")], small.Load().Inputs.Select(input => (input.Pv, input.Label)));
    }

    [Theory]
    [InlineData("QG,K1L,A,B,1", "channels.csv:3: the lattice has no element 'QG'; did you mean 'QF'?")]
    [InlineData("QD#13,K1L,A,B,1", "no element 'QD#13'")]
    [InlineData("QF#3,K1,A,B,1", "channels.csv:3: K1L of QF#3 is bound twice, here and on line 2")]
    [InlineData("QD,K1L,SP,B,1", "SP has another setpoint or readback on line 2")]
    [InlineData("QD,B1,A,B,1", "unknown quantity 'B1'")]
    [InlineData("QD,K1L,A,B,", "QD has no scale, polynomial or excitation curve")]
    [InlineData("QD,K1L,,,1", "give a setpoint_pv, a readback_pv or both")]
    [InlineData("QD,K1L,A B,,1", "'A B' is not a PV name")]
    [InlineData("COR,K1,A,B,1", "COR has no length, so it needs the integrated quantity K1L")]
    [InlineData("BPM,X,,B,1", "12 elements are named 'BPM'")]
    [InlineData("BPM#1,X,,B,", "a BPM needs a scale to metres")]
    [InlineData("BPM#1,X,,RB,1", "RB is already K1L of QF, on line 2")]
    public void A_faulty_row_is_named(string row, string expected)
    {
        using var small = new SmallSite($"element,quantity,setpoint_pv,readback_pv,scale\nQF,K1L,SP,RB,0.01\n{row}\n");
        Assert.Contains(expected, small.Refusal());
    }

    [Theory]
    [InlineData("QF,0,0", "excitation.csv:2: the curve of QF needs at least two points")]
    [InlineData("QF,0,0\nQF,10,2\nQF,20,1", "excitation.csv:4: the curve of QF is not monotonic")]
    [InlineData("QF,0,0\nQF,10,1\nQF,10,1.1", "excitation.csv:4: the curve of QF has another strength at 10 on line 3")]
    public void A_bad_curve_is_named(string points, string expected)
    {
        using var small = new SmallSite("element,quantity,readback_pv\nQF,K1L,I\n", excitation: $"element,current_A,strength\n{points}\n");
        Assert.Contains(expected, small.Refusal());
    }

    [Fact]
    public void A_misspelt_column_is_refused_and_a_foreign_one_is_noted()
    {
        using var misspelt = new SmallSite("element,quantity,readback_pv,scale,ofset\nQF,K1L,I,1,2\n");
        using var foreign = new SmallSite("element,quantity,readback_pv,scale,rack\nQF,K1L,I,1,2\n");

        Assert.Contains("channels.csv:1: unknown column 'ofset'; did you mean 'offset'?", misspelt.Refusal());
        Assert.Contains(foreign.Load().Warnings, warning => warning.EndsWith("the column 'rack' is ignored", StringComparison.Ordinal));
    }
}
