using Aia.Physics.Beams;
using Aia.Physics.Radiation;
using Aia.Physics.Rf;
using Aia.Service.Machine;
using Aia.Service.Pipeline;
using Aia.Service.Sites;
using static Aia.Service.Pipeline.Quantity;

namespace Aia.Service.Stages;

/// <summary>A state's beam, and any doubt about the voltage that holds it.</summary>
internal sealed record BeamAnswer(StoredBeam Beam, string? Doubt);

/// <summary>The equilibrium with RF and radiation. It tracks nothing, and the 6-D stages follow it.</summary>
internal static class BeamStage
{
    public static Stage<BeamAnswer> Stage { get; } = new("beam", "Equilibrium beam")
    {
        Lacks = site => site.Beam.LacksRf,
        Compute = run => Of(run.Site, run.View.Result),
        Objections = Objections,
        Counter = "BEAM:SEQ",
        Quantities = site => Downstream(Quantities(site)),
    };

    /// <summary>The result must have a ring.</summary>
    public static BeamAnswer Of(Site site, Result result)
    {
        var voltage = new BeamReadings(site, result.State).VoltageMV;
        var beam = voltage.Value is { } voltageMV
            ? StoredBeam.Of(result.Ring!.Lattice, site.Beam.Rf with { VoltageV = 1e6 * voltageMV })
            : StoredBeam.Of(result.Ring!.Lattice.Map(element => element with { Cavity = null }), site.Beam.Rf with { VoltageV = null });
        return new(beam, voltage.Doubt);
    }

    /// <summary>For a stage that follows this one: null where there is nothing to track or to say.</summary>
    public static StoredBeam? For(StageRun run) =>
        Stage.In(run.View)?.Beam is { Status: BeamStatus.Stored or BeamStatus.VoltageTooLow } beam ? beam : null;

    /// <summary>These quantities share this stage's doubts. Where it gives the cause, their limits stay out of the message.</summary>
    public static IEnumerable<Quantity> Downstream(IEnumerable<Quantity> quantities) => quantities.Select(quantity => quantity with
    {
        Topics = quantity.Topics.Add(Stage.Topic),
        Rules = ImmutableArray.CreateRange(quantity.Rules, rule => rule with { Echoes = rule.Echoes ?? Stage.Topic }),
    });

    private static IEnumerable<(Status, string)> Objections(BeamAnswer answer)
    {
        if (answer.Doubt is { } doubt)
        {
            yield return (Status.Warning, doubt);
        }

        if (answer.Beam is { Status: BeamStatus.VoltageTooLow or BeamStatus.Unstable, Message: { } message })
        {
            yield return (Status.Alarm, message);
        }
    }

    private static IEnumerable<Quantity> Quantities(Site site)
    {
        // The first stage is blind to the voltage, so a replay must run this one to see it fall.
        var loss = Rule.Of(RuleKind.Loss, site.Options.Alarms.LossPercent) with { IsSiteOwn = !site.Options.Rf.Voltages.IsEmpty };
        return
        [
            Natural("EMITTANCE:X", "Horizontal emittance at zero current", "nm", 3, beam => 1e9 * beam.EmittanceM.X)
                with { Noun = "horizontal emittance", IsHeadline = true },
            Natural(
                "BEAM:SPREAD", "Energy spread at zero current", "%", 4, beam => 100 * beam.EnergySpread) with { Noun = "energy spread" },
            Natural("BEAM:RADIATED", "Energy radiated in a turn", "keV", 1, beam => beam.EnergyLossEv / 1e3),
            Natural("BEAM:COMPACTION", "Momentum compaction", "", 8, beam => beam.MomentumCompaction),
            Natural("BEAM:DAMPING:X", "Horizontal damping time", "ms", 2, beam => 1e3 * beam.DampingTimeS.X),
            Natural("BEAM:DAMPING:Y", "Vertical damping time", "ms", 2, beam => 1e3 * beam.DampingTimeS.Y),
            Natural("BEAM:DAMPING:S", "Longitudinal damping time", "ms", 2, beam => 1e3 * beam.LongitudinalDampingTimeS),
            Number("BEAM:LENGTH", "Bunch length at zero current", "mm", 2, view => MmPerM * Bucket(view)?.BunchLengthM)
                with { Noun = "bunch length" },
            Number("TUNE:S", "Synchrotron tune", "", 5, view => Bucket(view)?.SynchrotronTune),
            Number("RF:VOLTAGE", "RF voltage of the model", "MV", 3, view =>
                Stage.In(view)?.Beam.Rf.VoltageV / 1e6) with { Noun = "RF voltage" },
            Number("RF:ACCEPTANCE", "Half height of the RF bucket", "%", 2, Acceptance) with
            {
                Noun = "RF acceptance",
                Rules = [loss],
                Guidance =
                    "The RF bucket has shrunk, which shortens the lifetime. Check the cavities' voltage, and which devices are closed.",
            },
            Text("BEAM:MESSAGE", "Why a result with RF is missing", Missing),
        ];

        static RfBucket? Bucket(View view) => Stage.In(view)?.Beam.Bucket;

        static double? Acceptance(View view) =>
            Stage.In(view)?.Beam.Status == BeamStatus.VoltageTooLow ? 0 : 100 * Bucket(view)?.Acceptance;

        static Quantity Natural(string name, string description, string units, int precision, Func<BeamEquilibrium, double> read) =>
            Number(name, description, units, precision, view => Stage.In(view)?.Beam.Equilibrium is { } beam ? read(beam) : null);
    }

    private static string Missing(View view)
    {
        var site = view.Site.Beam;
        string?[] reasons = site.LacksRf is { } lack ? [$"no results with RF: {lack}"] :
        [
            Stage.In(view)?.Beam.Message,
            site.LacksLifetime is null ? null : $"no lifetime: {site.LacksLifetime}",
            site.LacksInjection is null ? null : $"no injection efficiency: {site.LacksInjection}",
        ];
        return string.Join("; ", reasons.OfType<string>());
    }
}
