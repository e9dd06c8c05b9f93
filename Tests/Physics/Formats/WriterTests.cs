using Aia.Physics.Files;
using Aia.Physics.Formats;
using Aia.Physics.Formats.Writers;
using Aia.Physics.Lattices;
using Aia.Physics.Optics;

namespace Aia.Tests.Physics.Formats;

public sealed class WriterTests
{
    public static TheoryData<string> Formats => [".json", ".lte", ".madx"];

    [Theory]
    [MemberData(nameof(Formats))]
    public void A_ring_with_every_kind_of_error_comes_back(string extension)
    {
        var random = new Random(3);
        var ring = ModelRings.Fodo().Map(element => element.Kind is ElementKind.Drift or ElementKind.Monitor ? element : (element with
        {
            ShiftXM = Error(2e-4),
            ShiftYM = Error(2e-4),
            RollRad = Error(1e-3),
            HorizontalKickRad = Error(1e-4),
            VerticalKickRad = Error(1e-4),
            Entrance = element.Entrance with { FullGapM = 0.04, FringeIntegral = 0.5 },
        }).WithNormal(0, Error(1e-4)).WithSkew(1, Error(2e-3)).WithNormal(3, Error(10)).WithSkew(4, Error(100)));

        IsSameRing(ring, WriteAndRead(ring, extension).Back.Lattice);

        double Error(double size) => random.Next(2) * size * ((2 * random.NextDouble()) - 1);
    }

    [Theory]
    [MemberData(nameof(Formats))]
    public void Thin_elements_maps_and_solenoids_come_back(string extension)
    {
        var map = new LinearMap([1, 0, 0, 0, 0.01, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0.02, 1], [1e-4, 0, 0, 2e-5], [0, 1e-3, 0, 0]);
        var ring = FodoAfter(
            new("M", ElementKind.Matrix) { LengthM = 0.2, Entrance = new() { Map = map }, RollRad = 0.2, ShiftXM = 1e-3 },
            new("T", ElementKind.Multipole) { NormalKnL = [1e-4, 0.01, 1], SkewKnL = [1e-4, 0.01, 1], ShiftYM = 1e-3, RollRad = 0.1 },
            new("TB", ElementKind.Bend) { BendAngleRad = 1e-5 },
            new("S", ElementKind.Solenoid) { LengthM = 0.3, SolenoidKsL = 0.05, HorizontalKickRad = 1e-4 },
            new("TS", ElementKind.Solenoid) { SolenoidKsL = -0.02 },
            new("C", ElementKind.Corrector) { LengthM = 0.1, VerticalKickRad = 1e-4, RollRad = 0.3 },
            new("SKEW", ElementKind.Quadrupole) { LengthM = 0.1, SkewKnL = [0, 0.02] },
            new("OFF", ElementKind.Sextupole) { LengthM = 0.1 });

        var back = WriteAndRead(ring, extension).Back;

        IsSameRing(ring, back.Lattice);
        IsSameRing(ring, back.Lattice, delta: 0.002);
        Assert.Equal(ElementKind.Sextupole, back.At("OFF").Kind);
    }

    [Theory]
    [MemberData(nameof(Formats))]
    public void Cavities_monitors_and_apertures_come_back(string extension)
    {
        var (pipe, jaws) = (new Aperture(-0.03, 0.03, -0.01, 0.01, Elliptical: true), new Aperture(-0.25, 0.125, -0.5, 0.5));
        var ring = FodoAfter(
            new("RF", ElementKind.Drift) { LengthM = 0.5, Cavity = new(2e6, 0, 100), Aperture = pipe },
            new("JAWS", ElementKind.Marker) { Aperture = jaws });

        var back = WriteAndRead(ring, extension).Back;

        var cavity = back.At("RF").Cavity!;
        Assert.Equal((2e6, Math.PI), (cavity.VoltageV, cavity.PhaseRad));
        Assert.Equal(100.0 * 299_792_458 / ring.CircumferenceM, cavity.FrequencyHz, 1e-3);
        Assert.Equal([pipe, jaws], back.Lattice.Elements.Select(element => element.Aperture).OfType<Aperture>().Distinct());
        Assert.Equal(12, back.Lattice.Elements.Count(element => element.Kind == ElementKind.Monitor));
    }

    [Theory]
    [InlineData(".json", "W: WIGGLER, L=0.4, B=1.8, POLES=8", "is a kick map")]
    [InlineData(".json", "W: CWIGGLER, L=0.4, B_MAX=1.8, PERIODS=4, SINUSOIDAL=1", null)]
    [InlineData(".lte", "W: CWIGGLER, L=0.4, B_MAX=1.8, PERIODS=4, SINUSOIDAL=1", "give 3 GeV")]
    [InlineData(".lte", "W: CWIGGLER, L=0.4, B_MAX=1.8, PERIODS=4, SINUSOIDAL=1, VERTICAL=1", "in a file beside this one")]
    [InlineData(".madx", "W: WIGGLER, L=0.4, B=1.8, POLES=8", "MAD-X has no insertion device")]
    public void A_device_comes_back_or_is_said_to_be_simplified(string extension, string device, string? note)
    {
        var ring = Scratch.Read("a.lte", $"{FacilityFileTests.Elegant}{device}\nRING: LINE=(W,8*CELL)", new() { EnergyGeV = 3 }).Lattice;

        var (export, back) = WriteAndRead(ring, extension);

        IsSameRing(ring, back.Lattice);
        Assert.Equal(note is not null, export.Notes.Any(text => text.Contains(note ?? "", StringComparison.Ordinal)));
    }

    [Theory]
    [InlineData(".lte", "the exact Hamiltonian", "edge model is lost")]
    [InlineData(".madx", "the exact Hamiltonian", "quadrupole fringes are left out")]
    [InlineData(".json", "none is known, so 1 GeV", "the exact pass has one fringe integral")]
    public void The_file_itself_says_what_its_format_cannot_hold(string extension, string first, string second)
    {
        var face = new Face { EdgeModel = EdgeModel.Soleil, FullGapM = 0.04, FringeIntegral = 0.5 };
        var ring = ModelRings.Fodo().Map(element => element with { Entrance = face }).WithExactHamiltonian().WithQuadrupoleFringes();

        var text = LatticeExport.Of(ring, $"a{extension}", "title", []).Lattice.Text;

        Assert.Contains(first, text);
        Assert.Contains(second, text);
    }

    [Theory]
    [MemberData(nameof(Formats))]
    public void Names_and_titles_stay_text(string extension)
    {
        string[] names = ["S1:A", "s1_a", "S1.A", "1st", "", "RING", "drift", "kquad", "x; system, \"y\"\n", "QF"];
        var ring = FodoAfter([.. names.Select((name, i) => new Element(name, ElementKind.Drift) { LengthM = 0.01 * (i + 1) })]);

        var back = WriteAndRead(ring, extension, title: "a\nB: DRIF &\n/* \"").Back;

        Assert.Equal(ring.Elements.Select(element => element.LengthM), back.Lattice.Elements.Select(element => element.LengthM));
        Assert.Empty(back.Notes);
    }

    [Theory]
    [InlineData("nsls2/errors.lte")]
    [InlineData("esrf-ebs/hmba.mat")]
    public void A_real_ring_comes_back_in_every_format(string file)
    {
        var ring = RealRings.Read(file);

        Assert.All(Formats, extension => IsSameRing(ring, WriteAndRead(ring, extension.Data).Back.Lattice));
    }

    [Fact]
    public void The_energy_is_a_float_to_Python() =>
        Assert.Contains(
            "\"energy\":3000000000.0", LatticeExport.Of(ModelRings.Fodo() with { EnergyGeV = 3 }, "a.json", "", []).Lattice.Text);

    [Fact]
    public void Another_extension_is_refused() =>
        Assert.Contains("must end in .json", Assert.Throws<InputException>(() => LatticeExport.CheckName("ring.mat")).Message);

    private static Lattice FodoAfter(params Element[] first) => new("fodo", [.. first, .. ModelRings.Fodo().Elements]);

    private static (LatticeExport Export, LatticeFile Back) WriteAndRead(Lattice ring, string extension, string title = "title")
    {
        using var folder = new TempFolder();
        var export = LatticeExport.Of(ring, $"ring{extension}", title, []);
        foreach (var file in export.Companions)
        {
            folder.Write(file.Name, file.Text);
        }

        return (export, LatticeFile.Read(folder.Write(export.Lattice.Name, export.Lattice.Text), new() { EnergyGeV = ring.EnergyGeV }));
    }

    private static void IsSameRing(Lattice written, Lattice back, double delta = 0)
    {
        var (expected, found) = (RingOptics.Solve(written, delta).Linear!, RingOptics.Solve(back, delta).Linear!);
        Assert.Equal(written.CircumferenceM, back.CircumferenceM, 1e-9);
        Assert.Equal(expected.Tune.X, found.Tune.X, 2e-5);
        Assert.Equal(expected.Tune.Y, found.Tune.Y, 2e-5);
        Assert.All(Enumerable.Range(0, 4), i => Assert.Equal(expected.ClosedOrbit.Vector[i], found.ClosedOrbit.Vector[i], 5e-8));
    }
}
