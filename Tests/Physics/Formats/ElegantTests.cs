using Aia.Physics.Formats;
using Aia.Physics.Lattices;

namespace Aia.Tests.Physics.Formats;

public sealed class ElegantTests
{
    [Fact]
    public void Names_keywords_and_continued_lines_follow_elegants_rules()
    {
        var file = Scratch.Read("a.lte", """
            % 0.5 dasin sto deg ! a comment
            "S1:q!": quadrupole, l="deg 100 /", K_1=2, group="not rpn"
            lon&
            ! between continued lines
            g: csben, l=1
            h: hkicker, kick=1e-3, calibration=2
            k: kick
            unused: lsrmdltr, inputfile="x.sdds", l="nonsense"
            a: line=("S1:q!", 2*(long, h), k)
            b: line=(a, a)
            use, a
            this is never read
            """);

        Assert.Equal("S1:q!@0 LONG@0.3 H@1.3 LONG@1.3 H@2.3 K@2.3", file.Layout());
        Assert.Equal(0.6, file.At("S1:q!").Normal(1), 1e-12);
        Assert.Equal(2e-3, file.At("H").HorizontalKickRad);
    }

    [Fact]
    public void Reflection_turns_a_bend_round()
    {
        var file = Scratch.Read(
            "a.lte", "B: CSBEND, L=1, ANGLE=0.1, E1=0.02, E2=0.03, HGAP=0.01, FINT2=0.7\nM: MARK\nH: LINE=(B, M)\nR: LINE=(-H)");

        Assert.Equal("M@0 B@0", file.Layout());
        Assert.Equal(
            (0.03, 0.7, 0.02, 0.5, 0.02),
            (file.At("B").Entrance.EdgeAngleRad, file.At("B").Entrance.FringeIntegral, file.At("B").Exit.EdgeAngleRad, file.At("B").Exit.FringeIntegral, file.At("B").Exit.FullGapM));
    }

    [Fact]
    public void Strengths_take_their_factors()
    {
        var file = Scratch.Read(
            "a.lte",
            "M: MULT, KNL=3, FACTOR=2\nB: CSBEND, L=2, ANGLE=0.1, K1=1, FSE=0.01\nS: KSEXT, L=0.5, B=0.2, BORE=0.04\nR: RBEN, L=2, ANGLE=-1, E1=0.1\nALL: LINE=(M, B, S, R)",
            new() { EnergyGeV = 2.99792458 });

        Assert.Equal(6, file.At("M").Normal(1));
        Assert.Equal([0.001, 2.02], file.At("B").NormalKnL[..2].Select(strength => Math.Round(strength, 12)));
        Assert.Equal(2 * 0.2 / 0.0016 / 10 * 0.5, file.At("S").Normal(2), 1e-9);
        Assert.Equal(
            (1 / Math.Sin(0.5), -0.4, -0.5), (file.At("R").LengthM, file.At("R").Entrance.EdgeAngleRad, file.At("R").Exit.EdgeAngleRad));
    }

    [Fact]
    public void A_MAXAMP_stays_in_force_and_a_collimator_does_not()
    {
        var file = Scratch.Read(
            "a.lte",
            "D: DRIF, L=1\nE: D\nP: MAXAMP, X_MAX=0.03, Y_MAX=0.01, ELLIPTICAL=1\nC: RCOL, X_MAX=0.02, OPEN_SIDE=+X\nR: LINE=(P, D, C, E)");

        Assert.Equal(new Aperture(-0.03, 0.03, -0.01, 0.01, Elliptical: true), file.At("E").Aperture);
        Assert.Equal((-0.02, double.PositiveInfinity), (file.At("C").Aperture!.MinXM, file.At("C").Aperture!.MaxXM));
    }

    [Fact]
    public void Included_files_are_read_and_listed()
    {
        using var folder = new TempFolder();
        folder.Write("parts/magnets.lte", "Q: KQUAD, L=1, K1=0.5, PITCH=1e-3\nRETURN\nQ: MARK");

        var file = LatticeFile.Read(folder.Write("ring.lte", "#include: parts/magnets.lte\nR: LINE=(Q)"), new());

        Assert.Equal((0.5, 2), (file.At("Q").Normal(1), file.Files.Length));
        file.HasNote("magnets.lte:1: Q: PITCH of KQUAD is ignored");
        file.HasNote("the total bend is 0.000000 rad");
    }

    [Theory]
    [InlineData("D: DRIF, L=2*3", "a.lte:1: D: L=2*3 is not a number: an expression must be quoted RPN")]
    [InlineData("D: DRIF, L=\"1 x +\"", "'x' is neither a stored variable nor an RPN function")]
    [InlineData("% 1 +\nD: DRIF", "a.lte:1: '+' lacks an operand")]
    [InlineData("D: DRIF\nD: MARK", "a.lte:2: D is already defined")]
    [InlineData("D: KS", "KS could be KSEXT or KSBEND")]
    [InlineData("E: DRIF", "a.lte:2: D in the line R is not defined")]
    [InlineData("D: GKICKMAP, L=1, INPUT_FILE=\"u.sdds\"", "a.lte:1: cannot model D (GKICKMAP)")]
    [InlineData("D: GFWIGGLER, L=1, B_MAX=2", "cannot model D (GFWIGGLER)")]
    [InlineData("D: QAUD, L=1", "cannot model D (QAUD)")]
    public void A_fault_is_named_with_its_line(string definition, string expected) =>
        Assert.Contains(expected, Scratch.Refusal("a.lte", $"{definition}\nR: LINE=(D)"));
}
