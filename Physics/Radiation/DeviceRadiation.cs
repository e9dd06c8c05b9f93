using System.Runtime.Intrinsics;
using Aia.Physics.Lattices;

namespace Aia.Physics.Radiation;

/// <summary>An insertion device as it radiates: a sinusoidal field in each plane, a quarter of a period apart.</summary>
/// <param name="CurvatureXPerM">The peak curvature of the horizontal wiggle, at the design momentum.</param>
/// <param name="CurvatureYPerM">That of the vertical wiggle.</param>
/// <param name="PeriodM">0 where it is unknown, which leaves out the wiggle's own dispersion.</param>
internal readonly record struct DeviceRadiation(double CurvatureXPerM, double CurvatureYPerM, double PeriodM)
{
    /// <summary>Enough to average |cos|³ to a part in ten thousand.</summary>
    private const int Phases = 24;

    public double MeanCurvatureSquared => ((CurvatureXPerM * CurvatureXPerM) + (CurvatureYPerM * CurvatureYPerM)) / 2;

    public static DeviceRadiation? Of(Element element) =>
        element.Device?.Wiggle is { } wiggle ? new(wiggle.HorizontalCurvaturePerM, wiggle.VerticalCurvaturePerM, wiggle.PeriodM) : null;

    /// <summary>The wiggle's own path, which the averaged maps leave out.</summary>
    public static double WiggleLengtheningM(Element element, double momentum) => Of(element) is { } device
        ? element.LengthM * device.MeanCurvatureSquared * Math.Pow(device.PeriodM / (Math.Tau * momentum), 2) / 2
        : 0;

    /// <summary>Points spread over a period: their share of it, their curvature, and the dispersion that the wiggle makes there.</summary>
    public IEnumerable<(double Share, double CurvaturePerM, Vector256<double> Dispersion)> OverPeriod()
    {
        var reducedPeriodM = PeriodM / Math.Tau;
        for (var i = 0; i < Phases; i++)
        {
            var (sin, cos) = Math.SinCos(Math.Tau * (i + 0.5) / Phases);
            var (x, y) = (CurvatureXPerM * reducedPeriodM, CurvatureYPerM * reducedPeriodM);
            var dispersion = Vector256.Create(-x * reducedPeriodM * cos, x * sin, -y * reducedPeriodM * sin, -y * cos);
            yield return (1.0 / Phases, double.Hypot(CurvatureXPerM * cos, CurvatureYPerM * sin), dispersion);
        }
    }
}
