using Aia.Physics.Beams;
using Aia.Physics.Lattices;

namespace Aia.Service.Reports.Analysis;

/// <summary>All that has been computed about a ring's beam. A part is null where it was not asked for, or no beam is stored.</summary>
internal sealed record BeamStudy(Lattice Lattice, StoredBeam Beam)
{
    /// <summary>How long the particles of the apertures had to survive.</summary>
    public int? Turns { get; init; }

    public TrackedAperture6? Aperture { get; init; }

    /// <summary>At the observation point.</summary>
    public TrackedAcceptance? MomentumAperture { get; init; }

    public LifetimeStudy? Lifetime { get; init; }

    public InjectionStudy? Injection { get; init; }
}

internal sealed record LifetimeStudy(StoredBunch Bunch, ImmutableArray<LocalAcceptance> Acceptance, double TouschekHours, bool IsTracked);

internal sealed record InjectionStudy(InjectedBeam Beam, int Turns, InjectionResult Result);
