using Aia.Physics.Optics;

namespace Aia.Physics.Analysis;

/// <summary>The tune at one point of the x axis. Where the particle is lost there are no numbers.</summary>
public sealed record DetuningPoint
{
    internal DetuningPoint()
    {
    }

    /// <summary>The signed distance from the closed orbit.</summary>
    public double AmplitudeM { get; internal init; }

    /// <summary>The rotation number, continued from the fractional linear tune, so that it may pass 0 or 1.</summary>
    public double? Tune { get; internal init; }

    /// <summary>Where <see cref="Tune"/> comes from; null where there is none.</summary>
    public TuneSource? Source { get; internal init; }

    /// <summary>The rms spread of the rotation numbers on the torus, which rises with chaos. Null beyond the last closed torus.</summary>
    public double? Spread { get; internal init; }

    /// <summary>The largest relative change of the invariant in one turn. Null beyond the last closed torus.</summary>
    public double? Residual { get; internal init; }

    /// <summary>Whether the tune can be trusted to 1e-3.</summary>
    public bool Valid { get; internal init; }

    /// <summary>The torus itself, when <see cref="AnalysisOptions.KeepContours"/> is set.</summary>
    internal ImmutableArray<TorusSample> Contour { get; init; } = [];
}

/// <summary>Where a tune comes from.</summary>
public enum TuneSource
{
    /// <summary>The rotation number on a torus of the invariant, which a short track has borne out.</summary>
    Invariant,

    /// <summary>A short track, where the invariant has no sound torus.</summary>
    Tracking,
}

/// <summary>A point of a torus and its image after a turn, closed orbit included. The angle is in normalised phase space.</summary>
internal readonly record struct TorusSample(double LaunchAngleRad, PhasePoint Point, PhasePoint Image, double RotationNumber);
