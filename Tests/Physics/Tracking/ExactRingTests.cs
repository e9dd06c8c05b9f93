using Aia.Physics.Lattices;
using Aia.Physics.Optics;
using Aia.Tests.Physics.Formats;

namespace Aia.Tests.Physics.Tracking;

/// <summary>A small ring with strong combined-function bends. The expected values are pyAT's (da14bae3, 200 steps; its exact
/// passes need wide differences for the chromaticity, δ = ±3e-4).</summary>
public sealed class ExactRingTests
{
    private const string SecondOrder =
        "'BndMPoleSymplectic4E2Pass','FullGap',0.05,'FringeInt1',0.5,'FringeInt2',0.4,'H1',0.2,'H2',-0.1";

    private static Lattice Exact => Ring("'ExactSectorBendPass','gK',0.025").WithExactHamiltonian();

    [Fact]
    public void E2_bends_give_the_chromaticity_of_AT() => HasOptics(Ring(SecondOrder), new(0.66989076, 0.98763958), new(4.71853, -4.02648));

    [Fact]
    public void Exact_passes_give_the_chromaticity_of_AT() => HasOptics(Exact, new(0.66989125, 0.98399369), new(5.29547, -4.54170));

    [Fact]
    public void A_particle_of_large_amplitude_goes_round_as_in_AT()
    {
        var end = RingOptics.Solve(Exact, delta: 0.02).Track(new(0.02, 0.005, 0.01, -0.002));

        double[] expected = [0.056208206787, 0.00941470184, 0.006105671286, 0.002354362799];
        Assert.All(Enumerable.Range(0, 4), i => Assert.Equal(expected[i], end.Vector[i], 1e-6));
    }

    [Fact]
    public void A_note_says_where_the_small_angle_chromaticity_is_not_the_exact_one()
    {
        var small = Ring("'BndMPoleSymplectic4Pass','FullGap',0.05,'FringeInt1',0.5,'FringeInt2',0.5");
        var large = ModelRings.Fodo()
            .Map(element => element with { BendAngleRad = element.BendAngleRad / 100, Entrance = Face.Plain, Exit = Face.Plain });

        Assert.Contains("to 5.30, -4.54; see the option", SmallAngleError.Note(small, "the option"));
        Assert.Null(SmallAngleError.Note(Exact, ""));
        Assert.Equal(MotionStatus.Stable, RingOptics.Solve(large).Status);
        Assert.Null(SmallAngleError.Note(large, ""));
    }

    private static Lattice Ring(string bendPass)
    {
        const string Drift = "atdrift('D',0.4)";
        var bend = $"atsbend('B',1,0.39269908169872414,{bendPass},'PolynomB',[0 -0.05 0.1],'EntranceAngle',0.1,'ExitAngle',0.05)";
        return AtTests.Script(
            "atquadrupole('QF',0.3,1.6)", Drift, "atsextupole('SF',0.1,2)", Drift, bend, Drift,
            "atquadrupole('QD',0.3,-1.6)", Drift, bend, Drift).Lattice;
    }

    private static void HasOptics(Lattice ring, PlanePair tune, PlanePair chromaticity)
    {
        var optics = RingOptics.Solve(ring);
        var found = Dispersion.FirstOrder(optics)!.Value.Chromaticity;
        Assert.Equal(tune.X, optics.Modes!.FractionalTune.X, 1e-6);
        Assert.Equal(tune.Y, optics.Modes.FractionalTune.Y, 1e-6);
        Assert.Equal(chromaticity.X, found.X, 0.005);
        Assert.Equal(chromaticity.Y, found.Y, 0.005);
    }
}
