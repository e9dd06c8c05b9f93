using Aia.Physics.Optics;
using Aia.Service.Machine;
using Aia.Service.Simulation;
using Aia.Service.Sites;

namespace Aia.Tests.Service.Machine;

/// <summary>The model against the simulated machine, of which it sees only what the PVs would show.</summary>
public sealed class RingModelTests
{
    private static readonly Site Untrimmed =
        Site.Load(Site.BuiltInPath, "--tuneTrim:families=", "--simulator:gradientError=0", "--simulator:unmodelled=0");
    private static readonly RingModel Model = new(Untrimmed);

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void The_real_ring_follows_its_BPMs_through_a_bump_and_five_wild_ones(int seed)
    {
        var site = Site.Load(Repository.Shared("machines/nsls2/site.json"), $"--simulator:seed={seed}", "--simulator:gradientError=0");
        var (machine, model) = (new VirtualMachine(site, quiet: false), new RingModel(site));
        Run(machine, Scenario.OrbitBump);

        var sound = model.Build(machine.Snapshot());
        var wild = Enumerable.Range(0, 5).Select(_ => machine.Trigger(Scenario.WildBpm).Split(' ')[0]).Order().ToArray();
        var spoilt = model.Build(machine.Snapshot());

        Assert.Empty(sound.Problems);
        Assert.InRange(sound.Orbit!.Bpms.Max(bpm => bpm.MeasuredXM), 0.9e-3, 1.1e-3);
        Assert.Equal(wild, spoilt.Orbit!.Bpms.Where(bpm => bpm.Dropped).Select(bpm => bpm.Name).Order());
        Assert.All([sound, spoilt], ring =>
        {
            Assert.InRange(ring.Orbit!.ResidualRmsM, 0, 5e-6);
            Assert.InRange(MissRmsM(site, ring, machine), 0, 5e-6);
            AssertTunes(machine, ring, 1e-3);
        });
    }

    [Fact]
    public void Correctors_alone_predict_an_orbit_that_does_not_exist_and_the_design_mode_ignores_them()
    {
        var state = new VirtualMachine(Untrimmed, quiet: false).Snapshot().With(Rf, Reading.Good(499680595));

        Assert.InRange(OrbitRmsM("correctors"), 0.3e-3, 10e-3);
        Assert.InRange(OrbitRmsM("design"), 0, 1e-12);

        double OrbitRmsM(string mode)
        {
            var ring = new RingModel(Site.Load(Site.BuiltInPath, $"--orbit:mode={mode}", "--tuneTrim:families=")).Build(state);
            Assert.Null(ring.Orbit);
            return Math.Sqrt(RingOptics.Solve(ring.Lattice).Orbit().Average(point => (point.XM * point.XM) + (point.YM * point.YM)));
        }
    }

    [Fact]
    public void Broken_BPMs_are_dropped_by_name()
    {
        var machine = new VirtualMachine(Untrimmed, quiet: false);
        var stuck = machine.Trigger(Scenario.StuckBpm).Split(' ')[0];
        Run(machine, Scenario.OrbitBump);
        var state = machine.Snapshot()
            .With(Index("DEMO:C20:PH1:X"), new(7, Quality.Invalid))
            .With(Index("DEMO:C21:PM1A:Y"), new(0, Quality.Disconnected))
            .With(Index("DEMO:C22:PL1:X"), Reading.Good(double.NaN))
            .With(Index("DEMO:C23:PL2:Y"), Reading.Good(1e300));

        var ring = Model.Build(state);

        Assert.Equal([stuck, "PH1_20", "PM1A_21", "PL1_22", "PL2_23"], ring.Orbit!.Bpms.Where(bpm => bpm.Dropped).Select(bpm => bpm.Name));
        Assert.Equal(5, ring.Problems.Count(problem => !problem.Invalidates));
        Assert.Contains(ring.Problems, problem => problem.Message == "BPM PH1 X cell 20 (DEMO:C20:PH1:X) is INVALID");
        AssertTunes(machine, ring, 1e-3);
    }

    [Fact]
    public void A_BPM_offset_is_subtracted_and_an_excluded_BPM_is_never_heard_of()
    {
        using var small = new Sites.SmallSite(
            "element,repeat,quantity,readback_pv,scale,offset\nBPM#$(N),1..12,X,X$(N),1e-3,0.25\n",
            """ "orbit": { "exclude": ["BPM#4"] } """);

        var ring = small.At(("X1", 0.26), ("X4", 30));

        Assert.Empty(ring.Problems);
        Assert.Equal(10e-6, ring.Orbit!.Bpms[0].ModelXM, 1e-6);
        Assert.Equal(0, ring.Orbit.Bpms[1].ModelXM, 1e-6);
    }

    [Fact]
    public void With_no_beam_the_last_fit_is_held()
    {
        var machine = new VirtualMachine(Untrimmed, quiet: false);
        var withBeam = machine.Snapshot();
        Run(machine, Scenario.BeamLoss);

        var lost = Model.Follow(Model.Follow(withBeam, machine.Snapshot()), machine.Snapshot());

        var (held, unfitted) = (Model.Build(lost), Model.Build(lost with { FitFrom = null }));
        Assert.True(held.Orbit!.Held);
        Assert.Equal(
            Model.Build(withBeam).Lattice.Elements.Select(element => element.ShiftXM),
            held.Lattice.Elements.Select(element => element.ShiftXM));
        Assert.StartsWith("no beam: the fit of ", Assert.Single(held.Problems).Message);
        Assert.Equal("no beam: the design orbit is assumed", Assert.Single(unfitted.Problems).Message);
        Run(machine, Scenario.Restore);
        Assert.Null(Model.Follow(lost, machine.Snapshot()).FitFrom);
    }

    [Fact]
    public void A_what_if_on_a_corrector_foretells_the_orbit()
    {
        var machine = new VirtualMachine(Untrimmed, quiet: false);
        var (before, corrector) = (machine.Snapshot(), Index("DEMO:C05:CH1:H:I-SP"));
        var value = before[corrector].Value + 0.5;

        var foretold = Model.Build(before.WhatIf([(corrector, value)]));

        machine.Set(corrector, value);
        machine.Advance(TimeSpan.FromSeconds(5));
        Assert.InRange(MissRmsM(Untrimmed, Model.Build(before), machine), 100e-6, 1e-3);
        Assert.InRange(MissRmsM(Untrimmed, foretold, machine), 0, 5e-6);
    }

    [Fact]
    public void A_result_does_not_depend_on_what_the_model_saw_before()
    {
        var machine = new VirtualMachine(Untrimmed, quiet: false);
        Model.Build(machine.Snapshot());
        Run(machine, Scenario.OrbitBump);
        var state = machine.Snapshot();

        Assert.Equal(
            RingOptics.Solve(new RingModel(Untrimmed).Build(state).Lattice).Linear, RingOptics.Solve(Model.Build(state).Lattice).Linear);
    }

    [Fact]
    public void The_fit_holds_far_from_the_design_tunes()
    {
        var machine = new VirtualMachine(Untrimmed, quiet: false);
        foreach (var input in Untrimmed.Inputs.Where(input => input.Pv.Contains(":QH2:", StringComparison.Ordinal)))
        {
            machine.Set(input.Index, input.DesignValue * 0.9968);
        }

        Run(machine, Scenario.OrbitBump);

        var ring = Model.Build(machine.Snapshot());
        Assert.InRange(machine.TrueOptics.Linear!.Tune.X, 33.03, 33.12);
        Assert.InRange(MissRmsM(Untrimmed, ring, machine), 0, 5e-6);
        Assert.Empty(ring.Problems);
    }

    [Fact]
    public void The_trim_takes_up_hidden_gradient_errors()
    {
        var site = Site.Load(Site.BuiltInPath, "--simulator:gradientError=1e-3", "--simulator:noise=0");
        var (machine, model) = (new VirtualMachine(site, quiet: false), new RingModel(site));
        var state = machine.Snapshot();

        var ring = model.Build(state);

        AssertTunes(machine, ring, 1e-5);
        Assert.All(ring.Trims, trim => Assert.InRange(Math.Abs(trim.RelativeChange), 1e-7, 2e-3));
        Assert.Contains(
            "cannot be trimmed", Assert.Single(model.Build(state.With(Index("DEMO:TUNE:X"), Reading.Good(0.4))).Problems).Message);
    }

    [Fact]
    public void The_RF_frequency_gives_the_momentum()
    {
        var machine = new VirtualMachine(Untrimmed, quiet: true);
        machine.Set(Rf, 499680595 + 200);
        machine.Advance(TimeSpan.FromSeconds(1));

        var ring = Model.Build(machine.Snapshot());

        // NSLS-II's published momentum compaction is 3.63e-4.
        Assert.Equal(-200 / 499680595.0 / 3.63e-4, ring.Delta, 1e-5);
        AssertTunes(machine, ring, 5e-5);
        Assert.InRange(ring.Lattice.Elements.Max(element => Math.Abs(element.ShiftXM)), 0, 1e-6);
    }

    [Theory]
    [InlineData(0, double.NaN, "has no value", 1)]
    [InlineData(1, double.PositiveInfinity, "reads Infinity", 1)]
    [InlineData(2, 0, "is disconnected", 0)]
    [InlineData(3, 0, "is INVALID", 1)]
    public void A_supply_that_cannot_be_read_invalidates_the_ring(int quality, double value, string predicate, double shareOfDesign)
    {
        var element = Untrimmed.Lattice.Elements.Index().First(at => at.Item.Name == "SH1_01");

        var ring = Model.Build(MachineState.Design(Untrimmed).With(Index("DEMO:P1:SH1:I-RB"), new(value, (Quality)quality)));

        var problem = Assert.Single(ring.Problems);
        Assert.Equal(($"SH1 cells 1-6 (DEMO:P1:SH1:I-RB) {predicate}", true), (problem.Message, problem.Invalidates));
        Assert.Equal(shareOfDesign * element.Item.Normal(2), ring.Lattice.Elements[element.Index].Normal(2), 1e-12);
    }

    [Fact]
    public void A_tripped_supply_disagrees_with_its_setpoint()
    {
        var machine = new VirtualMachine(Untrimmed, quiet: false);
        Run(machine, Scenario.SupplyTrip);

        var problem = Assert.Single(Model.Build(machine.Snapshot()).Problems);

        Assert.Equal((machine.ExampleSupply, ProblemKind.Mismatch), (problem.Input, problem.Kind));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1e4)]
    [InlineData(-1e300)]
    public void Absurd_settings_give_a_ring_that_is_merely_unstable(double value)
    {
        var quadrupoles = Untrimmed.Inputs.Where(input => input.Pv.Contains(":QL2:", StringComparison.Ordinal));
        var state = quadrupoles.Aggregate(MachineState.Design(Untrimmed), (all, input) => all.With(input.Index, Reading.Good(value)));

        Assert.NotEqual(MotionStatus.Stable, RingOptics.Solve(Model.Build(state).Lattice).Status);
    }

    private static int Rf => Index("DEMO:RF:FREQ");

    private static int Index(string pv) => Untrimmed.Find(pv)!.Index;

    private static void Run(VirtualMachine machine, Scenario scenario)
    {
        machine.Trigger(scenario);
        machine.Advance(TimeSpan.FromSeconds(5));
    }

    /// <summary>Between the modelled and the true orbit, at the BPMs that were not dropped.</summary>
    private static double MissRmsM(Site site, ModelledRing ring, VirtualMachine machine)
    {
        var (model, truth) = (RingOptics.Solve(ring.Lattice).Orbit(), machine.TrueOptics.Orbit());
        var used = site.Bpms.Where((_, at) => !ring.Orbit!.Bpms[at].Dropped).Select(bpm => bpm.Element);
        return Math.Sqrt(used.Average(at => (Math.Pow(model[at].XM - truth[at].XM, 2) + Math.Pow(model[at].YM - truth[at].YM, 2)) / 2));
    }

    private static void AssertTunes(VirtualMachine machine, ModelledRing ring, double tolerance)
    {
        var (truth, model) = (machine.TrueOptics.Linear!.Tune, RingOptics.Solve(ring.Lattice).Linear!.Tune);
        Assert.Equal(truth.X, model.X, tolerance);
        Assert.Equal(truth.Y, model.Y, tolerance);
    }
}
