// Takes a lattice file beyond the mid-plane: its anharmonicities, footprint and resonances from the invariants,
// its dispersion, and by tracking its frequency map, momentum aperture and Touschek lifetime.
using Aia.Physics.Analysis;
using Aia.Physics.Beams;
using Aia.Physics.Confirmation;
using Aia.Physics.Files;
using Aia.Physics.Footprints;
using Aia.Physics.Formats;
using Aia.Physics.Lattices;
using Aia.Physics.Rf;

if (args is not [var path])
{
    Console.Error.WriteLine("Give a lattice file, such as config/demo/ring.lte.");
    return 2;
}

try
{
    var ring = LatticeFile.Read(path, new LatticeFileOptions()).Lattice;
    var analysis = Analyzer.Analyze(ring, new AnalysisOptions());
    if (FootprintAnalyzer.Analyze(analysis.OnMomentum, new FootprintOptions()) is not { } footprint)
    {
        Console.Error.WriteLine(analysis.OnMomentum.Message);
        return 1;
    }

    PrintInvariants(analysis, footprint);
    PrintTracking(analysis);
    PrintLifetime(ring with { EnergyGeV = ring.EnergyGeV ?? 3 });
    return 0;
}
catch (InputException fault)
{
    Console.Error.WriteLine(fault.Message);
    return 2;
}

static void PrintInvariants(RingAnalysis analysis, Footprint footprint)
{
    var slopes = analysis.OnMomentum.Anharmonicity!.Value;
    Console.WriteLine($"Anharmonicities: xx {slopes.XXPerM:F0}, xy {slopes.XYPerM:F0}, yy {slopes.YYPerM:F0} per m");
    Console.WriteLine($"Footprint: {footprint.Points.Count(point => point.Valid)} of {footprint.Points.Length} points are valid");
    foreach (var (resonance, launch) in footprint.Crossings)
    {
        Console.WriteLine($"  it crosses {resonance} at x = {launch.XM * 1e3:F1} mm, y = {launch.YM * 1e3:F1} mm");
    }

    var strongest = ResonantTerms.Of(analysis.OnMomentum)!.Terms[0];
    Console.WriteLine($"Strongest resonant term: {strongest.Resonance}, {strongest.Strength:P1}");
    Console.WriteLine($"Largest dispersion: {Analyzer.Dispersion(analysis)?.Along.Max(point => point.D1.XM):F3} m");
}

static void PrintTracking(RingAnalysis analysis)
{
    var tracked = Analyzer.Confirm(analysis, new TrackingOptions { FrequencyMap = true, MomentumAperture = true });
    var (map, momentum) = (tracked.FrequencyMap!, tracked.MomentumAperture!);
    Console.WriteLine($"Frequency map: {map.Points.Length} particles survive, in {map.Aperture.AreaM2 * 1e6:F0} mm²");
    Console.WriteLine($"Momentum aperture: -{momentum.Minus:P1} to +{momentum.Plus:P1}");
}

static void PrintLifetime(Lattice ring)
{
    // 3 MV at about 500 MHz. Settings that are left out come from the file's cavities.
    var beam = StoredBeam.Of(ring, new RfSettings { VoltageV = 3e6, HarmonicNumber = (int)Math.Round(ring.CircumferenceM / 0.6) });
    if (beam.TrackLocalAcceptance(new TrackingOptions()) is not { } acceptance)
    {
        Console.WriteLine($"No lifetime: {beam.Message}");
        return;
    }

    var hours = beam.TouschekLifetimeHours(new StoredBunch(CurrentA: 0.5e-3, EmittanceYM: 8e-12), acceptance);
    Console.WriteLine($"Touschek lifetime at 0.5 mA a bunch and 8 pm: {hours:F1} h");
}
