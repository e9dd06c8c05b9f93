namespace Aia.Physics.Radiation;

/// <summary>The constants of an electron or a positron, after CODATA 2018.</summary>
internal static class Electron
{
    public const double LightSpeedMPerS = 299_792_458, ChargeC = 1.602176634e-19;
    public const double RestEnergyGeV = 0.51099895e-3, ClassicalRadiusM = 2.8179403262e-15;

    private const double ReducedComptonWavelengthM = 3.8615926796e-13;

    /// <summary>Sands's Cq, which sets the equilibrium between quantum excitation and damping.</summary>
    public static double QuantumConstantM => 55 / (32 * Math.Sqrt(3)) * ReducedComptonWavelengthM;

    public static double Gamma(double energyGeV) => energyGeV / RestEnergyGeV;

    /// <summary>The share of its energy that a particle radiates for each unit of ∫ds/ρ².</summary>
    public static double LossFactorM(double energyGeV) => 2 * ClassicalRadiusM * Math.Pow(Gamma(energyGeV), 3) / 3;
}
