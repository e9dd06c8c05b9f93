using System.Runtime.Intrinsics;
using Aia.Physics.Probing;

namespace Aia.Physics.Analysis;

/// <summary>The edge of stable motion towards +x and −x, and the particles that found it.</summary>
internal sealed record MidPlaneEdges(Probe Probe, ProbedRay Plus, ProbedRay Minus)
{
    /// <summary>A flat ring's design aperture misleads if a real beam has less than this share of it.</summary>
    public const double LeastOffPlaneShare = 0.85;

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
        var seeded = probe with { Seed = Vector256.Create(0, 0, VerticalSeedM, 0), IsThorough = true };
        return probe.Bunch.Ring.KeepsMidPlane && edges.GrowsVertically(seeded)
            ? edges with { OffPlaneAperture = edges.CutBy(Along(seeded, guessM)) }
            : edges;
    }

    private static MidPlaneEdges Along(Probe probe, double guessM)
    {
        var rays = EdgeFinder.Find(probe, Directions, guessM);
        return new(probe, rays[0], rays[1]);
    }

    /// <summary>
    /// Each torus crosses the x axis on both sides, so one side tries them all. In a chaotic border the edge is unsure anyway.
    /// </summary>
    private bool GrowsVertically(Probe seeded)
    {
        var side = Plus.Inside.Count >= Minus.Inside.Count ? Plus : Minus;
        var border = side.Inside.Reverse().TakeWhile(particle => !particle.IsRegular).Count();
        ProbeParticle[] twins = [.. side.Inside.SkipLast(border).Select(particle => seeded.Launch(particle.Offset))];
        seeded.Advance(twins, ProbeParticle.FirstTurns);
        return twins.Any(twin => twin.Lost || twin.VerticalGrowth > FatalGrowth);
    }

    /// <summary>A stop band lies on a torus, so where only one side's grid has met it, it ends the other side too.</summary>
    private MidPlaneAperture? CutBy(MidPlaneEdges seeded)
    {
        if (Aperture is not { } flat || seeded.Aperture is not { } real)
        {
            return Aperture ?? seeded.Aperture;
        }

        var action = Math.Min(ActionAtBand(seeded.Plus, real.PlusM / flat.PlusM), ActionAtBand(seeded.Minus, real.MinusM / flat.MinusM));
        return new(Cut(Plus, Math.Min(flat.PlusM, real.PlusM)), Cut(Minus, Math.Min(flat.MinusM, real.MinusM)));

        static double ActionAtBand(ProbedRay ray, double share) =>
            share < LeastOffPlaneShare ? ray.Inside.Select(particle => particle.Action).LastOrDefault() : double.PositiveInfinity;

        double Cut(ProbedRay ray, double edgeM)
        {
            var inner = ray.Inside.TakeWhile(particle => particle.Action < action).Count();
            return inner == ray.Inside.Count ? edgeM : Math.Min(edgeM, ray.DistancesM[inner]);
        }
    }

    private MidPlaneAperture? Read(Func<ProbedRay, double> edgeM) => Plus.HasEdge || Minus.HasEdge
        ? new(Plus.HasEdge ? edgeM(Plus) : EdgeBracket.FarM, Minus.HasEdge ? edgeM(Minus) : EdgeBracket.FarM)
        : null;
}
