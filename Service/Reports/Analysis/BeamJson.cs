using System.Text.Json.Nodes;
using Aia.Physics.Beams;
using Aia.Physics.SixD;
using static Aia.Service.Reports.Json;

namespace Aia.Service.Reports.Analysis;

/// <summary>The JSON of the beam, its lifetime and injection. The keys are public: docs/lifetime.md lists them.</summary>
internal static class BeamJson
{
    public static void AddTo(JsonObject json, BeamStudy? study)
    {
        if (study is null)
        {
            return;
        }

        json["beam"] = Beam(study.Beam);
        json["trackedAperture6Mm"] = study.Aperture is { } aperture ? Aperture(aperture, study.Turns) : null;
        json["momentumAperture6"] = study.MomentumAperture is { } momentum ? MomentumAperture(momentum, study.Turns) : null;
        json["lifetime"] = study.Lifetime is { } lifetime ? Lifetime(lifetime) : null;
        json["injection"] = study.Injection is { } injection ? Injection(injection) : null;
    }

    private static JsonObject Beam(StoredBeam beam)
    {
        var (equilibrium, bucket) = (beam.Equilibrium, beam.Bucket);
        return new()
        {
            ["status"] = Name(beam.Status),
            ["message"] = beam.Message,
            ["voltageV"] = Number(beam.Rf.VoltageV),
            ["harmonicNumber"] = beam.Rf.HarmonicNumber,
            ["energyLossEv"] = Number(equilibrium?.EnergyLossEv),
            ["momentumCompaction"] = Number(equilibrium?.MomentumCompaction),
            ["rfAcceptance"] = Number(bucket?.Acceptance),
            ["synchrotronTune"] = Number(bucket?.SynchrotronTune),
            ["dampingTimeMs"] = equilibrium is { DampingTimeS: var (x, y), LongitudinalDampingTimeS: var z }
                ? Array([x, y, z], timeS => Number(1e3 * timeS))
                : null,
            ["emittance"] = Number(equilibrium?.EmittanceM.X),
            ["emittanceY"] = Number(equilibrium?.EmittanceM.Y),
            ["energySpread"] = Number(equilibrium?.EnergySpread),
            ["bunchLength"] = Number(bucket?.BunchLengthM),
            ["notes"] = Array(beam.Notes, note => note),
        };
    }

    private static JsonObject Aperture(TrackedAperture6 aperture, int? turns) => new()
    {
        ["plus"] = Mm(aperture.PlusM),
        ["minus"] = Mm(aperture.MinusM),
        ["step"] = Mm(aperture.StepM),
        ["turns"] = turns,
        ["plusLimit"] = Limit(aperture.PlusLoss),
        ["minusLimit"] = Limit(aperture.MinusLoss),
    };

    private static JsonObject MomentumAperture(TrackedAcceptance aperture, int? turns) => new()
    {
        ["plus"] = aperture.Plus,
        ["minus"] = aperture.Minus,
        ["turns"] = turns,
        ["plusLimit"] = Limit(aperture.PlusLoss),
        ["minusLimit"] = Limit(aperture.MinusLoss),
    };

    private static string Limit(ParticleLoss? loss) => loss is { } met ? Name(met.Reason) : "none";

    private static JsonObject Lifetime(LifetimeStudy lifetime) => new()
    {
        ["touschekHours"] = Number(lifetime.TouschekHours),
        ["s"] = Array(lifetime.Acceptance, point => Math.Round(point.SM, 9)),
        ["plus"] = Array(lifetime.Acceptance, point => point.Plus),
        ["minus"] = Array(lifetime.Acceptance, point => point.Minus),
    };

    private static JsonObject Injection(InjectionStudy injection) => new()
    {
        ["efficiency"] = injection.Result.Efficiency,
        ["error"] = injection.Result.Error,
        ["marginMm"] = Mm(injection.Result.MarginM),
        ["particles"] = injection.Result.Particles,
        ["turns"] = injection.Turns,
        ["losses"] = Array(injection.Result.Places, place => new JsonObject
        {
            ["element"] = place.Name,
            ["s"] = Math.Round(place.SM, 9),
            ["reason"] = Name(place.Reason),
            ["particles"] = place.Particles,
            ["medianTurn"] = place.MedianTurn,
        }),
    };
}
