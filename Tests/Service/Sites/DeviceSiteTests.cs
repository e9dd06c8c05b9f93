using System.Text.Json.Nodes;
using Aia.Physics.Optics;
using Aia.Service.Machine;
using Aia.Service.Pipeline;
using Aia.Service.Simulation;
using Aia.Service.Sites;
using Aia.Service.Stages;
using static Aia.Tests.Physics.Devices.ModelMaps;

namespace Aia.Tests.Service.Sites;

public class DeviceSiteTests
{
    private const string Header = "element,quantity,setpoint_pv,readback_pv,scale\n", Gap = "D#1,GAP,GAP:SP,GAP:RB,0.001\n";
    private const string Maps = "element,gap_mm,file\nD#1,10,strong.txt\nD#1,20,weak.txt\n";
    private const string Phased = "Element;Gap (mm);Phase (mm);File\nD#1;10;0;strong.txt\nD#1;10;20;weak.txt\n";

    /// <summary>The drift is a fifth as long as the maps.</summary>
    private static readonly double Strong = FocusY(1) / 5;

    [Fact]
    public void A_gap_puts_the_device_in_the_drifts_place_and_is_open_by_design()
    {
        using var small = With(Gap, Maps);
        var gap = small.Load().Find("GAP:SP")!;

        Assert.Null(small.At().Lattice.Elements[1].Device);
        Assert.Null(small.At(("GAP:RB", gap.DesignValue - 1)).Lattice.Elements[1].Device);
        Assert.Equal(1, Focusing(small.At(("GAP:RB", 10))) / Strong, 2e-3);
        Assert.Equal(0.5, Focusing(small.At(("GAP:RB", 15))) / Strong, 2e-3);
        Assert.Equal(("D#1", "mm", 70.0, true), (gap.Label, gap.Unit, gap.DesignValue, gap.IsSetting));
        Assert.Equal((false, true), (gap.Moved(Reading.Good(15), Reading.Good(15.019)), gap.Moved(Reading.Good(15), Reading.Good(15.021))));
        Assert.Equal(("closed to 15 mm", "opened to 40 mm"), (gap.GapMove(60, 15), gap.GapMove(15, 40)));
    }

    [Fact]
    public void The_kicks_follow_the_phase_and_the_energy()
    {
        using var small = With($"{Gap}D#1,PHASE,,PHASE,1e-6\n", Phased, """ "beam": { "energy": { "pv": "E" } } """);

        Assert.Equal(0.625, Focusing(small.At(("GAP:RB", 10), ("PHASE", -10_000))) / Strong, 2e-3);
        Assert.Equal(4, Focusing(small.At(("GAP:RB", 10), ("E", 1.5))) / Strong, 8e-3);
    }

    [Theory]
    [InlineData(9.99, 0, null, false)]
    [InlineData(9, 0, "D#1 (GAP:RB) is at 9 mm, below its narrowest kick map (10 mm)", false)]
    [InlineData(0, 0, "D#1 (GAP:RB) is at 0 mm, far below its narrowest kick map (10 mm)", true)]
    [InlineData(12, 25, "D#1 phase (PHASE) is at 25 mm, outside its kick maps (-20 to 20 mm)", false)]
    [InlineData(500, 25, null, false)]
    public void A_position_that_no_map_covers_is_named(double gapMm, double phaseMm, string? expected, bool invalidates)
    {
        using var small = With($"{Gap}D#1,PHASE,,PHASE,0.001\n", Phased);

        var problem = small.At(("GAP:RB", gapMm), ("PHASE", phaseMm)).Problems.SingleOrDefault();

        Assert.Equal((expected, invalidates), (problem?.Message, problem?.Invalidates ?? false));
    }

    [Fact]
    public void A_lost_gap_invalidates_the_result_but_one_that_is_on_its_way_does_not()
    {
        using var small = With(Gap, Maps);
        var site = small.Load();
        var moving = MachineState.Design(site).With(0, Reading.Good(30)) with { Setpoints = [10] };

        Assert.Empty(new RingModel(site).Build(moving).Problems);
        Assert.True(new RingModel(site).Build(moving.With(0, new(30, Quality.Disconnected))).Problems.Single().Invalidates);
    }

    [Fact]
    public void A_device_that_the_lattice_has_closed_is_designed_closed_and_can_open()
    {
        using var small = With("U,GAP,,GAP,0.001\n", Maps.Replace("D#1", "U", StringComparison.Ordinal));
        var device = "U: UKICKMAP, L=0.4, N_KICKS=9, INPUT_FILE=\"weak.txt\"\n";
        small.Folder.Write("ring.lte", device + SmallSite.Lattice.Replace("(QF, D,", "(QF, U,", StringComparison.Ordinal));

        Assert.Equal(20, small.Load().Find("GAP")!.DesignValue);
        Assert.Equal(0.25, Focusing(small.At()) / Strong, 2e-3);
        Assert.Null(small.At(("GAP", 100)).Lattice.Elements[1].Device);
    }

    [Theory]
    [InlineData("D#1,GAP,,GAP,\n", Maps, "channels.csv:2: a GAP needs a scale to metres")]
    [InlineData("D#2,GAP,,GAP,1\n", Maps, "channels.csv:2: D#2 has no kick map")]
    [InlineData(Gap + "D#1,GAP,,OTHER,1\n", Maps, "channels.csv:3: GAP of D#1 is bound twice")]
    [InlineData(Gap + "QF,K1L,GAP:SP,GAP:RB,1\n", Maps, "channels.csv:3: GAP:RB is already GAP of D#1")]
    [InlineData("D#1,PHASE,,PHASE,1\n", Maps, "maps.csv:2: D#1 has maps for several gaps, but no channel gives its GAP")]
    [InlineData("QF#1,GAP,,GAP,1\n", "element,gap_mm,file\nQF#1,10,weak.txt\n", "maps.csv:2: a device takes the place of a drift")]
    [InlineData(Gap, Maps + "D#1,20,strong.txt\n", "maps.csv:4: D#1 has a map for this gap and phase on line 3")]
    [InlineData(Gap, Maps + "D#1,0.03,strong.txt\n", "maps.csv:4: the gap must be from 0.5 to 1000 mm")]
    [InlineData(Gap, Maps + "D#1,30,absent.txt\n", "maps.csv:4: the kick map")]
    [InlineData(Gap, Maps + "D#1,30,ring.lte\n", "ring.lte:1: expected the length")]
    [InlineData(Gap, Maps + "U,30,weak.txt\n", "maps.csv:4: the lattice has no element 'U'")]
    [InlineData(Gap, "element,gap_mm,phase,file\n", "maps.csv:1: the column 'phase' must be named phase_mm")]
    public void A_faulty_device_is_refused_with_its_line(string channels, string maps, string expected)
    {
        using var small = With(channels, maps);

        Assert.Contains(expected, small.Refusal());
    }

    [Fact]
    public void Doubtful_tables_are_warned_of_and_a_changed_map_changes_the_identity()
    {
        using var small = With(Gap, $"{Phased}D#1;20;20;strong.txt\nD#2;10;0;weak.txt\n");
        var site = small.Load();
        small.Folder.Write("weak.txt", Radia(Halbach(0.4)));

        var warnings = string.Join('\n', site.Warnings);

        Assert.Contains("no channel gives the PHASE of D#1, so it is taken as 0 mm", warnings);
        Assert.Contains("the kicks of D#1 are stronger at a wider gap", warnings);
        Assert.Contains("no channel gives the GAP of D#2", warnings);
        Assert.Contains(small.Folder.PathOf("weak.txt"), site.Files);
        Assert.NotEqual(site.Identity, small.Load().Identity);
    }

    [Fact]
    public void The_demos_scenario_closes_its_wiggler_and_the_model_follows_the_simulated_tune()
    {
        var site = Site.Load(Site.BuiltInPath);
        var machine = new VirtualMachine(site, quiet: true);
        var open = machine.TrueOptics.Modes!.FractionalTune.Y;

        var message = machine.Trigger(Scenario.CloseGap);
        machine.Advance(TimeSpan.FromSeconds(1));

        // Δν = β̄L/8πρ², for 4.65 m at 1.8 T, where β̄ is 5.5 m.
        var ring = new RingModel(site).Build(machine.Snapshot());
        Assert.Equal("DW cell 08 (DEMO:C08:DW:GAP-SP) closes to 15 mm.", message);
        Assert.Equal(0.033, machine.TrueOptics.Modes!.FractionalTune.Y - open, 0.005);
        Assert.Empty(ring.Problems);
        Assert.All(ring.Trims, trim => Assert.Equal(0, trim.RelativeChange, 1e-6));
    }

    [Fact]
    public void A_closed_gap_is_ranked_in_an_operators_words()
    {
        using var small = With(Gap, Maps);
        var site = small.Load();
        var open = MachineState.Design(site);

        var ranking = new Calculator(site).Rank(open, open.With(0, Reading.Good(15)), mostTried: 1, TestContext.Current.CancellationToken);

        Assert.StartsWith("D#1 closed to 15 mm (GAP:SP, from 70): aperture", ranking.Lines().Single());
    }

    [Theory]
    [InlineData(false, 0.02)]
    [InlineData(true, 0.06)]
    public void The_real_wigglers_shift_the_tune_as_in_pyAT(bool without30Mm, double tolerance)
    {
        var folder = Repository.Shared("machines/nsls2/wigglers");
        using var scratch = new TempFolder();
        var rows = File.ReadLines(Path.Combine(folder, "kickmaps.csv"))
            .Where(row => !(without30Mm && row.Contains(",30,", StringComparison.Ordinal)));
        var table = scratch.Write("maps.csv", string.Join('\n', rows).Replace("../", $"{folder}/../", StringComparison.Ordinal));
        var site = Site.Load(folder, $"--kickMaps={table}");
        var (model, design) = (new RingModel(site), MachineState.Design(site));
        var open = TuneY(design);

        foreach (var (gapMm, shifts) in JsonNode.Parse(File.ReadAllText(Path.Combine(folder, "gaps.reference.json")))!["gapMm"]!.AsObject())
        {
            foreach (var (cells, expected) in shifts!.AsObject())
            {
                var gaps = site.Inputs.Where(input => input.IsDevice && cells.Contains(input.Pv[3..6], StringComparison.Ordinal));
                var state = gaps.Aggregate(design, (all, gap) => all.With(gap.Index, Reading.Good(double.Parse(gapMm, provider: null))));
                Assert.Equal(1, (TuneY(state) - open) / (double)expected!["tuneShift"]![1]!, tolerance);
            }
        }

        double TuneY(MachineState state) => RingOptics.Solve(model.Build(state).Lattice).Modes!.FractionalTune.Y;
    }

    private static double Focusing(ModelledRing ring) => ring.Lattice.Elements[1].Device!.SecondOrder.Linear.FocusY;

    private static SmallSite With(string channels, string maps, string keys = "")
    {
        var small = new SmallSite(Header + channels, $"\"kickMaps\": \"maps.csv\", {keys}");
        small.Folder.Write("maps.csv", maps);
        small.Folder.Write("strong.txt", Radia(Halbach(1)));
        small.Folder.Write("weak.txt", Radia(Halbach(0.5)));
        return small;
    }
}
