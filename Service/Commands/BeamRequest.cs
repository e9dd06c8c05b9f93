using Aia.Physics.Beams;
using Aia.Physics.Confirmation;
using Aia.Physics.Files;
using Aia.Physics.Lattices;
using Aia.Physics.Rf;
using Aia.Service.Reports.Analysis;

namespace Aia.Service.Commands;

/// <summary>What <c>aia analyze</c> was asked of the beam, with RF and radiation. A part is null where it was not asked for.</summary>
/// <param name="Rf">What the options say of the RF.</param>
/// <param name="Point">Where the apertures are observed.</param>
/// <param name="Tracking">Null tracks nothing.</param>
internal sealed record BeamRequest(RfSettings Rf, string? Point, TrackingOptions? Tracking)
{
    public bool Apertures { get; init; }

    public StoredBunch? Bunch { get; init; }

    public LocalAcceptance? FlatAcceptance { get; init; }

    public (InjectedBeam Beam, TrackingOptions Tracking)? Injection { get; init; }

    /// <exception cref="InputException">Neither the file nor the options give the energy or the RF.</exception>
    public BeamStudy Study(Lattice lattice, CancellationToken cancellation)
    {
        var beam = Store(lattice);
        var apertures = Apertures ? Tracking : null;
        ImmutableArray<LocalAcceptance>? acceptance = FlatAcceptance is { } flat
            ? [flat, flat with { SM = lattice.CircumferenceM }]
            : Bunch is null || Tracking is null ? null : beam.TrackLocalAcceptance(Tracking, cancellation);
        return new(lattice, beam)
        {
            Turns = Tracking?.Turns,
            Aperture = apertures is null ? null : beam.TrackAperture(apertures, Point, cancellation),
            MomentumAperture = apertures is null ? null : beam.TrackAcceptance(apertures, Point, cancellation),
            Lifetime = Bunch is { } bunch && acceptance is { } points && beam.TouschekLifetimeHours(bunch, points) is { } hours
                ? new(bunch, points, hours, IsTracked: FlatAcceptance is null)
                : null,
            Injection = Injection is var (injected, tracking) && beam.Inject(injected, tracking, cancellation) is { } result
                ? new(injected, tracking.Turns, result)
                : null,
        };
    }

    private StoredBeam Store(Lattice lattice)
    {
        var beam = StoredBeam.Of(lattice, Rf);
        (bool Missing, string Option)[] needs =
        [
            (beam.Status == BeamStatus.NoEnergy, "--energy GeV"),
            (beam.Rf.VoltageV is null, "--rf-voltage MV"),
            (beam.Rf.HarmonicNumber is null, "--harmonic H"),
        ];
        var missing = needs.Where(need => need.Missing).Select(need => need.Option).ToList();
        return missing.Count == 0
            ? beam
            : throw new InputException($"The lattice does not say all that the beam needs: give {string.Join(" and ", missing)}.");
    }
}
