using System.Text;
using Aia.Physics.Devices;
using Aia.Physics.Files;
using Aia.Physics.Formats;
using Aia.Physics.Lattices;
using Aia.Tests.Physics.Formats;
using CsCheck;
using static Aia.Tests.Physics.Devices.ModelMaps;

namespace Aia.Tests.Physics.Devices;

public sealed class DeviceFileTests : IDisposable
{
    private const string KickMap = "U: UKICKMAP, L=2, N_KICKS=25, INPUT_FILE=\"maps/u.map\"";

    private static readonly KickTable Small = Table((x, y) => (0.3 * x, -2 * y), columns: 3, rows: 3);
    private static readonly double SmallFocusY = 2 / (RigidityTm * RigidityTm);

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("ascii", false, false)]
    [InlineData("binary", false, false)]
    [InlineData("binary", true, true)]
    public void Every_form_of_SDDS_gives_the_device(string mode, bool bigEndian, bool byColumns)
    {
        var file = Read(KickMap, Sdds(Halbach(), mode, bigEndian, byColumns));

        Assert.Equal(1, Lens(file).FocusY / FocusY(1.5), 2e-3);
        Assert.Equal(Extent.Centred(0.02, 0.005), file.At("U").Device!.Wall);
        Assert.Equal(2, file.Files.Length);
        file.HasNote("the columns Tag are ignored");
    }

    [Theory]
    [InlineData("[T2m2]", 1)]
    [InlineData("angles x Brho^2 (T^2m^2)", 1)]
    [InlineData("[T²·m²]", 1)]
    [InlineData("[micro-rad]", 1e6 / (RigidityTm * RigidityTm))]
    [InlineData("in µrad", 1e6 / (RigidityTm * RigidityTm))]
    [InlineData("(mrad)", 1e3 / (RigidityTm * RigidityTm))]
    public void Radias_units_are_converted_and_its_map_is_scaled_to_the_length(string unit, double factor)
    {
        var file = Read(KickMap.Replace("L=2", "L=3", StringComparison.Ordinal), Radia(Small, unit, factor));

        Assert.Equal(1.5 * SmallFocusY, Lens(file).FocusY, 1e-12);
        Assert.Equal(factor != 1, file.Notes.Any(note => note.Contains("taken to be for the ring's", StringComparison.Ordinal)));
    }

    [Fact]
    public void Angles_at_a_stated_energy_are_rescaled_and_a_third_block_gives_the_field()
    {
        var third = "# Squared field [T2m]\nSTART\n-0.02 0 0.02\n0.005 9 9 9\n0 1 4 1\n-0.005 9 9 9\n";

        var device = Read(KickMap, $"# Energy: 6 GeV\n{Radia(Small, "[rad]", 1e-3)}{third}").At("U").Device!;

        Assert.Equal(4 * 2e-3, device.SecondOrder.Linear.FocusY, 1e-12);
        Assert.Equal(2, device.Wiggle.HorizontalCurvaturePerM * RigidityTm, 1e-12);
    }

    [Theory]
    [InlineData("FIELD_FACTOR=0.5", 0.25)]
    [InlineData("SINGLE_PERIOD_MAP=1", 25)]
    [InlineData("XY_FACTOR=2", 0.5)]
    [InlineData("FLIP_SIGN=1", -1)]
    public void The_options_of_UKICKMAP_scale_its_focusing(string option, double factor) =>
        Assert.Equal(factor * SmallFocusY, Lens(Read($"{KickMap}, {option}", Sdds(Small, "ascii"))).FocusY, 1e-12);

    [Fact]
    public void KREF_and_PERIODS_give_the_field_that_radiates()
    {
        var wiggle = Read($"{KickMap}, KREF=16.5, PERIODS=20", Sdds(Small, "ascii")).At("U").Device!.Wiggle;

        Assert.Equal(1.76711, wiggle.HorizontalCurvaturePerM * RigidityTm, 1e-5);
        Assert.Equal(0.1, wiggle.PeriodM, 1e-15);
    }

    [Theory]
    [InlineData("WIGGLER, L=2, B=1.5, POLES=50", 0, 1)]
    [InlineData("WIGGLER, L=2, K=11.204748, POLES=50", 0, 1)]
    [InlineData("WIGGLER, L=2, RADIUS=6.671282", 0, 1)]
    [InlineData("WIGGLER, L=2, B=1.5, FOCUSING=0", 0, 0)]
    [InlineData("CWIGGLER, L=2, B_MAX=1.5, PERIODS=25, SINUSOIDAL=1", 0, 1)]
    [InlineData("CWIGGLER, L=2, B_MAX=1.5, PERIODS=25, SINUSOIDAL=1, VERTICAL=1", 1, 0)]
    [InlineData("CWIGGLER, L=2, BY_MAX=1.5, BX_MAX=0.75, PERIODS=25, SINUSOIDAL=1, HELICAL=1", 0.24, 1)]
    [InlineData("CWIGGLER, L=2, B_MAX=3, PERIODS=25, BY_FILE=\"maps/u.map\"", -0.5625, 1.5625)]
    public void Elegants_wigglers_focus_by_half_their_curvatures_square(string definition, double horizontal, double vertical)
    {
        string[] columns = ["Cmn", "KxOverKw", "KyOverKw", "KzOverKw", "Phase"];
        var header = string.Concat(columns.Select(name => $"&column name={name}, type=double &end\n"));

        var lens = Lens(Read($"U: {definition}", $"SDDS1\n{header}&data mode=ascii, no_row_counts=1 &end\n0.5 0.75 1.25 1 0\n"));

        var focusing = Math.Pow(1.5 / RigidityTm, 2);
        Assert.Equal(horizontal, lens.FocusX / focusing, 1e-6);
        Assert.Equal(vertical, lens.FocusY / focusing, 1e-6);
    }

    [Theory]
    [InlineData("a.lte", "S: SOLE, L=0.5, KS=0.2\nR: LINE=(S)")]
    [InlineData("a.lte", "S: SOLE, L=0.5, B=-2.0013845712\nR: LINE=(S)")]
    [InlineData("a.madx", "S: solenoid, l=0.5, ks=0.2; r: line=(S); use, period=r;")]
    [InlineData("a.m", "ring={atsolenoid('S',0.5,0.2)};")]
    public void Every_format_has_its_solenoid(string name, string text)
    {
        var solenoid = Scratch.Read(name, text, new() { EnergyGeV = 3 }).At("S");

        Assert.Equal(ElementKind.Solenoid, solenoid.Kind);
        Assert.Equal(0.1, solenoid.SolenoidKsL, 1e-10);
    }

    [Fact]
    public void A_script_may_name_a_Radia_file()
    {
        _folder.Write("u.txt", Radia(Small));

        var element = LatticeFile.Read(_folder.Write("a.m", "ring={atidtable('U',10,'u.txt',3,'IdTablePass')};"), new()).At("U");

        Assert.Equal(2, element.LengthM);
        Assert.Equal(SmallFocusY, element.Device!.SecondOrder.Linear.FocusY, 1e-12);
    }

    [Fact]
    public void A_device_that_is_treated_as_a_drift_needs_neither_its_file_nor_the_energy()
    {
        var text = $"{KickMap}\nR: LINE=(U)";

        Assert.Contains("a.lte:1: U: its file", Scratch.Refusal("a.lte", text));
        Assert.Contains("so the energy is needed", Scratch.Refusal("a.lte", "U: WIGGLER, L=1, B=1\nR: LINE=(U)"));
        Assert.Null(Scratch.Read("a.lte", text, new() { Treatments = [new("UKICKMAP", default)] }).At("U").Device);
    }

    [Theory]
    [InlineData("[T2m2]", "[G2cm2]", "u.map:7: the comment before START must give the kicks' unit")]
    [InlineData("[T2m2]", "[nano-rad]", "u.map:7: the comment before START must give the kicks' unit")]
    [InlineData("[T2m2]", "[T2mm2]", "u.map:7: the comment before START must give the kicks' unit")]
    [InlineData(" [T2m2]", "", "u.map:7: the comment before START must give the kicks' unit")]
    [InlineData("Vertical Kick [T2m2]", "Vertical Kick [urad]", "u.map:13: one block of kicks is in T2m2")]
    [InlineData("Vertical", "Horizontal", "u.map:13: both blocks")]
    [InlineData("\n3\n3\n", "\n3\n2\n", "u.map:11: expected START")]
    [InlineData("\n3\n3\n", "\n4\n3\n", "u.map:8: expected the row of x: 4 numbers, not 3")]
    [InlineData("\n3\n3\n", "\n1000\n1000\n", "u.map:5: a kick map of 1000 by 1000 points is past the limit")]
    [InlineData("-0.01 -0.01 -0.01", "-0.01 nan -0.01", "u.map:15: expected row 1 of 3, with its y, but 'nan' is no finite number")]
    [InlineData("-0.005 0.01 0.01 0.01\n", "", "u.map:16: the file ends before row 3 of 3")]
    [InlineData("-0.02 0 0.02", "-20 0 20", "u.map:7: the kick map's x, from -20 to 20, must be in metres")]
    [InlineData("-0.02 0 0.02", "0 0.01 0.02", "must lie on both sides of the axis")]
    [InlineData("-0.02 0 0.02", "-0.02 0.02 0.01", "must rise or fall steadily")]
    public void A_faulty_Radia_file_is_refused_with_its_line(string sound, string faulty, string expected) =>
        Assert.Contains(expected, Refusal(Encoding.UTF8.GetBytes(Radia(Small).Replace(sound, faulty, StringComparison.Ordinal))));

    [Theory]
    [InlineData("\"(T*m)$a2$n\"", "rad", "u.map:10: xpFactor must be in (T*m)$a2$n")]
    [InlineData("name=x, units=m", "name=x, units=in", "u.map:6: x must be in m")]
    [InlineData("name=ypFactor", "name=yp", "u.map:12: there is no column ypFactor")]
    [InlineData("\n9\n", "\n10\n", "u.map:24: the file ends before row 10 of 10")]
    [InlineData("\n9\n", "\n8\n", "u.map:23: 8 rows do not fill the grid")]
    [InlineData("\n9\n", "\n999999999\n", "u.map:15: has more than the limit")]
    [InlineData("\n0 0 \"a b\"", "\n0 0.005 \"a b\"", "u.map:21: row 6 has the x and y of row 5")]
    [InlineData("\n0 0 \"a b\"", "\n0 zero \"a b\"", "u.map:20: y in row 5 is no finite number")]
    public void A_faulty_SDDS_file_is_refused_with_its_line(string sound, string faulty, string expected)
    {
        var text = Encoding.ASCII.GetString(Sdds(Small, "ascii")).Replace(sound, faulty, StringComparison.Ordinal);

        Assert.Contains(expected, Refusal(Encoding.ASCII.GetBytes(text)));
    }

    [Fact]
    public void A_damaged_file_is_read_or_refused_but_never_crashes()
    {
        byte[][] sound = [Sdds(Small, "binary"), Sdds(Small, "ascii"), Encoding.UTF8.GetBytes(Radia(Small))];

        Assert.Contains("cut short", Refusal(sound[0][..^1]));
        Gen.Select(Gen.Int[0, 2], Gen.Double.Unit, Gen.Byte, Gen.Bool).Check(300, damage =>
        {
            var (bytes, at) = (sound[damage.Item1].ToArray(), (int)(damage.Item2 * sound[damage.Item1].Length));
            bytes[at] = damage.Item3;
            var fault =
                Record.Exception(() => Assert.True(double.IsFinite(Lens(Read(KickMap, damage.Item4 ? bytes : bytes[..at])).FocusY)));
            Assert.True(fault is null or InputException, $"{damage}: {fault}");
        });
    }

    private static LinearKicks Lens(LatticeFile file) => file.At("U").Device!.SecondOrder.Linear;

    private string Refusal(byte[] map) => Assert.Throws<InputException>(() => Read(KickMap, map)).Message;

    private LatticeFile Read(string definition, string map) => Read(definition, Encoding.UTF8.GetBytes(map));

    private LatticeFile Read(string definition, byte[] map)
    {
        File.WriteAllBytes(_folder.Write("maps/u.map", ""), map);
        return LatticeFile.Read(_folder.Write("a.lte", $"{definition}\nR: LINE=(U)"), new() { EnergyGeV = 3 });
    }
}
