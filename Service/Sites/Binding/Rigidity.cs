namespace Aia.Service.Sites.Binding;

internal static class Rigidity
{
    private const double ElectronMassGeV = 0.51099895e-3;
    private const double GeVPerTeslaMetre = 0.299792458;

    /// <summary>Bρ of an electron of that total energy.</summary>
    public static double TeslaMetres(double energyGeV) =>
        Math.Sqrt((energyGeV * energyGeV) - (ElectronMassGeV * ElectronMassGeV)) / GeVPerTeslaMetre;
}
