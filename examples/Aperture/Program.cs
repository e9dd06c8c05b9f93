// Estimates a ring's dynamic aperture from the invariant, weakens its sextupoles, and checks both by tracking.
// The ring is the lattice file given as the argument, or else a FODO ring that is built here.
using Aia.Physics.Analysis;
using Aia.Physics.Confirmation;
using Aia.Physics.Files;
using Aia.Physics.Formats;
using Aia.Physics.Lattices;

try
{
    var ring = args is [var path] ? LatticeFile.Read(path, new LatticeFileOptions()).Lattice : FodoRing(cells: 20);
    Print("As designed", ring);
    Print("Sextupoles at 80 %", ring.Map(element => element.WithNormal(2, 0.8 * element.Normal(2))));
    return 0;
}
catch (InputException fault)
{
    Console.Error.WriteLine(fault.Message);
    return 2;
}

static void Print(string title, Lattice ring)
{
    var analysis = Analyzer.Analyze(ring, new AnalysisOptions());
    if (analysis.OnMomentum is not { Optics: { } optics, Aperture: { } estimated })
    {
        Console.WriteLine($"{title}: {analysis.OnMomentum.Message ?? "the motion is linear"}");
        return;
    }

    var tracked = Analyzer.Confirm(analysis, new TrackingOptions { Turns = 1024 }).OnMomentum!.Aperture;
    Console.WriteLine($"{title}: tunes {optics.Tune.X:F4}, {optics.Tune.Y:F4}");
    Console.WriteLine($"  estimated aperture -{estimated.MinusM * 1e3:F1} to +{estimated.PlusM * 1e3:F1} mm");
    Console.WriteLine($"  tracked aperture   -{tracked.MinusM * 1e3:F1} to +{tracked.PlusM * 1e3:F1} mm");
}

static Lattice FodoRing(int cells)
{
    var drift = new Element("D", ElementKind.Drift) { LengthM = 0.5 };
    var bend = new Element("B", ElementKind.Bend) { LengthM = 2, BendAngleRad = Math.PI / cells };
    Element[] cell =
    [
        new("QF", ElementKind.Quadrupole) { LengthM = 0.3, NormalKnL = [0, 0.435] },
        new("SF", ElementKind.Sextupole) { NormalKnL = [0, 0, 4] },
        drift, bend, drift,
        new("QD", ElementKind.Quadrupole) { LengthM = 0.3, NormalKnL = [0, -0.395] },
        new("SD", ElementKind.Sextupole) { NormalKnL = [0, 0, -6] },
        drift, bend, drift,
    ];
    return new("FODO", [.. Enumerable.Repeat(cell, cells).SelectMany(elements => elements)]);
}
