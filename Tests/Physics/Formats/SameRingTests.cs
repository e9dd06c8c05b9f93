using System.Text;
using Aia.Physics.Files;
using Aia.Physics.Formats;
using Aia.Physics.Optics;
using CsCheck;

namespace Aia.Tests.Physics.Formats;

/// <summary>One ring of twelve cells, written by the rules of each format.</summary>
public sealed class SameRingTests
{
    private const string Angle = "0.2617993877991494";

    private static readonly Dictionary<string, string> Texts = new()
    {
        ["ring.lte"] = """
            ! Zelle für µ-Test
            % 2 pi * 24 / sto angle
            d: drift, l=0.4
            b: csbend, l=1.5, angle="angle", e1=0.1, &
               e2=0.1, hgap=0.02
            qf: kquad, l=0.3, k1=1.84
            qd: qf, k1=-1.79
            sf: ksext, l=0.3, k2=2
            half: line=(d, b, d)
            cell: line=(qf, sf, half, qd, -half)
            ring: line=(12*cell)

            """,
        ["ring.madx"] = """
            /* Zelle für µ-Test */
            b: sbend, l=1.5, angle:=twopi/n, e1=0.1, e2=0.1, hgap=0.02, fint;
            qf: quadrupole, l=0.3, k1:=kf; qd: qf, k1=-1.79;
            sf: sextupole, l=0.3, k2=2;
            cell: sequence, l=5.5, refer=entry;
              qf, at=0; sf, at=0.3; b, at=1; qd, at=2.9; b, at=0.55, from=qd;
            endsequence;
            ring: sequence, l=66, refer=entry;
              i=0; while (i < 12) { cell, at=i*5.5; i=i+1; }
            endsequence;
            two(x): line=(x, -x); spare: line=(2*two(qf));
            set(v): macro={ if (v > 0) { kf=v; } else { return; } };
            n=24; exec, set(1.84); beam, pc=3; option, -rbarc;
            seqedit, sequence=ring; install, element=m, class=marker, at=0, from=#s; cycle, start=m; endedit;
            use, sequence=ring;

            """,
        ["ring.m"] = $$"""
            function ring=ring()
            % Zelle für µ-Test
            ring={...
            atquadrupole('QF',0.3,1.84,'StrMPoleSymplectic4Pass');...
            atsextupole('SF',0.3,1);...
            atdrift('D',0.4);...
            atrbend('B',1.5,{{Angle}},0,'EntranceAngle',0.1,'ExitAngle',0.1,'FullGap',0.04,'FringeInt1',0.5,'FringeInt2',0.5);...
            atdrift('D',0.4);...
            atmultipole('QD',0.3,[0 0],[0 -1.79]);...
            atdrift('D',0.4);...
            atsbend('B',1.5,{{Angle}},0,'BendLinearPass','EntranceAngle',0.1,'ExitAngle',0.1,'FullGap',0.04,'FringeInt1',0.5,'FringeInt2',0.5);...
            atdrift('D',0.4);...
            };
            end

            """,
        ["ring.json"] = $$"""
            { "atjson": 1, "elements": [
            {{string.Join(",\n", Cell().Select(fields => System.Text.Json.JsonSerializer.Serialize(fields)))}}
            ], "properties": { "name": "Zelle für µ-Test", "energy": 3e9, "periodicity": 12, "particle": { "name": "relativistic" } } }

            """,
        ["ring.tfs"] = """
            @ TITLE %16s "Zelle für µ-Test"
            @ LENGTH %le 66
            * NAME KEYWORD S L ANGLE K1L K2L E1 E2 HGAP FINT FINTX
            $ %s %s %le %le %le %le %le %le %le %le %le %le

            """ + string.Concat(Enumerable.Range(0, 12).Select(cell => FormattableString.Invariant($"""
             "QF" "QUADRUPOLE" {(5.5 * cell) + 0.3:G10} 0.3 0 0.552 0 0 0 0 0 0
             "SF" "SEXTUPOLE" {(5.5 * cell) + 0.6:G10} 0.3 0 0 0.6 0 0 0 0 0
             "B" "RBEND" {(5.5 * cell) + 2.5:G10} 1.5 {Angle} 0 0 0.1 0.1 0.02 0.5 -1
             "QD" "QUADRUPOLE" {(5.5 * cell) + 3.2:G10} 0.3 0 -0.537 0 0 0 0 0 0
             "B" "SBEND" {(5.5 * cell) + 5.1:G10} 1.5 {Angle} 0 0 0.1 0.1 0.02 0.5 0.5

            """))),
    };

    public static TheoryData<string> Names => [.. Texts.Keys, "plain.mat", "compressed.mat", "big-endian.mat"];

    [Theory]
    [MemberData(nameof(Names))]
    public void Every_format_tracks_as_pyAT_does(string name)
    {
        AssertIsTheRing(Scratch.Read(name, Bytes(name)));
        AssertIsTheRing(Scratch.Read("without-extension", Bytes(name)));
    }

    [Theory]
    [InlineData("utf-8", "\r\n")]
    [InlineData("utf-16", "\r\n")]
    [InlineData("utf-16BE", "\n")]
    [InlineData("utf-32", "\n")]
    [InlineData("latin1", "\r")]
    public void The_encoding_and_the_line_ends_change_nothing(string encodingName, string lineEnd)
    {
        var encoding = Encoding.GetEncoding(encodingName);
        Assert.All(
            Texts,
            file => AssertIsTheRing(
                Scratch.Read(
                    file.Key.ToUpperInvariant(), [.. encoding.Preamble, .. encoding.GetBytes(file.Value.ReplaceLineEndings(lineEnd))])));
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void A_mutated_file_gives_a_ring_or_a_located_error(string name)
    {
        using var folder = new TempFolder();
        var (path, clean) = (folder.PathOf(name), Bytes(name));
        string[] pieces = ["", "(", ")", "{", "}", "[", "]", ",", ";", ":", "=", ":=", "\"", "'", "*", "-", "&", "\n", "0", "1e308", "99999999999", "->", "%", "ring", "\0\0\0\0", "\x7f\x7f"];
        var insertion = Gen.OneOf(Gen.OneOfConst(pieces).Select(Encoding.UTF8.GetBytes), Gen.Byte.Array[1, 2]);

        Gen.Select(Gen.Int[0, clean.Length], Gen.Int[-1, 6], insertion).Array[1, 3].Check(400, Check);

        // A cut of −1 overwrites, which keeps a binary file's lengths in step.
        void Check((int At, int Cut, byte[] Insert)[] edits)
        {
            File.WriteAllBytes(
                path,
                edits.Aggregate(
                    clean,
                    (bytes, edit) =>
                        [.. bytes.Take(edit.At), .. edit.Insert, .. bytes.Skip(edit.At + (edit.Cut < 0 ? edit.Insert.Length : edit.Cut))]));
            try
            {
                Assert.True(Enum.IsDefined(RingOptics.Solve(LatticeFile.Read(path, new()).Lattice).Status));
            }
            catch (InputException refusal)
            {
                Assert.StartsWith(path, refusal.Message);
            }
        }
    }

    /// <summary>The values are pyAT's, with 200 integration steps.</summary>
    private static void AssertIsTheRing(LatticeFile file)
    {
        var optics = RingOptics.Solve(file.Lattice, delta: 0.01);
        Assert.Equal(66, file.Lattice.CircumferenceM, 1e-9);
        Assert.Equal(0.24122865, optics.Linear!.FractionalTune.X, 1e-6);
        Assert.Equal(0.24046053, optics.Linear.FractionalTune.Y, 1e-6);
        Assert.Equal(0.0165018937, optics.Linear.ClosedOrbit.XM, 1e-8);
    }

    private static byte[] Bytes(string name) => Texts.TryGetValue(name, out var text)
        ? Encoding.UTF8.GetBytes(text)
        : new MatWriter(compressed: name == "compressed.mat", bigEndian: name == "big-endian.mat")
            .File(
                ("RING", [new() { ["FamName"] = "ring", ["Class"] = "RingParam", ["Energy"] = 3e9, ["Periodicity"] = (byte)12 }, .. Cell()]));

    private static Dictionary<string, object>[] Cell()
    {
        Dictionary<string, object> drift = new() { ["FamName"] = "D", ["Length"] = 0.4, ["PassMethod"] = "DriftPass" };
        var bend = new Dictionary<string, object>(Magnet("B", [0, 0, 0]))
        {
            ["PassMethod"] = "BndMPoleSymplectic4Pass",
            ["Length"] = 1.5,
            ["BendingAngle"] = Math.Tau / 24,
            ["EntranceAngle"] = 0.1,
            ["ExitAngle"] = 0.1,
            ["FullGap"] = 0.04,
            ["FringeInt1"] = 0.5,
            ["FringeInt2"] = 0.5,
        };
        return [Magnet("QF", [0, 1.84, 0]), Magnet("SF", [0, 0, 1]), drift, bend, drift, Magnet("QD", [0, -1.79, 0]), drift, bend, drift];

        static Dictionary<string, object> Magnet(string name, double[] normal) =>
            new()
            {
                ["FamName"] = name,
                ["Length"] = 0.3,
                ["PassMethod"] = "StrMPoleSymplectic4Pass",
                ["PolynomA"] = new double[3],
                ["PolynomB"] = normal,
                ["MaxOrder"] = (byte)2,
            };
    }
}
