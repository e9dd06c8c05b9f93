using Aia.Physics.Analysis;
using Aia.Physics.Optics;

namespace Aia.Physics.Confirmation;

/// <summary>Tracking along rays of the x–y plane, at δ = 0.</summary>
public sealed record FrequencyMap
{
    internal FrequencyMap(
        TransverseAperture aperture, ImmutableArray<ApertureLimit> limits, PlanePair stepM, ImmutableArray<FrequencyPoint> points) =>
        (Aperture, Limits, StepM, Points) = (aperture, limits, stepM, points);

    /// <summary>On each ray, the last point before the first that is lost.</summary>
    public TransverseAperture Aperture { get; }

    /// <summary>What ended each ray.</summary>
    public ImmutableArray<ApertureLimit> Limits { get; }

    /// <summary>The spacing of the points on the rays along x and along y.</summary>
    public PlanePair StepM { get; }

    /// <summary>The particles that survived.</summary>
    public ImmutableArray<FrequencyPoint> Points { get; }
}

/// <summary>One particle of a frequency map.</summary>
/// <param name="XM">Its launch, from the closed orbit.</param>
/// <param name="YM">The same in y.</param>
/// <param name="Tune">With the integer part.</param>
/// <param name="Diffusion">log10 of the tune change between the two halves of the run.</param>
public readonly record struct FrequencyPoint(double XM, double YM, PlanePair Tune, double Diffusion);
