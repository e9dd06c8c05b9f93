using Aia.Physics.Formats;
using Aia.Physics.Lattices;
using Aia.Physics.Optics;

namespace Aia.Tests.Physics.Formats;

public sealed class AtTests
{
    [Fact]
    public void The_pass_method_decides_the_physics()
    {
        var file = Script(
            "atrbend('straight',1,0.1,0.5,'StrMPoleSymplectic4Pass')",
            "atsextupole('off',1,3,'DriftPass')",
            "atsextupole('capped',1,3,'MaxOrder',1)",
            "atsextupole('radiating',2,3,'StrMPoleSymplectic4RadPass','KickAngle',[0.1 -0.2])",
            "atthinmultipole('thin',[0 0 0 1],[0 0 0 2])",
            "atquadrupole('exact',1,1,'ExactMultipolePass','FringeQuadEntrance',1)",
            "atrbend('faces',1,0.1)",
            "atmarker('BPM1')");

        Assert.Equal((0, 0.5), (file.At("straight").BendAngleRad, file.At("straight").Normal(1)));
        Assert.Equal((0, 0, 12), (file.At("off").Normal(2), file.At("capped").Normal(2), file.At("radiating").Normal(2)));
        Assert.Equal(Math.Sin(-0.2), file.At("radiating").VerticalKickRad);
        Assert.Equal((12, 6), (file.At("thin").Normal(3), file.At("thin").Skew(3)));
        Assert.Equal(
            (Hamiltonian.Exact, true, false),
            (file.At("exact").Hamiltonian, file.At("exact").Entrance.QuadrupoleFringe, file.At("exact").Exit.QuadrupoleFringe));
        Assert.Equal((1, 0.05), (file.At("faces").LengthM, file.At("faces").Exit.EdgeAngleRad));
        Assert.Equal(ElementKind.Monitor, file.At("BPM1").Kind);
        file.HasNote("a.m:2: straight: BendingAngle is ignored");
        file.HasNote("a.m:3: off: PolynomB is ignored");
        file.HasNote("a.m:4: capped: terms above MaxOrder are ignored");
        file.HasNote("a.m:5: radiating: radiation is left out");
    }

    [Fact]
    public void A_matrix_is_stored_by_columns_and_includes_its_length()
    {
        var matrix = new double[36];
        Array.ForEach([0, 7, 14, 21, 28, 35], diagonal => matrix[diagonal] = 1);
        (matrix[6], matrix[24], matrix[3 + (2 * 6)]) = (2, 0.5, -1);
        Dictionary<string, object> element = new()
        {
            ["FamName"] = "M",
            ["PassMethod"] = "Matrix66Pass",
            ["Length"] = 2.0,
            ["M66"] = matrix,
            ["T2"] = new[] { 0, 0, 1e-3, 0, 0, 0 },
        };

        var lattice =
            Scratch.Read("a.mat", new MatWriter().File(("r", [element, new() { ["FamName"] = "END", ["Class"] = "Marker" }]))).Lattice;

        var end = RingOptics.Solve(lattice).Track(new(1e-3, 1e-3, 2e-3, 0));
        Assert.Equal([3e-3, 1e-3, 3e-3, -2e-3], new[] { end.XM, end.Px, end.YM, end.Py }.Select(value => Math.Round(value, 12)));
        Assert.Equal(5e-3, RingOptics.Solve(lattice, delta: 0.01).Track(default).XM, 1e-12);
    }

    [Fact]
    public void Of_several_lattices_RING_or_the_one_asked_for_is_read()
    {
        var writer = new MatWriter(compressed: true);
        var (named, unnamed) = (writer.File(Ring("cell", 1), Ring("RING", 2)), writer.File(Ring("a", 1), Ring("b", 2)));

        Assert.Equal(4, Scratch.Read("a.mat", named).Lattice.CircumferenceM);
        Assert.Equal(2, Scratch.Read("a.mat", named, new() { Line = "CELL" }).Lattice.CircumferenceM);
        Assert.Contains("holds the lattices a, b; choose one", Scratch.Refusal("a.mat", unnamed));

        static (string, Dictionary<string, object>[]) Ring(string name, double lengthM) =>
            (name, [.. Enumerable.Repeat(new Dictionary<string, object> { ["FamName"] = "D", ["PassMethod"] = "DriftPass", ["Length"] = lengthM }, 2)]);
    }

    [Fact]
    public void A_wiggler_acts_unless_it_is_off_or_a_treatment_names_it()
    {
        const string Powered = "ring={atwiggler('W1',2,0.1,1.8,3e9)};";

        Assert.NotNull(Scratch.Read("a.m", Powered).At("W1").Device);
        Assert.Equal(2, Script("atwiggler('W1',2,0.1,0,3e9)").Lattice.CircumferenceM);
        Scratch.Read("a.m", Powered, new() { Treatments = [new("w*", default)] })
            .HasNote("W1: GWigSymplecticPass is treated as a drift, as asked");
    }

    [Theory]
    [InlineData("a.m", "L = 2;\nring={atdrift('D',L)};", "a.m:1: this is a MATLAB program")]
    [InlineData("a.m", "ring={\natdrift('D',1-2)};", "a.m:2: this is a MATLAB program")]
    [InlineData("a.m", "ring={atdrift('D',1)};\nring=[ring;ring];", "a.m:2: this is a MATLAB program")]
    [InlineData("a.m", "ring={atdrift('D',1);", "the file ends before its list of elements does")]
    [InlineData("a.m", "ring={atdrift('D',NaN)};", "D: Length must hold finite numbers")]
    [InlineData("a.m", "ring={atdrift('D',1,'T1',[1 2])};", "D: T1 must have 6 numbers, not 2")]
    [InlineData("a.json", "{\"__class__\": \"Line\"}", "is an Xsuite file")]
    [InlineData("a.json", "{\"lattice\": {}}", "is not an AT lattice")]
    [InlineData("a.json", "{\"elements\": [\n{\"FamName\": \"Q\"}]}", "a.json:2: Q has no PassMethod")]
    [InlineData("a.mat", "not MATLAB", "is not a MAT-file")]
    [InlineData("a.txt", "a shopping list", "is not a lattice in a known format")]
    public void A_fault_is_named(string name, string text, string expected) => Assert.Contains(expected, Scratch.Refusal(name, text));

    [Fact]
    public void An_HDF5_file_says_how_to_save_it()
    {
        var bytes = new MatWriter().File();
        bytes[125] = 2;
        Assert.Contains("save it again with -v7", Scratch.Refusal("a.mat", bytes));
    }

    internal static LatticeFile Script(params string[] calls) => Scratch.Read("a.m", $"ring={{...\n{string.Join(";...\n", calls)}}};");
}
