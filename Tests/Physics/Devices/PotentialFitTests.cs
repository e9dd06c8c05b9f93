using Aia.Physics.Devices;
using Aia.Physics.Formats.KickMaps;
using CsCheck;
using MathNet.Numerics.Distributions;
using static Aia.Tests.Physics.Devices.ModelMaps;

namespace Aia.Tests.Physics.Devices;

public class PotentialFitTests
{
    private static readonly double Focusing = FocusY(1.5) * RigidityTm * RigidityTm, LargestKick = Math.Abs(Kick(0, 0.005).Y);

    [Theory]
    [InlineData(0)]
    [InlineData(0.0063)]
    public void The_potential_follows_Halbachs_kicks_between_the_nodes_of_any_grid(double shiftM)
    {
        var (potential, misfit) = PotentialFit.Of(Table((x, y) => Kick(x, y), shiftM: shiftM));

        Assert.InRange(misfit, 0, 1e-3);
        Assert.Equal(Focusing, potential.Linear.FocusY, 2e-3 * Focusing);
        Assert.InRange(WorstMiss(potential), 0, 1e-3 * LargestKick);
    }

    [Fact]
    public void A_symmetry_that_holds_to_rounding_becomes_exact_and_a_real_asymmetry_stays()
    {
        var random = new Random(1);
        var rounded = PotentialFit.Of(Table((x, y) => (Kick(x, y).X + Noise(random, 1e-6), Kick(x, y).Y + Noise(random, 1e-6)))).Potential;
        var skewed = PotentialFit.Of(Table((x, y) => (Kick(x, y).X + (0.02 * y) + 1e-5, Kick(x, y).Y + (0.02 * x)))).Potential;

        Assert.True(rounded.Nonlinear!.KeepsMidPlane);
        Assert.Equal((0, 0, 0), (rounded.Linear.ForceX, rounded.Linear.ForceY, rounded.Linear.Skew));
        Assert.Equal(0.02, skewed.Linear.Skew, 1e-5);
        Assert.Equal(1e-5, skewed.Linear.ForceX, 1e-12);
    }

    [Fact]
    public void Noise_is_smoothed_and_reported()
    {
        var random = new Random(2);

        var (potential, misfit) =
            PotentialFit.Of(Table((x, y) => (Kick(x, y).X + Noise(random, 0.02), Kick(x, y).Y + Noise(random, 0.02))));

        Assert.Equal(Math.Sqrt(2) * 0.02 * LargestKick / Halbach().Inner(0.75).Rms(), misfit, 0.01);
        Assert.Equal(Focusing, potential.Linear.FocusY, 0.03 * Focusing);
        Assert.InRange(WorstMiss(potential), 0, 0.02 * LargestKick);
    }

    [Fact]
    public void Wild_rows_at_the_poles_do_not_spoil_the_rest()
    {
        var (potential, _) = PotentialFit.Of(Table((x, y) => Math.Abs(y) < 0.0049 ? Kick(x, y) : (Math.Sin(900 * x), -100 * Kick(x, y).Y)));

        Assert.Equal(Focusing, potential.Linear.FocusY, 0.005 * Focusing);
        Assert.InRange(WorstMiss(potential), 0, 0.005 * LargestKick);
    }

    [Fact]
    public void A_table_that_is_not_symplectic_keeps_its_tune_shifts_and_shows_its_misfit()
    {
        var (potential, misfit) = PotentialFit.Of(Table((x, y) => (0.01 * x, -0.05 * y * (1 + Math.Pow(x / 0.015, 2)))));

        Assert.Equal(-0.01, potential.Linear.FocusX, 1e-4);
        Assert.Equal(0.05, potential.Linear.FocusY, 2e-4);
        Assert.InRange(misfit, 0.03, 0.3);
    }

    [Theory]
    [InlineData(2, 2)]
    [InlineData(3, 200)]
    public void A_linear_table_of_any_size_is_a_lens(int columns, int rows)
    {
        var (potential, misfit) = PotentialFit.Of(Table((x, y) => (0.01 * x, -0.05 * y), columns, rows));

        Assert.Null(potential.Nonlinear);
        Assert.Equal(0.05, potential.Linear.FocusY, 1e-12);
        Assert.InRange(misfit, 0, 1e-10);
    }

    [Fact]
    public void Any_table_can_be_fitted_however_lopsided_and_wild() =>
        Gen.Select(Gen.Int[2, 90], Gen.Int[2, 50], Gen.Double[-0.0195, 0.0195], Gen.Double[0, 0.02], Gen.Int[-9, 0]).Check(60, shape =>
        {
            var ((columns, rows, shiftM, tameM, exponent), random) = (shape, new Random(3));
            var table = Table((x, y) => Math.Max(Math.Abs(x), 4 * Math.Abs(y)) < tameM ? Tame(x, y) : Wild(), columns, rows, shiftM);

            var (potential, misfit) = PotentialFit.Of(table);

            Assert.InRange(misfit, 0, 1);
            Assert.True(double.IsFinite(potential.Linear.FocusX + potential.Linear.FocusY));

            (double, double) Tame(double x, double y) => exponent < -7 ? default : Kick(x, y, Math.Pow(10, exponent / 2.0));

            (double, double) Wild() => (random.NextDouble(), random.NextDouble());
        });

    [Fact]
    public void The_field_and_the_period_are_found_from_the_kicks()
    {
        var wiggle = Device(Halbach()).Wiggle;

        Assert.Equal(1.5, wiggle.HorizontalCurvaturePerM * RigidityTm, 0.003);
        Assert.Equal(PeriodM, wiggle.PeriodM, 0.05 * PeriodM);
    }

    [Theory]
    [InlineData("nsls2/kickmaps/W100_DF_asbuilt.txt", 0.001)]
    [InlineData("nsls2/kickmaps/EPU57v2LVG16KickMapRes_3o5m_urad.txt", 0.005)]
    [InlineData("nsls2/kickmaps/EU49_2m_45deg.txt", 0.02)]
    [InlineData("nsls2/kickmaps/EU49_2m_ver.txt", 0.03)]
    [InlineData("soleil/kickmap_w150_20mm.txt", 0.03)]
    public void Real_maps_are_fitted(string name, double mostMisfit) =>
        Assert.InRange(KickMapFile.Read(Repository.Shared($"machines/{name}")).Misfit, 1e-6, mostMisfit);

    private static double Noise(Random random, double share) => Normal.Sample(random, 0, share * LargestKick);

    private static double WorstMiss(KickPotential potential)
    {
        var fitted = potential.Tabulate(Extent.Centred(0.013, 0.0033), 18, 12);
        return fitted.Horizontal.EnumerateIndexed().Max(point =>
        {
            var (x, y) = Kick(fitted.XM[point.Item2], fitted.YM[point.Item1]);
            return double.Hypot(point.Item3 - x, fitted.Vertical[point.Item1, point.Item2] - y);
        });
    }
}
