using Aia.Physics.Analysis;
using Aia.Physics.Confirmation;
using Aia.Physics.Files;
using Aia.Physics.Lattices;
using Aia.Physics.Radiation;
using Aia.Physics.Rf;
using Aia.Physics.SixD;
using static System.FormattableString;

namespace Aia.Physics.Beams;

/// <summary>
/// A beam of electrons in a ring with RF and radiation: the way to its equilibrium, 6-D apertures, lifetime and injection.
/// It is thread-safe. Each method returns null unless <see cref="Status"/> is <see cref="BeamStatus.Stored"/>.
/// </summary>
public sealed class StoredBeam
{
    /// <summary>Second-order compaction can stretch one side of the bucket to half as much again.</summary>
    private const double RangeOverAcceptance = 1.5;

    private const double LeastDeltaRange = 0.01, MostDeltaRange = 0.2;

    private BeamTracker? _tracker;

    private StoredBeam(RfSystem rf, BeamStatus status, string? message) => (Rf, Status, Message) = (rf, status, message);

    /// <summary>Whether a beam is stored.</summary>
    public BeamStatus Status { get; }

    /// <summary>Why it is not.</summary>
    public string? Message { get; }

    /// <summary>What was assumed or left out in choosing the RF from the lattice.</summary>
    public ImmutableArray<string> Notes => Rf.Notes;

    /// <summary>It needs only the energy and a stable ring, so a beam that the RF does not hold may have one too.</summary>
    public BeamEquilibrium? Equilibrium { get; private init; }

    /// <summary>Null unless the beam is stored.</summary>
    public RfBucket? Bucket { get; private init; }

    /// <summary>The momentum at which the RF frequency holds the beam.</summary>
    public double Delta => Setup?.Optics.Delta ?? 0;

    internal RfSystem Rf { get; }

    internal RingSetup? Setup { get; private init; }

    /// <summary>Finds the closed orbit, the radiation integrals and the bucket, with no multi-turn tracking.</summary>
    /// <exception cref="InputException">A setting is out of range, or names no element.</exception>
    public static StoredBeam Of(Lattice lattice, RfSettings settings)
    {
        var rf = RfSystem.Choose(lattice, settings);
        if (lattice.EnergyGeV is not ({ } energyGeV and > Electron.RestEnergyGeV))
        {
            return new(rf, BeamStatus.NoEnergy, "the beam energy is not known");
        }

        var (optics, instability) = SynchronousOrbit.Find(lattice, rf);
        var (equilibrium, undamped) = optics is null ? (null, null) : BeamEquilibrium.Of(optics, energyGeV);
        if (optics is null || equilibrium is null)
        {
            return new(rf, BeamStatus.Unstable, instability ?? undamped);
        }

        if (rf is not { VoltageV: { } voltageV, HarmonicNumber: { } harmonicNumber })
        {
            return new(rf, BeamStatus.NoRf, rf.Unknown) { Equilibrium = equilibrium };
        }

        if (voltageV <= equilibrium.EnergyLossEv)
        {
            var (voltageMV, lossMeV) = (voltageV / 1e6, equilibrium.EnergyLossEv / 1e6);
            var message = Invariant($"an RF voltage of {voltageMV:G4} MV cannot hold a beam that radiates {lossMeV:G4} MeV in a turn");
            return new(rf, BeamStatus.VoltageTooLow, message) { Equilibrium = equilibrium };
        }

        var bucket = RfBucket.Of(voltageV, harmonicNumber, equilibrium, energyGeV, optics.CircumferenceM);
        var setup = SetUp(optics, rf, equilibrium, bucket, energyGeV);
        return new(rf, BeamStatus.Stored, null) { Equilibrium = equilibrium, Bucket = bucket, Setup = setup };
    }

    /// <summary>The aperture along x, at an element's entrance or else at the ring's start.</summary>
    /// <exception cref="InputException">An option is out of range, or the point names no element.</exception>
    public TrackedAperture6? TrackAperture(TrackingOptions options, string? point = null, CancellationToken cancellation = default) =>
        Scan(options, cancellation) is { } scan ? OffsetScan.Run(scan, new(PlaceOf(scan, point), default), options.StepM) : null;

    /// <summary>The local momentum aperture round the whole ring, in the order of s. It is linear between the points.</summary>
    /// <exception cref="InputException">An option is out of range.</exception>
    public ImmutableArray<LocalAcceptance>? TrackLocalAcceptance(TrackingOptions options, CancellationToken cancellation = default) =>
        Scan(options, cancellation) is { } scan ? AcceptanceScan.RoundRing(scan) : null;

    /// <summary>Piwinski's lifetime, with no tracking.</summary>
    /// <param name="bunch">The bunch.</param>
    /// <param name="acceptance">In the order of s. A single point stands for the whole ring.</param>
    /// <exception cref="InputException">The bunch or the acceptance is out of range.</exception>
    public double? TouschekLifetimeHours(StoredBunch bunch, IReadOnlyList<LocalAcceptance> acceptance)
    {
        bunch.Validate();
        AnalysisOptions.Require(
            acceptance.Count > 0 && acceptance.All(point => point is { Plus: >= 0 and <= 0.5, Minus: >= 0 and <= 0.5 }),
            "Each momentum acceptance must be from 0 to 0.5: it is a fraction, so 3 % is 0.03.");
        if (this is not { Setup.Optics: { Lattice.EnergyGeV: { } energyGeV } optics, Equilibrium: { } beam, Bucket: { } bucket })
        {
            return null;
        }

        var electrons = bunch.CurrentA * optics.CircumferenceM / (Electron.LightSpeedMPerS * Electron.ChargeC);
        var emittanceM = beam.EmittanceM with { Y = bunch.EmittanceYM };
        var scattering = new Touschek(energyGeV, electrons, emittanceM, beam.EnergySpread, bunch.Lengthening * bucket.BunchLengthM);
        return 1 / (TimeSpan.SecondsPerHour * scattering.MeanRatePerS(optics, acceptance));
    }

    /// <summary>Tracks an injected beam.</summary>
    /// <exception cref="InputException">The beam or an option is out of range, or the point names no element.</exception>
    public InjectionResult? Inject(InjectedBeam beam, TrackingOptions options, CancellationToken cancellation = default)
    {
        beam.Validate();
        return Scan(options, cancellation) is { } scan ? Injection.Run(scan, beam, PlaceOf(scan, beam.Point), options.StepM) : null;
    }

    /// <summary>As <see cref="TrackLocalAcceptance"/>, from a few scans: for comparing many states.</summary>
    internal ImmutableArray<LocalAcceptance>? EstimateLocalAcceptance(TrackingOptions options, CancellationToken cancellation = default) =>
        Scan(options, cancellation) is { } scan ? AcceptanceScan.Estimate(scan) : null;

    /// <summary>The momentum aperture at one point, with every step tried.</summary>
    internal TrackedAcceptance? TrackAcceptance(TrackingOptions options, string? point, CancellationToken cancellation = default) =>
        Scan(options, cancellation) is { } scan ? AcceptanceScan.At(scan, [PlaceOf(scan, point)])[0] : null;

    internal EdgeScan? Scan(TrackingOptions options, CancellationToken cancellation = default)
    {
        options.Validate();
        if (Setup is null)
        {
            return null;
        }

        // Two threads may both fold the ring; they get the same program.
        var tracker = _tracker is { } kept && kept.Setup.Apertures == options.PhysicalApertures
            ? kept
            : new(Setup with { Apertures = options.PhysicalApertures }, cancellation);
        _tracker = tracker;
        return new(tracker, options.Turns, options.Parallelism(cancellation));
    }

    private static RingSetup SetUp(SampledOptics optics, RfSystem rf, BeamEquilibrium beam, RfBucket bucket, double energyGeV)
    {
        var side = Math.CopySign(1, beam.MomentumCompaction);
        var waveNumberPerM = Math.Tau * bucket.HarmonicNumber / (optics.CircumferenceM + optics.LengtheningsM[^1]);
        var gain = side * bucket.VoltageV / (1e9 * energyGeV);
        var range = Math.Clamp(RangeOverAcceptance * bucket.Acceptance, LeastDeltaRange, MostDeltaRange);
        return new(optics, range + Math.Abs(optics.Delta))
        {
            // Each cavity is phased to the closed orbit, as a real one is to the beam.
            Cavities = ImmutableArray.CreateRange(
                rf.Cavities.IsEmpty ? [new(QuietestPlace(optics), 1)] : rf.Cavities,
                cavity => new CavityKick(cavity.Element, cavity.Share * gain, waveNumberPerM, optics.LengtheningsM[cavity.Element])),
            LossFactorM = Electron.LossFactorM(energyGeV),
            SynchronousLagM = -side * Math.Asin(beam.EnergyLossEv / bucket.VoltageV) / waveNumberPerM,
        };
    }

    /// <summary>Where a designer would put a cavity: the element whose dispersion least couples the energy to betatron motion.</summary>
    private static int QuietestPlace(SampledOptics optics) => Enumerable.Range(0, optics.Lattice.Elements.Length)
        .Where(i => optics.Lattice.Elements[i].Kind is ElementKind.Drift or ElementKind.Marker)
        .Where(i => optics.Lattice.Elements[i].Device is null)
        .DefaultIfEmpty(0)
        .MinBy(i => optics.Entrances[i].DispersionInvariantM);

    private static Place PlaceOf(EdgeScan scan, string? point) =>
        new(point is null ? 0 : scan.Tracker.Setup.Optics.Lattice.IndicesOf(point, "point")[0]);
}
