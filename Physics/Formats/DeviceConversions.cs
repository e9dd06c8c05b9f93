using Aia.Physics.Devices;
using Aia.Physics.Files;
using Aia.Physics.Lattices;

namespace Aia.Physics.Formats;

/// <summary>What the formats share in reading devices.</summary>
internal static class DeviceConversions
{
    private const int MaxHarmonics = 200;

    public static Element With(this Element plain, InsertionDevice device) =>
        plain with { Kind = ElementKind.InsertionDevice, Device = device };

    /// <summary>Of the integrated strength ∫Bs ds/Bρ.</summary>
    public static Element AsSolenoid(this Element plain, double ksl) => plain with { Kind = ElementKind.Solenoid, SolenoidKsL = ksl };

    public static double Needed(double? energyGeV, string element, SourceLocation location) => energyGeV is > 0 and var known
        ? known
        : throw new InputException(
            location, $"{element} is given by its field, so the energy is needed (--energy, or lattice.energyGeV in a site)");

    /// <summary>The wiggler, once its field is seen to be one that free space allows.</summary>
    public static Element AsWiggler(this Element plain, HalbachField field, SourceLocation location)
    {
        var fault = field switch
        {
            { PeriodM: not (>= 1e-4 and <= 100) } => "its period must be from 0.1 mm to 100 m",
            { By: [], Bx: [] } => "it has a field but no harmonics",
            _ when field.By.Length + field.Bx.Length > MaxHarmonics => $"it has more than the limit of {MaxHarmonics} harmonics",
            _ when !field.By.All(term => Fits(term.Ky, term.Kx, term.Kz)) => "each harmonic of By needs kz > 0 and ky² = kx² + kz²",
            _ when !field.Bx.All(term => Fits(term.Kx, term.Ky, term.Kz)) => "each harmonic of Bx needs kz > 0 and kx² = ky² + kz²",
            _ when field.By.Concat(field.Bx).Any(term => !(Math.Abs(field.CurvaturePerM * term.Amplitude) * field.PeriodM < Math.Tau)) =>
                "its field would turn the beam by over a radian",
            _ => null,
        };
        return fault is null ? plain.With(field.ToDevice(plain.LengthM)) : throw new InputException(location, $"{plain.Name}: {fault}");

        static bool Fits(double growing, double waving, double kz) =>
            kz is > 1e-3 and < 1e3 && Math.Abs((Math.Abs(growing) / double.Hypot(waving, kz)) - 1) < 1e-3;
    }
}
