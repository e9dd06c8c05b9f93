using Aia.Physics.Invariants;
using Aia.Physics.Optics;

namespace Aia.Physics.Analysis;

/// <summary>The analysis at one momentum. Unless the motion is stable, it holds only the status and the message.</summary>
public sealed record MomentumAnalysis
{
    /// <summary>
    /// The points of each torus that is kept, and the most points of a detuning curve whose amplitudes were not asked for.
    /// </summary>
    internal const int TorusPoints = RayFan.StandardCount, DetuningPoints = DetuningCurve.MaxPoints;

    internal MomentumAnalysis()
    {
    }

    /// <summary>The relative momentum deviation.</summary>
    public double Delta { get; internal init; }

    /// <summary>Whether the ring holds a beam at this momentum.</summary>
    public MotionStatus Status { get; internal init; }

    /// <summary>In words, why there is no result or why it is doubtful; null when all is well.</summary>
    public string? Message { get; internal init; }

    /// <summary>The closed orbit, tunes and β.</summary>
    public LinearOptics? Optics { get; internal init; }

    /// <summary>The best estimate of the aperture. Null also where the motion is linear and has no boundary.</summary>
    public MidPlaneAperture? Aperture { get; internal init; }

    /// <summary>How sure <see cref="Aperture"/> is: the range in which tracking from other launch points is likely to find it.</summary>
    public ApertureRange? ApertureRange { get; internal init; }

    /// <summary>
    /// The aperture of a beam that is not exactly in the mid-plane. It differs from <see cref="Aperture"/> only on a ring with no
    /// vertical orbit or coupling at all, where nothing would start the vertical growth that loses a real beam.
    /// </summary>
    public MidPlaneAperture? OffPlaneAperture { get; internal init; }

    /// <summary>The paper's aperture: where the outermost closed torus crosses the x axis.</summary>
    public MidPlaneAperture? OutermostTorusAperture { get; internal init; }

    /// <summary>The tune at the amplitudes asked for, or else at up to 64 rising amplitudes from one edge to the other.</summary>
    public ImmutableArray<DetuningPoint> Detuning { get; internal init; } = [];

    /// <summary>The change of both tunes with both actions, at small amplitude.</summary>
    public Anharmonicity? Anharmonicity => LazyAnharmonicity?.Value;

    /// <summary>It needs a map of its own, and most momenta are never asked.</summary>
    internal Lazy<Anharmonicity>? LazyAnharmonicity { get; init; }

    /// <summary>A resonance so near that the result is doubtful. <see cref="Message"/> names it.</summary>
    internal Resonance? Resonance { get; init; }

    /// <summary>The points of the outermost closed torus, with the closed orbit included.</summary>
    internal ImmutableArray<PhasePoint> OutermostTorus { get; init; } = [];

    /// <summary>The order of the invariant behind <see cref="OutermostTorus"/> and <see cref="Coefficients"/>.</summary>
    internal int Order { get; init; }

    /// <summary>
    /// c(m,n) of K = Σ c xᵐ pxⁿ, with x (m) and px from the closed orbit, and K in m (2J at small amplitude).
    /// Ordered by degree from 2, then by rising n: x², x·px, px², x³…
    /// </summary>
    internal ImmutableArray<double> Coefficients { get; init; } = [];

    /// <summary>Kept so that the later stages need not fold the ring again.</summary>
    internal RingOptics RingOptics { get; init; } = null!;
}

/// <summary>Positive distances from the closed orbit to the edge of stable motion, towards +x and −x.</summary>
public readonly record struct MidPlaneAperture(double PlusM, double MinusM);

/// <summary>Bounds on an aperture. They are a step apart at a sharp edge, and far apart at a chaotic one.</summary>
/// <param name="Low">Where the chaotic border begins.</param>
/// <param name="High">Here neighbouring particles were soon lost.</param>
public readonly record struct ApertureRange(MidPlaneAperture Low, MidPlaneAperture High);
