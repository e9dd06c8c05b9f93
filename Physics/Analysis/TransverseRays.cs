using System.Runtime.Intrinsics;
using Aia.Physics.Optics;

namespace Aia.Physics.Analysis;

/// <summary>The rays on which the x–y aperture is estimated and tracked.</summary>
internal static class TransverseRays
{
    public const int Count = 25;

    /// <summary>Keeps the rays along the axes a little off them, so that every particle has both tunes.</summary>
    private const double LeastShare = 0.03;

    /// <summary>From +x round to −x, evenly spaced in normalised coordinates, and a metre long on the x axis.</summary>
    public static Vector256<double>[] Directions(NormalModes modes) => [.. Enumerable.Range(0, Count)
        .Select(ray => double.SinCosPi((double)ray / (Count - 1)))
        .Select(ray => Vector256.Create(ray.CosPi == 0 ? LeastShare : ray.CosPi, 0, Aspect(modes) * Math.Max(ray.SinPi, LeastShare), 0))];

    /// <summary>The height that has the action of a unit of width.</summary>
    public static double Aspect(NormalModes modes) => modes.ToPhysical[2, 2] / modes.ToPhysical[0, 0];
}
