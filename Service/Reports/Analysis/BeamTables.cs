using Aia.Physics.Beams;
using Aia.Physics.SixD;
using static Aia.Service.Reports.ReportTable;

namespace Aia.Service.Reports.Analysis;

/// <summary>The beam, its lifetime and injection as tables for a person.</summary>
internal static class BeamTables
{
    private const int MostLossPlaces = 8;

    public static IEnumerable<ReportTable> From(BeamStudy? study) => study is null ? [] :
    [
        new("Beam at zero current", [], [.. Equilibrium(study.Beam)]),
        new($"Apertures with RF and radiation, tracked for {study.Turns} turns", [], [.. Apertures(study)]),
        new("Touschek lifetime", [], study.Lifetime is { } lifetime ? Lifetime(lifetime) : []),
        new("Injection", [], study.Injection is { } injection ? Injection(injection) : []),
        Losses(study.Injection?.Result.Places ?? []),
    ];

    private static IEnumerable<ImmutableArray<string>> Equilibrium(StoredBeam beam)
    {
        yield return ["RF", $"{beam.Rf.VoltageV / 1e6:G4} MV, harmonic number {beam.Rf.HarmonicNumber}"];
        if (beam.Equilibrium is { DampingTimeS: var (x, y), LongitudinalDampingTimeS: var z } equilibrium)
        {
            yield return ["Energy loss", $"{equilibrium.EnergyLossEv / 1e3:G5} keV a turn"];
            yield return ["Momentum compaction", $"{equilibrium.MomentumCompaction:0.0000e+0}"];
            yield return ["Damping times", $"x {1e3 * x:G4} ms, y {1e3 * y:G4} ms, longitudinal {1e3 * z:G4} ms"];
            yield return ["Emittance", $"{equilibrium.EmittanceM.X * 1e9:G4} nm"];
            yield return ["Energy spread", $"{equilibrium.EnergySpread * 100:G4} %"];
        }

        if (beam.Bucket is { } bucket)
        {
            yield return ["Bunch length", $"{bucket.BunchLengthM * 1e3:G4} mm"];
            yield return ["Synchrotron tune", $"{bucket.SynchrotronTune:G4}"];
            yield return ["RF acceptance", $"{bucket.Acceptance * 100:F2} %"];
        }

        foreach (var remark in beam.Notes.Prepend(beam.Message).OfType<string>())
        {
            yield return ["Note", remark];
        }
    }

    private static IEnumerable<ImmutableArray<string>> Apertures(BeamStudy study)
    {
        if (study.Aperture is { } aperture)
        {
            var plus = $"+{aperture.PlusM * 1e3:F2} mm ({Limit(aperture.PlusLoss)})";
            yield return ["Along x",
                $"{plus}, -{aperture.MinusM * 1e3:F2} mm ({Limit(aperture.MinusLoss)}); step {aperture.StepM * 1e3:G3} mm"];
        }

        if (study.MomentumAperture is { } momentum)
        {
            var plus = $"+{momentum.Plus * 100:F2} % ({Limit(momentum.PlusLoss)})";
            yield return ["Momentum", $"{plus}, -{momentum.Minus * 100:F2} % ({Limit(momentum.MinusLoss)})"];
        }

        string Limit(ParticleLoss? loss) => loss switch
        {
            null => "none met",
            { Reason: LossReason.Wall, Element: var index } => $"wall at {study.Lattice.Elements[index].Name}",
            { Reason: var reason } => reason.InWords(),
        };
    }

    private static ImmutableArray<ImmutableArray<string>> Lifetime(LifetimeStudy lifetime)
    {
        var (bunch, points) = (lifetime.Bunch, lifetime.Acceptance);
        var (plus, minus) = (points.MinBy(point => point.Plus), points.MinBy(point => point.Minus));
        var range = $"+{plus.Plus * 100:F2} % at {plus.SM:F1} m, -{minus.Minus * 100:F2} % at {minus.SM:F1} m";
        return
        [
            ["Lifetime", $"{lifetime.TouschekHours:G3} h"],
            ["Bunch", $"{bunch.CurrentA * 1e3:G4} mA, lengthened by a factor of {bunch.Lengthening:G3}"],
            ["Vertical emittance", $"{bunch.EmittanceYM * 1e12:G4} pm"],
            lifetime.IsTracked
                ? ["Least momentum aperture", range]
                : ["Momentum aperture", $"+{plus.Plus * 100:F2} %, -{minus.Minus * 100:F2} %, as given"],
        ];
    }

    private static ImmutableArray<ImmutableArray<string>> Injection(InjectionStudy injection)
    {
        var (beam, result) = (injection.Beam, injection.Result);
        return
        [
            ["Efficiency",
                $"{result.Efficiency * 100:F1} ± {result.Error * 100:F1} %, of {result.Particles} particles over {injection.Turns} turns"],
            ["Offset", $"{beam.Offset.XM * 1e3:G4} mm at {beam.Point ?? "the start"}"],
            ["Margin", $"{result.MarginM * 1e3:F1} mm from the beam's 3σ edge to the aperture"],
        ];
    }

    private static ReportTable Losses(ImmutableArray<LossPlace> places) => new(
        $"Where injected particles are lost{(places.Length > MostLossPlaces ? $": {MostLossPlaces} of {places.Length} places" : "")}",
        ["Element", "s (m)", "Reason", "Particles", "Median turn"],
        [
            .. places.Take(MostLossPlaces).Select(place =>
                ImmutableArray.Create(
                    place.Name, Number(place.SM, "F2"), place.Reason.InWords(), $"{place.Particles}", $"{place.MedianTurn}")),
        ]);
}
