using Aia.Physics.Optics;

namespace Aia.Physics.Analysis;

/// <summary>The tune on the torus through one point of the x axis. Outside the last closed torus there are no numbers.</summary>
public sealed record DetuningPoint
{
    internal DetuningPoint()
    {
    }

    /// <summary>The signed distance from the closed orbit.</summary>
    public double AmplitudeM { get; internal init; }

    /// <summary>The rotation number, continued from the fractional linear tune, so that it may pass 0 or 1.</summary>
    public double? Tune { get; internal init; }

    /// <summary>The rms spread of the instantaneous rotation numbers, which rises with chaos.</summary>
    public double? Spread { get; internal init; }

    /// <summary>The largest relative change of the invariant in one turn.</summary>
    public double? Residual { get; internal init; }

    /// <summary>Whether the tune can be trusted to 1e-3.</summary>
    public bool Valid { get; internal init; }

    /// <summary>The torus itself, when <see cref="AnalysisOptions.KeepContours"/> is set.</summary>
    internal ImmutableArray<TorusSample> Contour { get; init; } = [];
}

/// <summary>A point of a torus and its image after a turn, closed orbit included. The angle is in normalised phase space.</summary>
internal readonly record struct TorusSample(double LaunchAngleRad, PhasePoint Point, PhasePoint Image, double RotationNumber);
