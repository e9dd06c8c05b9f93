using Aia.Physics.Formats;
using Aia.Physics.Lattices;
using Aia.Physics.Optics;

namespace Aia.Tests.Physics.Formats;

public sealed class MadxTests
{
    private const string Parts = "a: marker; b: quadrupole, l=1; c: sextupole, l=2;\n";

    [Theory]
    [InlineData("x=1; k=x; x=2;", 1)]
    [InlineData("x=1; k:=x; x=2;", 2)]
    [InlineData("const real K = -2^2 + 3*-1 - 8/2/2; // comment", -9)]
    [InlineData("k = 180*raddeg/pi + sqrt(abs(-4)) + 1.5D1 + .5e-1;", 18.05)]
    [InlineData("p: sextupole, k2=3; k := p->k2; p, k2=4; p->k2 = p->k2 + 1;", 5)]
    [InlineData("beam, particle=proton, pc=3; beam, energy=5; k = beam->energy - beam->mass + pmass;", 5)]
    [InlineData("if (1 > 2) { k=1; } elseif (1 == 1 && 2 <> 3) { k=2; } else { k=3; }", 2)]
    [InlineData("set(n, v): macro = { kn = v; }; i=7; exec, set($i, 2+1); k = k7;", 3)]
    [InlineData("k=1; match, sequence=r; vary, name=k; k=9; lmdif; endmatch; t = table(summ, q1); if (t > 0) { k=8; }", 1)]
    [InlineData("k = 1/0 + never.set;", 0)]
    public void Expressions_mean_what_they_do_in_MAD_X(string statements, double expected) =>
        Assert.Equal(expected, Scratch.Read("a.madx", $"q: quadrupole, l=1, k1:=k;\n{statements}\nr: line=(q);").At("q").Normal(1), 1e-12);

    [Fact]
    public void A_child_copies_its_parent_but_deferred_attributes_stay_live()
    {
        var file = Scratch.Read("a.madx", "p: quadrupole, l=1, k1:=k; c: p; p, l=2; k=3; r: line=(p, c);");

        Assert.Equal((6, 3), (file.At("p").Normal(1), file.At("c").Normal(1)));
    }

    [Theory]
    [InlineData("s: sequence, l=10; b, at=2; c, at=5; endsequence;", "b@1.5 c@4")]
    [InlineData("s: sequence, l=10, refer=exit; b, at=2; d: b, at=5; endsequence;", "b@1 d@4")]
    [InlineData("s: sequence, l=10, refer=entry; b, at=2; c, at=1, from=b; endsequence;", "b@2 c@3.5")]
    [InlineData("i: sequence, l=4; b, at=1; endsequence; s: sequence, l=10; i, at=2; i, at=8; endsequence;", "b@0.5 b@6.5")]
    [InlineData("i: sequence, l=4, refpos=b; b, at=1; endsequence; s: sequence, l=10; i, at=5; endsequence;", "b@4.5")]
    [InlineData("h: line=(a, b, c); w(x): line=(x, -h); s: line=(2*b, w(c));", "b@0 b@1 c@2 c@4 b@6 a@7")]
    [InlineData("s: line=(b); t: line=(c); use, period=s;", "b@0")]
    public void Elements_stand_where_MAD_X_puts_them(string text, string expected) =>
        Assert.Equal(expected, Scratch.Read("a.madx", Parts + text).Layout());

    [Theory]
    [InlineData("install, element=d, class=b, at=2, from=a;", "b@1.5 a@3 d@4.5 c@7")]
    [InlineData("move, element=b, by=3; remove, element=a;", "b@4.5 c@7")]
    [InlineData("replace, element=c, by=b; move, element=b[2], to=6;", "b@1.5 a@3 b@5.5")]
    [InlineData("flatten; cycle, start=a;", "a@0 c@4 b@8.5")]
    [InlineData("reflect;", "c@1 a@7 b@7.5")]
    public void Seqedit_changes_the_ring(string edits, string expected) => Assert.Equal(
        expected,
        Scratch.Read("a.madx", $"{Parts}s: sequence, l=10; b, at=2; a, at=3; c, at=8; endsequence; seqedit, sequence=s; {edits} endedit;")
            .Layout());

    [Fact]
    public void Bends_follow_MAD_Xs_defaults()
    {
        const string Bends = "r: rbend, l=2, angle=-1, e1=0.1, hgap=0.01, fint, fintx=0; s: sbend, l=2, angle=0.1, k0=0.051, fint=0.4, kill_ent_fringe; all: line=(-(r, s));";
        var file = Scratch.Read("a.madx", Bends);

        Assert.Equal(
            (1 / Math.Sin(0.5), 0.5, 0, 0.02),
            (file.At("r").LengthM, file.At("r").Entrance.FringeIntegral, file.At("r").Exit.FringeIntegral, file.At("r").Exit.FullGapM));
        Assert.Equal((EdgeModel.None, 0.4), (file.At("s").Entrance.EdgeModel, file.At("s").Exit.FringeIntegral));
        Assert.Equal(0.002, file.At("s").Normal(0), 1e-15);
        Assert.Equal(2, Scratch.Read("a.madx", "option, -rbarc;" + Bends).At("r").LengthM);
    }

    [Fact]
    public void A_sliced_bend_with_its_edges_tends_to_the_thick_one()
    {
        const string Common = "b: sbend, l=1, angle=0.3, e1=0.1, e2=0.1, hgap=0.02, fint=0.5; h: drift, l=0.005; m: multipole, knl={0.003}, lrad=0.01; g: dipedge, h=0.3, e1=0.1, hgap=0.02, fint=0.5;";

        var (thick, thin) = (Pass("r: line=(b);"), Pass("r: line=(g, 100*(h, m, h), g);"));

        Assert.Equal(thick.XM, thin.XM, 1e-8);
        Assert.Equal(thick.Px, thin.Px, 1e-8);
        Assert.Equal(thick.Py, thin.Py, 1e-8);

        static PhasePoint Pass(string line) =>
            RingOptics.Solve(Scratch.Read("a.madx", Common + line).Lattice, delta: 1e-3).Track(new(1e-3, 0, 1e-3, 0));
    }

    [Fact]
    public void Files_are_called_and_nothing_is_run()
    {
        using var folder = new TempFolder();
        folder.Write("optics/Ring-1.str", "k=2; return; k=3;");
        var ring = folder.Write(
            "ring.madx",
            $"q: quadrupole, l=1, k1:=k+unset, fringe=1;\ncall, file=optics/Ring-1.str;\nsystem, \"touch {folder.PathOf("ran")}\";\nr: line=(q); beam, energy=2.5;");

        var file = LatticeFile.Read(ring, new());

        Assert.Equal((2, 2.5, false), (file.At("q").Normal(1), file.Lattice.EnergyGeV, File.Exists(folder.PathOf("ran"))));
        file.HasNote("ring.madx:1: unset: an undefined variable is taken as 0");
        file.HasNote("ring.madx:1: q: fringe of quadrupole is ignored");
        file.HasNote("ring.madx:3: system: system is not run");
    }

    [Theory]
    [InlineData("x:=y; y:=x; q: quadrupole, k1:=x;", "a.madx:1: 'y' depends on itself")]
    [InlineData("q: quadrupole, l=1\nk=2;", "a.madx:2: unexpected 'k = 2' in an expression; is a comma or a semicolon missing?")]
    [InlineData("q: quadrupole, l=1, k1=gauss();", "a.madx:1: q: k1 is not a number")]
    [InlineData("q: solenoid, ks=0.1, ksi=0.1;", "a.madx:1: cannot model q (solenoid)")]
    [InlineData("q: magnet;", "magnet is neither an element type nor an earlier element")]
    [InlineData("call, file='none.str';", "none.str does not exist")]
    [InlineData("q: drift, l=2; s: sequence, l=9; q, at=1;\nq, at=2; endsequence; use, sequence=s;", "a.madx:2: q overlaps q by 1 m")]
    public void A_fault_is_named_with_its_line(string text, string expected) =>
        Assert.Contains(expected, Scratch.Refusal("a.madx", $"{text}\nr: line=(q);"));

    [Fact]
    public void A_table_written_at_the_centres_has_the_same_layout()
    {
        const string Header = "@ ENERGY %le 3\n* NAME KEYWORD S L K1L\n";

        var file = Scratch.Read("a.tfs", Header + "\"D\" \"DRIFT\" 1 2 0\n\"Q 1\" \"QUADRUPOLE\" 2.5 1 0.4\n\"D\" \"DRIFT\" 4.5 3 0\n");

        Assert.Equal(("D@0 Q 1@2 D@3", 0.4, 3), (file.Layout(), file.At("Q 1").Normal(1), file.Lattice.EnergyGeV));
        file.HasNote("a.tfs:4: Q 1: the table has no TILT column");
        Scratch.Read("a.tfs", Header + "\"M\" \"MARKER\" 0 0 0\n\"M\" \"MARKER\" 2 0 0\n")
            .HasNote("a.tfs:4: M: rows are missing before it");
        Assert.Contains(
            "a.tfs:3: the table has no K2L column, which the sextupole S needs",
            Scratch.Refusal("a.tfs", Header + "\"S\" \"SEXTUPOLE\" 1 1 0\n"));
    }
}
