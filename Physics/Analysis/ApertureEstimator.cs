namespace Aia.Physics.Analysis;

/// <summary>The best estimate of the mid-plane aperture that needs only single turns.</summary>
internal static class ApertureEstimator
{
    private const double MaxResidual = 0.3;

    public static MidPlaneAperture Estimate(TorusScan scan) =>
        scan.ApertureOf(scan.Tori.TakeWhile(torus => torus.Motion?.Residual < MaxResidual).LastOrDefault() ?? scan.Tori[0]);
}
