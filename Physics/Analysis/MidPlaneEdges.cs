using System.Runtime.Intrinsics;
using Aia.Physics.Probing;

namespace Aia.Physics.Analysis;

/// <summary>The edge of stable motion towards +x and −x, and the particles that found it.</summary>
internal sealed record MidPlaneEdges(Probe Probe, ProbedRay Plus, ProbedRay Minus)
{
    /// <summary>Growth is exponential, so the size hardly matters: a nanometre and ten microns find the same edges.</summary>
    private const double VerticalSeedM = 1e-6;

    /// <summary>Of the action's logarithm, in 64 turns. It takes the seed to a millimetre in 1,024.</summary>
    private const double FatalGrowth = 0.86;

    private static readonly Vector256<double>[] Directions = [Vector256.CreateScalar(1.0), Vector256.CreateScalar(-1.0)];

    /// <summary>Null where nothing is lost.</summary>
    public MidPlaneAperture? Aperture => Read(ray => ray.EdgeM);

    public ApertureRange? Range => Aperture is null ? null : new(Read(ray => ray.LowestEdgeM)!.Value, Read(ray => ray.HighestEdgeM)!.Value);

    /// <summary>The edges of particles a little off the mid-plane, where the ring is exactly flat and vertical motion grows.</summary>
    public MidPlaneAperture? OffPlaneAperture { get; private init; }

    /// <summary>
    /// Any vertical orbit or coupling starts the vertical motion by itself. An exactly flat ring needs a seed, and where the seed is
    /// what loses a particle, such a ring has two apertures: that of its design, and that of a real beam.
    /// </summary>
    public static MidPlaneEdges Find(Probe probe, double guessM)
    {
        var edges = Along(probe, guessM);
        var seeded = probe with { Seed = Vector256.Create(0, 0, VerticalSeedM, 0) };
        return probe.Bunch.Ring.KeepsMidPlane && edges.GrowsVertically(seeded)
            ? edges with { OffPlaneAperture = Narrower(Along(seeded, guessM).Aperture, edges.Aperture) }
            : edges;
    }

    private static MidPlaneAperture? Narrower(MidPlaneAperture? one, MidPlaneAperture? other) =>
        (one, other) is ({ } a, { } b) ? new(Math.Min(a.PlusM, b.PlusM), Math.Min(a.MinusM, b.MinusM)) : one ?? other;

    private static MidPlaneEdges Along(Probe probe, double guessM)
    {
        var rays = EdgeFinder.Find(probe, Directions, guessM);
        return new(probe, rays[0], rays[1]);
    }

    /// <summary>Each torus crosses the x axis on both sides, so one side tries them all. In a chaotic border the edge is unsure anyway.</summary>
    private bool GrowsVertically(Probe seeded)
    {
        var side = Plus.Inside.Count >= Minus.Inside.Count ? Plus : Minus;
        var border = side.Inside.Reverse().TakeWhile(particle => !particle.IsRegular).Count();
        ProbeParticle[] twins = [.. side.Inside.SkipLast(border).Select(particle => seeded.Launch(particle.Offset))];
        seeded.Advance(twins, ProbeParticle.FirstTurns);
        return twins.Any(twin => twin.Lost || twin.VerticalGrowth > FatalGrowth);
    }

    private MidPlaneAperture? Read(Func<ProbedRay, double> edgeM) => Plus.HasEdge || Minus.HasEdge
        ? new(Plus.HasEdge ? edgeM(Plus) : EdgeBracket.FarM, Minus.HasEdge ? edgeM(Minus) : EdgeBracket.FarM)
        : null;
}
