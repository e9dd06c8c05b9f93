using Aia.Physics.Devices;
using static Aia.Tests.Physics.Devices.ModelMaps;

namespace Aia.Tests.Physics.Devices;

public class MovableDeviceTests
{
    private static readonly InsertionDevice OneTesla = Device(Halbach(1));

    [Theory]
    [InlineData(14, 0.01)]
    [InlineData(15, 0.002)]
    [InlineData(17.3, 0.005)]
    [InlineData(31, 0.01)]
    [InlineData(44, 0.05)]
    public void The_focusing_follows_the_field_of_a_hybrid_magnet(double gapMm, double tolerance)
    {
        var device = new MovableDevice([At(15), At(20), At(26), At(40)]).At(gapMm / 1e3, 0)!;

        Assert.Equal(1, device.SecondOrder.Linear.FocusY / FocusY(FieldT(gapMm)), tolerance);
        Assert.Equal(1, device.Wiggle.HorizontalCurvaturePerM * RigidityTm / FieldT(gapMm), tolerance);
    }

    [Fact]
    public void Beyond_the_widest_gap_the_kicks_fall_steadily_until_there_is_no_device()
    {
        var movable = new MovableDevice([At(15), At(20)]);

        double[] focusing = [.. Enumerable.Range(20, 200).Select(mm => movable.At(mm / 1e3, 0)?.SecondOrder.Linear.FocusY ?? 0)];

        Assert.Equal(focusing.OrderDescending(), focusing);
        Assert.InRange(focusing.Last(value => value > 0) / FocusY(FieldT(15)), 0.5e-3, 1.2e-3);
        Assert.Null(movable.At(movable.OpenGapM, 0));
    }

    [Fact]
    public void One_map_falls_with_the_gap_as_Laplaces_equation_says()
    {
        var movable = new MovableDevice([At(15)]);

        var ratio = movable.At(0.025, 0)!.SecondOrder.Linear.FocusY / movable.At(0.015, 0)!.SecondOrder.Linear.FocusY;

        Assert.Equal(Math.Exp(-Math.Tau * double.Hypot(1, 0.25) * 0.01 / PeriodM), ratio, 0.01);
    }

    [Fact]
    public void Between_tables_of_different_heights_the_lower_is_the_wall()
    {
        var tall = Device(Table((x, y) => Kick(x, y, 0.5), heightM: 0.01, rows: 41));
        var movable = new MovableDevice([new(0.012, 0, OneTesla), new(0.024, 0, tall)]);

        var between = movable.At(0.018, 0)!;

        Assert.Equal((0.005, 0.01), (between.Wall!.Value.MaxYM, movable.At(0.024, 0)!.Wall!.Value.MaxYM));
        Assert.True(between.SecondOrder.Nonlinear!.KeepsMidPlane);
        Assert.Equal(
            1,
            between.SecondOrder.Tabulate([0.01], [0.004]).Vertical[0, 0] * RigidityTm * RigidityTm / Kick(0.01, 0.004, Math.Sqrt(0.5)).Y,
            0.003);
    }

    [Theory]
    [InlineData(5)]
    [InlineData(-26)]
    [InlineData(40)]
    public void The_kicks_follow_the_phase_of_either_sign(double phaseMm)
    {
        var movable = new MovableDevice([.. Enumerable.Range(0, 5).Select(i => new TabulatedMap(0.015, i / 100.0, AtPhase(10 * i)))]);

        var focusing = movable.At(0.015, phaseMm / 1e3)!.SecondOrder.Linear.FocusY;

        Assert.Equal(1, focusing / AtPhase(phaseMm).SecondOrder.Linear.FocusY, 0.015);

        static InsertionDevice AtPhase(double mm) => OneTesla.WithFieldScaled(Math.Sqrt(2 + Math.Cos(Math.Tau * mm / 80)));
    }

    /// <summary>Halbach's fit, whose logarithm is curved.</summary>
    private static double FieldT(double gapMm) => 3.33 * Math.Exp(-gapMm / 80 * (5.47 - (1.8 * gapMm / 80 / 2)));

    private static TabulatedMap At(double gapMm) => new(gapMm / 1e3, 0, OneTesla.WithFieldScaled(FieldT(gapMm)));
}
