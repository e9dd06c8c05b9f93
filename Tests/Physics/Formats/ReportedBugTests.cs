using Aia.Physics.Lattices;
using Aia.Physics.Optics;

namespace Aia.Tests.Physics.Formats;

/// <summary>Faults that users have reported against other codes. Those of orbit search and tracking are tested with the optics.</summary>
public sealed class ReportedBugTests
{
    [Fact] // atcollab/at#695
    public void A_magnet_with_both_K_and_PolynomB_loads_and_PolynomB_wins()
    {
        var file = Scratch.Read(
            "a.json", """{ "elements": [{ "FamName": "Q", "Length": 1, "Class": "Multipole", "K": 1, "PolynomB": [0, 2] }] }""");

        Assert.Equal(2, file.At("Q").Normal(1));
        file.HasNote("K disagrees with PolynomB");
    }

    [Fact] // atcollab/at#86
    public void A_magnet_that_was_saved_idle_acts_once_it_is_powered()
    {
        var idle = AtTests.Script("atsextupole('S',1e-9,0,'MaxOrder',0)").Lattice;

        Assert.Equal(-1e-4, RingOptics.Solve(idle.Map(element => element.WithNormal(2, 2))).Track(new(0.01, 0, 0, 0)).Px, 1e-12);
    }

    [Fact] // atcollab/at#111
    public void A_field_that_a_linear_pass_ignores_is_reported() =>
        AtTests.Script("atquadrupole('Q',1,1,'QuadLinearPass','PolynomB',[1e-4 1])")
            .HasNote("Q: all of PolynomB but the gradient is ignored");

    [Fact] // atcollab/at#169
    public void One_cell_times_its_periodicity_is_the_ring_written_out()
    {
        string[] cell =
            ["atquadrupole('F',0.3,1.5)", "atsbend('B',2,0.7853981633974483)", "atquadrupole('D',0.3,-1.5)", "atsextupole('S',1,0.2)"];

        var written = RingOptics.Solve(AtTests.Script([.. Enumerable.Repeat(cell, 8).SelectMany(calls => calls)]).Lattice, 0.01).Linear;

        Assert.NotNull(written);
        Assert.Equal(written, RingOptics.Solve(AtTests.Script(["atringparam('R',3e9,8)", .. cell]).Lattice, 0.01).Linear);
        Assert.Equal(written, RingOptics.Solve(AtTests.Script(cell).Lattice, 0.01).Linear);
    }

    [Theory] // atcollab/at#997
    [InlineData("a.madx", "m: multipole, k3l=5; r: line=(m);")]
    [InlineData("a.lte", "M: MULT, K3L=5\nR: LINE=(M)")]
    public void An_unknown_strength_is_an_error(string name, string text) =>
        Assert.Contains("has no strength K3L", Scratch.Refusal(name, text), StringComparison.OrdinalIgnoreCase);

    [Fact] // xsuite/xsuite#710
    public void A_multipole_has_as_many_terms_as_the_file_gives()
    {
        var file = Scratch.Read("a.madx", "m: multipole, knl={0,0,0,0,0,0,0,0,0,362880e12}; r: line=(m);");

        Assert.Equal(-1e-6, RingOptics.Solve(file.Lattice).Track(new(0.01, 0, 0, 0)).Px, 1e-18);
    }

    [Theory] // xsuite/xtrack#306
    [InlineData("a.lte", "Q: MULT, KNL=2, DX=1e-3, TILT=0.7853981633974483\nR: LINE=(Q)")]
    [InlineData("a.madx", "q: multipole, knl={0, 2}, dx=1e-3, tilt=pi/4; r: line=(q);")]
    [InlineData("a.m", "r={atthinmultipole('Q',[0 0],[0 2],'T1',[-1e-3 0 0 0 0 0],'T2',[1e-3 0 0 0 0 0],'R1',[C 0 C 0 0 0;0 C 0 C 0 0;-C 0 C 0 0 0;0 -C 0 C 0 0;0 0 0 0 1 0;0 0 0 0 0 1],'R2',[C 0 -C 0 0 0;0 C 0 -C 0 0;C 0 C 0 0 0;0 C 0 C 0 0;0 0 0 0 1 0;0 0 0 0 0 1])};")]
    public void A_magnet_is_shifted_and_then_rolled_about_its_own_axis(string name, string text)
    {
        var end =
            RingOptics.Solve(Scratch.Read(name, text.Replace("C", "0.707106781186548", StringComparison.Ordinal)).Lattice).Track(default);

        // At 45° the lens is skew, so a horizontal offset kicks only vertically.
        Assert.Equal(0, end.Px, 1e-15);
        Assert.Equal(2e-3, end.Py, 1e-15);
    }

    [Fact] // MethodicalAcceleratorDesign/MAD-X#710
    public void A_rectangular_bend_keeps_the_faces_that_it_was_given()
    {
        var bend = Scratch.Read("a.madx", "b: rbend, l=1, angle=0.25, e1=0.5, e2=-0.25; r: line=(b);").At("b");

        Assert.Equal((0.625, -0.125), (bend.Entrance.EdgeAngleRad, bend.Exit.EdgeAngleRad));
    }

    [Fact] // atcollab/at#637
    public void The_orbit_is_solved_once_and_carried_round_and_a_guess_is_accepted()
    {
        var ring = ModelRings.Fodo().WithCoupling();
        var orbit = RingOptics.Solve(ring).Orbit();

        var elsewhere = RingOptics.Solve(ring, start: 40, guess: orbit[39]).ClosedOrbitPoint!.Value;

        Assert.Equal(orbit[39].XM, elsewhere.XM, 1e-12);
        Assert.Equal(orbit[39].YM, elsewhere.YM, 1e-12);
    }

    [Fact] // atcollab/at#148
    public void The_edge_model_is_the_files_and_matters_off_momentum()
    {
        var (brown, soleil) = (Bend(1), Bend(2));

        Assert.Equal((EdgeModel.Brown, EdgeModel.Soleil), (brown.Elements[0].Entrance.EdgeModel, soleil.Elements[0].Entrance.EdgeModel));
        Assert.Equal(-0.2 * Math.Tan(0.1) * 1e-3, RingOptics.Solve(brown, 0.04).Track(new(0, 0, 1e-3, 0)).Py, 1e-15);
        Assert.Equal(-0.2 * Math.Tan(0.1) * 1e-3 / 1.04, RingOptics.Solve(soleil, 0.04).Track(new(0, 0, 1e-3, 0)).Py, 1e-15);

        static Lattice Bend(int model) => AtTests.Script($"atsbend('B',1,0.2,0,'EntranceAngle',0.1,'FringeBendEntrance',{model})").Lattice;
    }
}
