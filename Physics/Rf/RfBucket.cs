using Aia.Physics.Radiation;

namespace Aia.Physics.Rf;

/// <summary>The longitudinal motion that the RF holds, to first order in the momentum compaction.</summary>
public sealed record RfBucket
{
    internal RfBucket()
    {
    }

    /// <summary>The peak voltage of all the main cavities together.</summary>
    public double VoltageV { get; internal init; }

    /// <summary>The number of RF periods in a turn.</summary>
    public int HarmonicNumber { get; internal init; }

    /// <summary>The bucket's half height in δ. It is no bound: second-order compaction makes the real one lopsided.</summary>
    public double Acceptance { get; internal init; }

    /// <summary>Small synchrotron oscillations in a turn.</summary>
    public double SynchrotronTune { get; internal init; }

    /// <summary>The rms length at zero current.</summary>
    public double BunchLengthM { get; internal init; }

    /// <summary>The voltage must be above the energy loss.</summary>
    internal static RfBucket Of(double voltageV, int harmonicNumber, BeamEquilibrium beam, double energyGeV, double circumferenceM)
    {
        var (voltage, compaction) = (voltageV / (1e9 * energyGeV), Math.Abs(beam.MomentumCompaction));
        var sin = beam.EnergyLossEv / voltageV;
        var cos = Math.Sqrt(1 - (sin * sin));
        var tune = Math.Sqrt(harmonicNumber * compaction * voltage * cos / Math.Tau);
        return new()
        {
            VoltageV = voltageV,
            HarmonicNumber = harmonicNumber,
            Acceptance = Math.Sqrt(2 * voltage * (cos - (sin * Math.Acos(sin))) / (Math.PI * compaction * harmonicNumber)),
            SynchrotronTune = tune,
            BunchLengthM = compaction * circumferenceM * beam.EnergySpread / (Math.Tau * tune),
        };
    }
}
