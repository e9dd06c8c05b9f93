using Aia.Physics.Analysis;
using Aia.Physics.Optics;

namespace Aia.Physics.Footprints;

/// <summary>Both tunes over a set of launch points, at one momentum.</summary>
public sealed record Footprint
{
    internal Footprint()
    {
    }

    /// <summary>The tunes on the closed orbit, with their integer part.</summary>
    public PlanePair LinearTune { get; internal init; }

    /// <summary>One for each launch point, in their order.</summary>
    public ImmutableArray<FootprintPoint> Points { get; internal init; } = [];

    /// <summary>The resonances up to fifth order that the tunes reach on the way out to the points, innermost first.</summary>
    public ImmutableArray<ResonanceCrossing> Crossings { get; internal init; } = [];

    /// <summary>In words, which points lie near a coupling resonance; null where none does.</summary>
    public string? Message { get; internal init; }

    internal bool OnDefaultGrid { get; init; }

    /// <summary>The points in the mid-plane, from −x to +x.</summary>
    internal IEnumerable<FootprintPoint> AlongX => Points.Where(point => point.Launch.YM == 0).OrderBy(point => point.Launch.XM);

    internal IEnumerable<FootprintPoint> AlongY => Points.Where(point => point.Launch.XM == 0).OrderBy(point => point.Launch.YM);

    /// <summary>A point's tunes as they stand in the tune diagram.</summary>
    public PlanePair WithIntegerPart(PlanePair tune) => new(Math.Floor(LinearTune.X) + tune.X, Math.Floor(LinearTune.Y) + tune.Y);
}

/// <summary>Distances from the closed orbit. The particle starts there with the orbit's slope.</summary>
public readonly record struct LaunchPoint(double XM, double YM);

/// <summary>The tunes of one launch point. They are continued from the fractional linear tunes, so they may pass 0 or 1.</summary>
public sealed record FootprintPoint
{
    internal FootprintPoint()
    {
    }

    /// <summary>Where the particle starts.</summary>
    public LaunchPoint Launch { get; internal init; }

    /// <summary>From the invariants and single turns; null where they find no torus. Trust it only if <see cref="Valid"/>.</summary>
    public PlanePair? Tune { get; internal init; }

    /// <summary>The rms deviation of the rotation numbers over the torus, both planes in quadrature: the chaos indicator.</summary>
    public double? Spread { get; internal init; }

    /// <summary>Whether both tunes are good to 0.001.</summary>
    public bool Valid { get; internal init; }

    /// <summary>The resonance that keeps the tunes from being valid, if the point lies on one.</summary>
    public Resonance? Resonance { get; internal init; }

    /// <summary>From tracking; null where it was not asked for, or the particle was lost or has no steady tunes.</summary>
    public PlanePair? TrackedTune { get; internal init; }

    /// <summary>Whether the particle was tracked, and lost.</summary>
    public bool Lost { get; internal init; }

    internal PlanePair? ValidTune => Valid ? Tune : null;

    internal PlanePair? BestTune => ValidTune ?? TrackedTune;
}

/// <summary>A resonance line, and the innermost launch point at which the tunes are on it.</summary>
public readonly record struct ResonanceCrossing(Resonance Resonance, LaunchPoint Launch);
