using Aia.Physics.Optics;

namespace Aia.Physics.Radiation;

/// <summary>What synchrotron radiation makes of a beam of electrons at zero current, whatever the RF voltage.</summary>
public sealed record BeamEquilibrium
{
    internal BeamEquilibrium()
    {
    }

    /// <summary>What a particle on the closed orbit radiates in a turn.</summary>
    public double EnergyLossEv { get; internal init; }

    /// <summary>(ΔC/C)/δ.</summary>
    public double MomentumCompaction { get; internal init; }

    /// <summary>The time in which each transverse mode's amplitude falls by e.</summary>
    public PlanePair DampingTimeS { get; internal init; }

    /// <summary>The same for synchrotron oscillations.</summary>
    public double LongitudinalDampingTimeS { get; internal init; }

    /// <summary>The natural emittance of each mode. The second is only what the model's coupling and vertical dispersion give.</summary>
    public PlanePair EmittanceM { get; internal init; }

    /// <summary>The rms of δ.</summary>
    public double EnergySpread { get; internal init; }

    /// <summary>Null, with the reason, where radiation does not damp every mode.</summary>
    internal static (BeamEquilibrium? Equilibrium, string? Problem) Of(SampledOptics ring, double energyGeV)
    {
        var (integrals, momentum) = (RadiationIntegrals.Of(ring, 1)[0], 1 + ring.Delta);
        if (!(integrals.I2 > 0))
        {
            return (null, "no magnet of the ring radiates, so the beam has no equilibrium");
        }

        var partition = new PlanePair(1 - (momentum * integrals.I4.X / integrals.I2), 1 - (momentum * integrals.I4.Y / integrals.I2));
        var longitudinal = 4 - partition.X - partition.Y;
        (string Plane, double Partition)[] planes =
            [("horizontal", partition.X), ("vertical", partition.Y), ("longitudinal", longitudinal)];
        var weakest = planes.MinBy(plane => plane.Partition);
        if (!(weakest.Partition > 0))
        {
            return (null, FormattableString.Invariant(
                $"radiation does not damp the {weakest.Plane} motion (its partition number is {weakest.Partition:G3})"));
        }

        var loss = Electron.LossFactorM(energyGeV) * momentum * integrals.I2;
        var dampingTimeS = 2 * ring.CircumferenceM / (Electron.LightSpeedMPerS * loss);
        var excitation = Electron.QuantumConstantM * Math.Pow(momentum * Electron.Gamma(energyGeV), 2) / integrals.I2;
        return (new()
        {
            EnergyLossEv = 1e9 * energyGeV * momentum * loss,
            MomentumCompaction = ring.MomentumCompaction,
            DampingTimeS = new(dampingTimeS / partition.X, dampingTimeS / partition.Y),
            LongitudinalDampingTimeS = dampingTimeS / longitudinal,
            EmittanceM = new(excitation * integrals.I5.X / partition.X, excitation * integrals.I5.Y / partition.Y),
            EnergySpread = Math.Sqrt(excitation * integrals.I3 / (momentum * longitudinal)),
        }, null);
    }
}
