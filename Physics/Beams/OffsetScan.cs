using System.Runtime.Intrinsics;
using Aia.Physics.SixD;

namespace Aia.Physics.Beams;

/// <summary>The 6-D aperture along x: the last launch point before the first that is lost, on each side of the closed orbit.</summary>
/// <param name="PlusM">Towards +x.</param>
/// <param name="MinusM">Towards −x, as a positive distance.</param>
/// <param name="StepM">The spacing of the launch points.</param>
/// <param name="PlusLoss">What ended it towards +x. Null where nothing was lost in the range searched.</param>
/// <param name="MinusLoss">The same towards −x.</param>
public sealed record TrackedAperture6(double PlusM, double MinusM, double StepM, ParticleLoss? PlusLoss, ParticleLoss? MinusLoss);

/// <summary>Tracks along x from the closed orbit, with RF and radiation.</summary>
internal static class OffsetScan
{
    /// <summary>A ray that survives this far has no limit.</summary>
    private const double FarM = 0.25;

    private const int StepsInAperture = 50, MaxSteps = 5000;

    /// <summary>The first search goes from <see cref="FarM"/> down to 0.1 mm by this ratio.</summary>
    private const double SearchRatio = 1.3;

    private const int SearchPoints = 31;

    /// <param name="scan">The ring.</param>
    /// <param name="origin">Where the rays start; its offset is that of every particle, but for x.</param>
    /// <param name="stepM">Null takes a round number near a fiftieth of the aperture.</param>
    public static TrackedAperture6 Run(EdgeScan scan, Launch origin, double? stepM)
    {
        var brackets = scan.Run([steps => At(SearchM(steps)), steps => At(-SearchM(steps))], SearchPoints);
        var outsideM = Math.Min(FarM, SearchM(brackets.Max(edge => edge.Steps) + 1));
        var step = stepM ?? RoundStep(outsideM / (Math.Sqrt(SearchRatio) * StepsInAperture));

        // The search's lost particle may have stood in a narrow band that the finer points step over, so they go farther.
        var maxSteps = (int)Math.Clamp(Math.Min(FarM, 2 * outsideM) / step, 1, MaxSteps);
        var edges = scan.Run([steps => At(steps * step), steps => At(-steps * step)], maxSteps);
        return new(edges[0].Steps * step, edges[1].Steps * step, step, edges[0].Loss, edges[1].Loss);

        Launch At(double xM) => origin with { Offset = origin.Offset with { Transverse = origin.Offset.Transverse.WithElement(0, xM) } };

        static double SearchM(double steps) => FarM * Math.Pow(SearchRatio, steps - SearchPoints);
    }

    /// <summary>The largest of 1, 2 or 5 times a power of ten that is not much above it.</summary>
    private static double RoundStep(double stepM)
    {
        var decade = Math.Pow(10, Math.Floor(Math.Log10(stepM)));
        return Math.Round(decade * (stepM / decade) switch { < 1.8 => 1, < 4 => 2, < 9 => 5, _ => 10 }, 12);
    }
}
