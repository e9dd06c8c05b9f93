using Aia.Physics.Analysis;
using Aia.Physics.Confirmation;
using Aia.Physics.Footprints;
using Aia.Physics.Optics;

namespace Aia.Service.Reports.Analysis;

/// <summary>All that has been computed about one ring. A part is null where it was not asked for, or has no answer.</summary>
internal sealed record Study(RingAnalysis Analysis)
{
    public TrackingConfirmation? Tracking { get; init; }

    public TransverseEstimate? Transverse { get; init; }

    public DispersionTable? Dispersion { get; init; }

    /// <summary>One for each analysed momentum, or none.</summary>
    public ImmutableArray<Footprint?> Footprints { get; init; } = [];

    /// <summary>On the default grid at δ = 0, for charts.</summary>
    public Footprint? Footprint { get; init; }

    public ResonantTerms? ResonantTerms { get; init; }

    /// <summary>Each analysed momentum, beside its tracking.</summary>
    public IEnumerable<(MomentumAnalysis Estimate, TrackedMomentum? Tracked)> Momenta =>
        Analysis.Momenta.Select((momentum, i) => (momentum, Tracking?.Momenta[i]));
}
