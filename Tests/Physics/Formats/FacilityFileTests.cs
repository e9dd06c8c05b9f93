using System.IO.Compression;
using System.Text;
using Aia.Physics.Files;
using Aia.Physics.Formats;
using Aia.Physics.Lattices;
using Aia.Physics.Optics;
using Fields = System.Collections.Generic.Dictionary<string, object>;

namespace Aia.Tests.Physics.Formats;

/// <summary>One small ring, written as facilities write theirs. The expected values are pyAT's.</summary>
public sealed class FacilityFileTests
{
    internal const string Elegant = """
        QF: KQUAD, L=0.3, K1=1.6
        QD: KQUAD, L=0.3, K1=-1.6
        SF: KSEXT, L=0.1, K2=4
        D: DRIF, L=0.4
        B: CSBEND, L=1, ANGLE=0.39269908169872414
        CELL: LINE=(QF,D,SF,D,B,D,QD,D,B,D)

        """;

    private const string Madx = """
        qf: quadrupole, l=0.3, k1=1.6; qd: quadrupole, l=0.3, k1=-1.6; sf: sextupole, l=0.1, k2=4; b: sbend, l=1, angle=twopi/16;
        cell: sequence, l=4.7, refer=entry; qf, at=0; sf, at=0.7; b, at=1.2; qd, at=2.6; b, at=3.3; endsequence;
        ring: sequence, l=37.6, refer=entry;
        cell, at=0; cell, at=4.7; cell, at=9.4; cell, at=14.1; cell, at=18.8; cell, at=23.5; cell, at=28.2; cell, at=32.9;
        endsequence;

        """;

    private const string Mad8 = """
        TITLE
        The ring's name; with a semicolon
        COMMENT
          QF: QUAD, L=7
        ENDCOMMENT
        N: CONSTANT = 16
        QF: QUAD, L=0.3, K1=KF, TYPE=main
        QD: QUADRUPOLE, L=QF[L], &   what follows is ignored
          ! between continued lines
          K1=-KF
        SF: SEXTUPOLE, L=0.1, K2=4; D: DRIFT, L=0.4
        B: SBEND, L=1, ANGLE=TWOPI/N
        SQ: QUADRUPOLE, L=0, TILT
        KF := 1
        SET, KF, KF*1.6
        CELL: LINE=(QF,D,SF,D,B,D,QD,D,B,D)
        MATCH, LINE=CELL
          VARY, KF, STEP=0.1
        ENDMATCH

        """;

    private const string AtCell = """
        atdrift('D',0.4); atsextupole('SF',0.1,2); atdrift('D',0.4); atsbend('B',1,0.39269908169872414,0); atdrift('D',0.4);
        atquadrupole('QD',0.3,-1.6); atdrift('D',0.4); atsbend('B',1,0.39269908169872414,0); atdrift('D',0.4);
        """;

    [Theory]
    [InlineData("a.madx", Madx + "spare: sequence, l=4.7; cell, at=2.35; endsequence;", "ring: is read because it alone bends by 2π")]
    [InlineData("a.madx", Madx + "x: sbend, angle:=1+; bad: line=(x, missing); d: drift; m(a): line=(a); end: line=(m(d));", null)]
    [InlineData("a.madx", Madx + "twin: sequence, l=37.6; ring, at=18.8; endsequence;", "the other rings are ring")]
    [InlineData("a.lte", Elegant + "RING: LINE=(8*CELL)\nSPARE: LINE=(CELL)", "RING: is read because it alone bends by 2π")]
    [InlineData("a.lte", Elegant + "M: MALIGN, DX=1e-3, ON_PASS=0\nRING: LINE=(M,8*CELL)", "acts on one pass alone")]
    [InlineData("a.lte", Elegant + "S: SCRAPER, POSITION=0.01\nRING: LINE=(S,8*CELL)", "its aperture is not read")]
    [InlineData("a.lte", Elegant + "C: RFCA, FREQ=\"unknown\"\nRING: LINE=(C,8*CELL)", "FREQ is not a number, and is taken as not given")]
    [InlineData("a.mad", Mad8 + "RING: LINE=(8*CELL)\nUSE, RING", "MATCH: is not run")]
    [InlineData("a.xsif", Mad8 + "USE, CELL, SUPER=8", null)]
    [InlineData("a.txt", Mad8 + "RING: LINE=(8*CELL)\nuse RING", null)]
    [InlineData("a.mad", Madx, null)]
    [InlineData("a.mad", Elegant + "RING: LINE=(8*CELL)", null)]
    [InlineData("a.m", "ring={atthinmultipole('C',[0 0],[0 0],'KickAngle',0); atquadrupole('QF',0.3,1.6);" + AtCell + "};", null)]
    public void The_ring_is_found_however_it_is_written(string name, string text, string? note)
    {
        var file = Scratch.Read(name, text);

        HasTunes(file, 2.129408, 1.440715);
        file.HasNote(note ?? "");
    }

    [Theory]
    [InlineData("a.lte.gz", Elegant + "RING: LINE=(8*CELL)")]
    [InlineData("a.madx.gz", Madx)]
    [InlineData("a.gz", Madx)]
    [InlineData("a.m.GZ", "ring={atquadrupole('QF',0.3,1.6);" + AtCell + "};")]
    public void A_gzipped_file_is_read_like_its_plain_twin(string name, string text)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
        {
            gzip.Write(Encoding.UTF8.GetBytes(text));
        }

        HasTunes(Scratch.Read(name, packed.ToArray()), 2.129408, 1.440715);
    }

    [Fact]
    public void A_MALIGN_moves_the_orbit()
    {
        var file = Scratch.Read("a.lte", Elegant + "M: MALIGN, DX=1e-3\nRING: LINE=(M,8*CELL)");

        var orbit = RingOptics.Solve(file.Lattice).Linear!.ClosedOrbit;
        Assert.Equal(-2.00888e-3, orbit.XM, 1e-8);
        Assert.Equal(-0.58207e-3, orbit.Px, 1e-8);
        Assert.Empty(file.Notes);
    }

    [Fact]
    public void K_replaces_the_term_of_PolynomB_in_a_constructor_with_a_note()
    {
        var file = Scratch.Read("a.m", "ring={atquadrupole('QF',0.3,1.5,'PolynomB',[0 1.6]);" + AtCell + "};");

        HasTunes(file, 2.024496, 1.487713);
        file.HasNote("QF: K disagrees with PolynomB, and is used");
    }

    [Theory]
    [InlineData("DriftPass", "nothing")]
    [InlineData("IdTablePass", "U")]
    public void A_kick_map_in_a_script_can_be_a_drift(string pass, string treated)
    {
        const string Table = "[[1 1 1]; [-0. -0. -0.]; [-1 -1 -1]]", Axis = "[-0.02  0.    0.02]";
        var map = $"atinsertiondevicekickmap('U','{pass}','u.txt',1.0,10,0.2,{Table},{Table},{Table},{Table},{Axis},{Axis});";
        var cell = "atquadrupole('QF',0.3,1.6);" + AtCell;
        var first = cell.Replace("atquadrupole('QD'", map + "atquadrupole('QD'", StringComparison.Ordinal);
        var script = $"function ring = kickmap-off()\nring={{{first}{string.Concat(Enumerable.Repeat(cell, 7))}}};\nend";

        HasTunes(Scratch.Read("a.m", script, new() { Treatments = [new(treated, Treatment.Drift)] }), 2.140465, 1.449431);
    }

    [Fact]
    public void A_CCBEND_has_the_parallel_faces_of_a_straight_magnet()
    {
        var text = Elegant.Replace("CSBEND", "CCBEND", StringComparison.Ordinal) + "RING: LINE=(8*CELL)";

        // pyAT's ExactRectangularBendPass.
        HasTunes(Scratch.Read("a.lte", text), 1.422160, 2.242389);
    }

    [Fact]
    public void A_MAD8_multipole_has_a_tilt_for_each_order_and_a_sequence_ends_with_its_last_element()
    {
        var file = Scratch.Read("a.mad8", "M: MULT, K1L=2, K2L=3, T2\nS: SEQUENCE\nM, AT=1\nE: DRIFT, L=1, AT=2\nENDSEQUENCE");

        Assert.Equal((2, -3, 2.5), (file.At("M").Normal(1), file.At("M").Skew(2), file.Lattice.CircumferenceM));
    }

    [Theory]
    [InlineData("a.lte", "C: RFCA, L=0.5, VOLT=2e6, FREQ=5e8, PHASE=180\nR: LINE=(C)", 0)]
    [InlineData("a.madx", "C: rfcavity, l=0.5, volt=2, freq=500, harmon=60, lag=0.5; r: line=(C);", 60)]
    [InlineData("a.tfs", "* NAME KEYWORD S L VOLT FREQ HARMON LAG\n\"C\" \"RFCAVITY\" 0.5 0.5 2 500 60 0.5", 60)]
    [InlineData("a.m", "ring={atrfcavity('C',0.5,2e6,5e8,60,3e9,'DriftPass')};", 60)]
    public void A_cavity_is_read_as_stated(string name, string text, double harmonic) =>
        Assert.Equal(new Cavity(2e6, 5e8, harmonic), Scratch.Read(name, text).At("C").Cavity);

    [Theory]
    [InlineData("a.lte", Elegant + "A: LINE=(8*CELL)\nC: LINE=(-A)\nE: LINE=(CELL)", "E is defined last, but is no ring; A, C are")]
    [InlineData("a.lte", Elegant + "L: LGBEND\nRING: LINE=(L,4*CELL)", "L (LGBEND). The ring does not close without it")]
    [InlineData("a.lte", Elegant + "L: BGGEXP, L=1\nRING: LINE=(L,7*CELL)", "L (BGGEXP). The ring does not close without it")]
    [InlineData("a.lte", Elegant + "L: BGGEXP, L=1\nRING: LINE=(L,8*CELL)", "treated as a drift")]
    [InlineData("a.json", """{"root":"r","elements":{"d":["Drift",{"length":1}]},"lattices":{"r":["d"]}}""", "is a LatticeJSON file")]
    [InlineData("a.json", """{"elements":{"d":{"__class__":"Drift"}}}""", "is an Xsuite file")]
    [InlineData("a.json", """{"elements":{"d":1}}""", "is not an AT lattice")]
    [InlineData("a.lat", "parameter[geometry] = closed\nd: drift, l=1\nr: line=(d)", "is a Bmad lattice, which is not read")]
    [InlineData("a.lat", "b: Bending, L=1, T=10;\ncell: b;", "is a Tracy or OPA lattice")]
    [InlineData("a.txt", "DRIFT L1=(L=1);\nLINE R=(L1);", "is a SAD lattice")]
    [InlineData("a.ele", "&run_setup\n lattice=a.lte, use_beamline=R\n&end", "is elegant's command file")]
    [InlineData("a.madx", "q: quadrupole, l=1, k=2; r: line=(q);", "a quadrupole has no strength k")]
    [InlineData("a.mad8", "D: DRIFT\nDO, TIMES=2\nR: LINE=(D)", "a.mad8:2: this block has no ENDDO")]
    public void What_is_not_read_gets_a_true_message(string name, string text, string expected) =>
        Assert.Contains(expected, Scratch.Refusal(name, text));

    [Theory]
    [InlineData(null, 2.129408, 1.440715, "FitParameters are not applied")]
    [InlineData("FitParameters(1)", 2.129408, 1.440715, "the fitted values are applied")]
    [InlineData("FitParameters", 2.024496, 1.487713, "FitParameters(2): the fitted values are applied")]
    public void A_LOCO_file_gives_its_stored_ring_or_a_fitted_one(string? line, double tuneX, double tuneY, string note)
    {
        var file = Scratch.Read("a.mat", Loco("a*x"), new() { Line = line });

        HasTunes(file, tuneX, tuneY);
        file.HasNote(note);
    }

    [Theory]
    [InlineData("FitParameters(3)", "a*x", "holds 2 sets of FitParameters")]
    [InlineData("FitParameters", "own(x)", "QF: the fit sets PolynomB in a way that is not read")]
    public void A_fit_that_cannot_be_applied_is_refused(string line, string function, string expected)
    {
        var refusal = Assert.Throws<InputException>(() => Scratch.Read("a.mat", Loco(function), new() { Line = line }));

        Assert.Contains(expected, refusal.Message);
    }

    private static byte[] Loco(string function)
    {
        var drift = new Fields { ["FamName"] = "D", ["PassMethod"] = "DriftPass", ["Length"] = 0.4 };
        var bend = new Fields(Magnet("B", 1, [0.0])) { ["PassMethod"] = "BndMPoleSymplectic4Pass", ["BendingAngle"] = Math.Tau / 16 };
        object[] cell =
        [
            Magnet("QF", 0.3, [0, 1.6]), drift, Magnet("SF", 0.1, [0, 0, 2]), drift, bend, drift, Magnet("QD", 0.3, [0, -1.6]), drift, bend,
            drift,
        ];
        var parameter = new Fields
        {
            ["ElemIndex"] = 1.0,
            ["FieldName"] = "PolynomB",
            ["Function"] = new Fields { ["expr"] = function },
            ["FieldIndex"] = new object[] { 1.0, 2.0 },
            ["Args"] = new object[] { 2.0 },
        };
        var monitors = new Fields { ["FamName"] = "BPM" };
        return new MatWriter(compressed: true).Variables(
            ("BPMData", [monitors, monitors]), ("RINGData", [new() { ["Lattice"] = cell }]), ("FitParameters", [Fit(0.8), Fit(0.75)]));

        Fields Fit(double value) => new() { ["Params"] = new object[] { parameter }, ["Values"] = value };

        static Fields Magnet(string name, double lengthM, double[] polynomial) =>
            new() { ["FamName"] = name, ["PassMethod"] = "StrMPoleSymplectic4Pass", ["Length"] = lengthM, ["PolynomB"] = polynomial };
    }

    private static void HasTunes(LatticeFile file, double x, double y)
    {
        var tune = RingOptics.Solve(file.Lattice).Linear!.Tune;
        Assert.Equal(x, tune.X, 1e-6);
        Assert.Equal(y, tune.Y, 1e-6);
    }
}
