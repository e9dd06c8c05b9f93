using Aia.Physics.Radiation;

namespace Aia.Physics.SixD;

/// <summary>All that a 6-D tracker needs to know of a ring.</summary>
/// <param name="Optics">The lattice, and its optics at the momentum that the RF holds.</param>
/// <param name="DeltaRange">A particle beyond this size of δ is lost.</param>
internal sealed record RingSetup(SampledOptics Optics, double DeltaRange)
{
    /// <summary>In the order of their elements. With none, δ changes only by radiation.</summary>
    public ImmutableArray<CavityKick> Cavities { get; init; } = [];

    /// <summary>See <see cref="Electron.LossFactorM"/>. Zero turns radiation off.</summary>
    public double LossFactorM { get; init; }

    /// <summary>The lag at which the cavities give back what a turn radiates.</summary>
    public double SynchronousLagM { get; init; }

    /// <summary>Count the lattice's apertures as walls.</summary>
    public bool Apertures { get; init; }

    /// <summary>How much farther than the design orbit light goes while the RF counts a turn.</summary>
    public double ClockLengtheningM => Optics.LengtheningsM[^1];

    /// <summary>A particle that has slipped a whole wavelength has passed the unstable point of its bucket.</summary>
    public double MaxSlipM => Cavities is [var cavity, ..] ? Math.Tau / cavity.WaveNumberPerM : double.PositiveInfinity;

    /// <summary>The 4-D closed orbit at an element's entrance, at the synchronous phase.</summary>
    public Point6 Synchronous(int element) =>
        new(Optics.Entrances[element].Orbit, Optics.Delta, SynchronousLagM + Optics.LengtheningsM[element]);
}
