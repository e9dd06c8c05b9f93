using System.Runtime.Intrinsics;
using Aia.Physics.Optics;
using Aia.Physics.Tracking;

namespace Aia.Physics.Probing;

/// <summary>Short tracking about the closed orbit of a stable ring.</summary>
internal sealed record Probe(Bunch Bunch, NormalModes Modes)
{
    /// <summary>Added to every launch point.</summary>
    public Vector256<double> Seed { get; init; }

    /// <summary>A search that may cost more launches at every step, ends at thin layers too, and goes on to the last turn.</summary>
    public bool IsThorough { get; init; }

    /// <summary>The spacing wanted on every ray. Where losses are scattered, a denser grid finds the first one further in.</summary>
    public double? StepM { get; init; }

    public ProbeParticle Launch(Vector256<double> offset)
    {
        var particle = new ProbeParticle(Modes, offset + Seed);
        particle.Launch();
        return particle;
    }

    /// <summary>Which of these offsets from the closed orbit last that long.</summary>
    public bool[] Survive(IEnumerable<Vector256<double>> offsets, int turns) =>
        Bunch.Track([.. offsets.Select(offset => Modes.ToPhysical.Offset + offset + Seed)], turns);

    /// <summary>Tracks living particles on by that many turns.</summary>
    public void Advance(ProbeParticle[] particles, int turns)
    {
        var points = Array.ConvertAll(particles, particle => particle.Point);
        var survived = Bunch.Track(points, turns, new Observer(particles));
        foreach (var (i, particle) in particles.Index())
        {
            particle.Point = points[i];
            particle.Lost = !survived[i];
        }
    }

    /// <summary>As <see cref="Advance"/>, for a last round: it only finds who is lost.</summary>
    public void Finish(ProbeParticle[] particles, int turns)
    {
        var survived = Bunch.Track(Array.ConvertAll(particles, particle => particle.Point), turns);
        foreach (var (i, particle) in particles.Index())
        {
            particle.Finished = true;
            particle.Lost = !survived[i];
        }
    }

    private sealed class Observer(ProbeParticle[] particles) : ITurnObserver
    {
        public void Observe(int particle, int turn, Vector256<double> point)
        {
            if (turn > 0)
            {
                particles[particle].Add(point);
            }
        }
    }
}
