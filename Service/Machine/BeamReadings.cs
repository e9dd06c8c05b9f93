using Aia.Physics.Beams;
using Aia.Service.Sites;

namespace Aia.Service.Machine;

/// <summary>A number from a PV, or else from a site key. Where it is not what the PV should have given, the doubt says why.</summary>
internal readonly record struct Sourced(double? Value, string? Doubt = null);

/// <summary>
/// What a state says of the RF and the bunches. These inputs are no part of the modelled ring, so a fault in one
/// puts only the results that need it in doubt.
/// </summary>
internal readonly struct BeamReadings(Site site, MachineState state)
{
    /// <summary>A reading this many times its design value is in other units than its scale says.</summary>
    private const double LargestOverDesign = 100;

    /// <summary>Of all the main cavities. One that is off may read a little below zero.</summary>
    public Sourced VoltageMV
    {
        get
        {
            var (self, inputs) = (this, site.Inputs.Where(input => input.Kind == InputKind.RfVoltage));
            Sourced[] cavities = [.. inputs.Select(input => self.Read(input, input.DesignValue * input.Scale, -0.1, 1e3))];
            var sum =
                cavities.All(cavity => cavity.Value is not null) ? cavities.Sum(cavity => Math.Max(0, cavity.Value!.Value)) : (double?)null;
            return cavities is [] ? new(site.Beam.Rf.VoltageV / 1e6) : new(sum, cavities.Max(cavity => cavity.Doubt));
        }
    }

    /// <summary>With no beam it is the design value, if there is one, and there is no doubt.</summary>
    public Sourced BunchCurrentMa
    {
        get
        {
            var lifetime = site.Options.Lifetime;
            if (site.Find(InputKind.BunchCurrent) is not null || lifetime.Bunches is not { } bunches)
            {
                return OfBeam(InputKind.BunchCurrent, lifetime.BunchCurrentMa, 1e-6, 1e5);
            }

            var total = OfBeam(InputKind.BeamCurrent, bunches * lifetime.BunchCurrentMa, 1e-6 * bunches, 1e5);
            return total with { Value = total.Value / bunches };
        }
    }

    public Sourced EmittanceYPm => OfBeam(InputKind.EmittanceY, site.Options.Lifetime.EmittanceYPm, 1e-3, 1e8);

    public Sourced Lengthening => OfBeam(InputKind.BunchLengthening, site.Options.Lifetime.LengtheningFactor, 0.01, 1000);

    public Sourced GasHours => OfBeam(InputKind.GasLifetime, site.Options.Lifetime.GasHours, 1e-6, 1e9);

    /// <summary>Only a sound reading counts: nothing else can stand for a measurement.</summary>
    public double? MeasuredHours => OfBeam(InputKind.MeasuredLifetime, null, 0, 1e9) is { Doubt: null } measured ? measured.Value : null;

    /// <summary>Null where its current or its vertical emittance is not known.</summary>
    public StoredBunch? Bunch => BunchCurrentMa.Value is { } currentMa && EmittanceYPm.Value is { } emittancePm
        ? new(currentMa / 1e3, emittancePm / 1e12) { Lengthening = Lengthening.Value ?? 1 }
        : null;

    private bool IsEmpty => IsBelow(InputKind.BeamCurrent, site.Options.Beam.MinimumCurrentMa) || IsBelow(InputKind.BunchCurrent, 1e-6);

    /// <summary>The loss rates add.</summary>
    public double WithGas(double touschekHours) =>
        GasHours.Value is { } gasHours ? 1 / ((1 / touschekHours) + (1 / gasHours)) : touschekHours;

    private bool IsBelow(InputKind kind, double least) =>
        site.Find(kind) is { } input && state[input.Index] is { IsUsable: true, Value: var value } && value * input.Scale < least;

    /// <summary>An instrument that has no beam to measure is not at fault.</summary>
    private Sourced OfBeam(InputKind kind, double? design, double least, double most) =>
        site.Find(kind) is { } input && !IsEmpty ? Read(input, design ?? double.NaN, least, most) : new(design);

    private Sourced Read(Input input, double design, double least, double most)
    {
        var (reading, name) = (state[input.Index], $"{input.Label} ({input.Pv})");
        var value = reading.Value * input.Scale;
        var isPlausible = value >= least && value <= most && !(design > 0 && value > LargestOverDesign * design);
        if (isPlausible && (reading.IsUsable || reading.Quality == Quality.Disconnected))
        {
            var doubt = reading.IsUsable ? reading.Doubt : "is disconnected, so its last value is used";
            return new(value, doubt is null ? null : $"{name} {doubt}");
        }

        var fault = reading.Quality switch
        {
            Quality.Design => null,
            Quality.Missing => "has no value",
            Quality.Disconnected => "is disconnected",
            Quality.Invalid => "is INVALID",
            _ => $"reads {reading.Value:G6}, which cannot be",
        };
        var instead = double.IsNaN(design) ? "" : ", so the design value is used";
        return new(double.IsNaN(design) ? null : design, fault is null ? null : $"{name} {fault}{instead}");
    }
}
