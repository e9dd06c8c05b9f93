using Aia.Physics.Lattices;
using Aia.Physics.Rf;

namespace Aia.Tests.Physics.Beams;

public class RfSystemTests
{
    /// <summary>Light goes round this ring a million times a second, so a frequency in MHz is its harmonic number.</summary>
    private static readonly Element Ring = new("D", ElementKind.Drift) { LengthM = 299.792458 };

    [Fact]
    public void Cavities_of_the_lowest_frequency_share_the_voltage_as_the_file_does()
    {
        var rf = Choose(new(), Cavity("H3", 0.4e6, 1500), Cavity("A", 1e6, 500), Cavity("IDLE", 0, 1500), Cavity("B", -3e6, 500),
            Cavity("OFF", 0, 500));
        Assert.Equal((4e6, 500), (rf.VoltageV, rf.HarmonicNumber));
        Assert.Equal([new(2, 0.25), new(4, 0.75)], rf.Cavities.ToArray());
        Assert.Contains("H3", Assert.Single(rf.Notes));
    }

    [Fact]
    public void Settings_come_before_the_file()
    {
        var rf = Choose(new() { VoltageV = 2e6, HarmonicNumber = 501 }, Cavity("A", 0, 500), Cavity("B", 0, 500), Cavity("H3", 0, 1500));
        Assert.Equal((2e6, 501), (rf.VoltageV, rf.HarmonicNumber));
        Assert.Equal([new(1, 0.5), new(2, 0.5)], rf.Cavities.ToArray());
        Assert.Equal([new(0, 1)], Choose(new() { Cavity = "d" }, Cavity("A", 1e6, 500)).Cavities.ToArray());
    }

    [Fact]
    public void The_frequency_counts_before_a_harmonic_number_which_may_be_one_cells()
    {
        Assert.Equal(500, Choose(new(), Cavity("A", 1e6, 500, harmonic: 25)).HarmonicNumber);
        Assert.Equal(400, Choose(new(), Cavity("A", 1e6, 0, harmonic: 400)).HarmonicNumber);
    }

    [Fact]
    public void What_is_doubtful_or_missing_is_said()
    {
        var sloppy = Choose(new(), Cavity("RFC", 0, 499.42));
        Assert.Equal("the RF voltage is not known", sloppy.Unknown);
        Assert.Equal("the frequency of RFC gives a harmonic number of 499.42, which is taken as 499", Assert.Single(sloppy.Notes));
        Assert.Equal("the RF voltage and the harmonic number are not known", Choose(new()).Unknown);
        Assert.Contains("no cavity", Assert.Single(Choose(new() { VoltageV = 1e6 }).Notes));
    }

    [Theory]
    [InlineData("diamond/I04.mat", 2.5e6, 936)]
    [InlineData("esrf-ebs/hmba.mat", 6e6, 992)]
    [InlineData("soleil/soleil.m", 2.472e6, 416)]
    public void Real_files_give_their_rings_RF(string file, double voltageV, int harmonicNumber)
    {
        var rf = RfSystem.Choose(RealRings.Read(file), new());
        Assert.Equal(voltageV, rf.VoltageV!.Value, 1.0);
        Assert.Equal(harmonicNumber, rf.HarmonicNumber);
        Assert.Empty(rf.Notes);
    }

    private static RfSystem Choose(RfSettings settings, params Element[] cavities) =>
        RfSystem.Choose(new("ring", [Ring, .. cavities]), settings);

    private static Element Cavity(string name, double voltageV, double frequencyMHz, double harmonic = 0) =>
        new(name, ElementKind.Drift) { Cavity = new(voltageV, 1e6 * frequencyMHz, harmonic) };
}
