using Aia.Physics.Devices;
using Aia.Physics.Files;
using Aia.Physics.Formats.KickMaps;
using Aia.Physics.Lattices;

namespace Aia.Physics.Formats.At;

/// <summary>AT's kick maps, wigglers and solenoids.</summary>
internal static class AtDevices
{
    /// <summary>The field of the .m constructor that names a Radia file, where the others hold their tables.</summary>
    public const string MapFileField = "map file";

    /// <summary>The rows of By and Bx: an index, the amplitude, three wave numbers and the phase.</summary>
    private const int HarmonicRows = 6;

    /// <summary>Null for any other element, for one that is off, and for one that is to be treated as a drift.</summary>
    public static Element? Convert(
        Element plain, AtElement source, string pass, string method, double? energyGeV, ReadLog log) => pass switch
        {
            _ when log.IsTreatedAsDrift(source.Name, method) => null,
            "IdTable" when source.Text(MapFileField) is { } file => FromFile(plain, source, file, log),
            "IdTable" => KickMap(plain, source, energyGeV, log),
            "GWigSymplectic" when source["Bmax"] != 0 => Wiggler(plain, source, energyGeV),
            "WiggLinear" when source["InvRho"] != 0 => LinearWiggler(plain, source),
            "SolenoidLinear" when source["K", source["KS"]] != 0 => plain.AsSolenoid(source["K", source["KS"]] * plain.LengthM),
            _ => null,
        };

    private static Element FromFile(Element plain, AtElement source, string name, ReadLog log)
    {
        var file = log.Devices.Read(name, source.Name, source.Location);
        var lengthM = file.LengthM ?? throw new InputException(source.Location, $"{source.Name}: {name} does not give the device's length");
        var device = file.ToDevice(lengthM, DeviceConversions.Needed(source["Normalization_energy"], source.Name, source.Location));
        log.Devices.NoteModel(device, source["Nslice"], lengthM, source.Name, source.Location);
        return (plain with { LengthM = lengthM }).With(device);
    }

    private static Element KickMap(Element plain, AtElement source, double? energyGeV, ReadLog log)
    {
        var (kicks, misfit) = Fit(source, "xkick", "ykick", log);
        var device = new InsertionDevice(kicks, Wiggle.OfMap(kicks, plain.LengthM)) { Wall = kicks.Extent, Misfit = misfit };
        if (source.IsSet("xkick1") || source.IsSet("ykick1"))
        {
            var (firstOrder, firstMisfit) = Fit(source, "xkick1", "ykick1", log);
            device = device with { FirstOrder = firstOrder, Misfit = Math.Max(misfit, firstMisfit) };
        }

        if (source["Normalization_energy"] is > 0 and var own && Math.Abs(own - energyGeV ?? 0) > 1e-3 * own)
        {
            log.Note(
                source.Location, source.Name, FormattableString.Invariant($"its kicks are for {own} GeV, and are not rescaled, as in AT"));
        }

        log.Devices.NoteModel(device, source["Nslice"], plain.LengthM, source.Name, source.Location);
        return plain.With(device);
    }

    private static (KickPotential Potential, double Misfit) Fit(AtElement source, string horizontal, string vertical, ReadLog log)
    {
        var (xM, yM) = (source.Numbers("xtable"), source.Numbers("ytable"));
        KickMapFile.CheckSize(xM.Length, yM.Length, source.Location);
        if (source.Numbers(horizontal) is [] && source.Numbers(vertical) is [])
        {
            throw new InputException(source.Location, $"{source.Name}: IdTablePass needs xkick and ykick");
        }

        return log.Devices.Fit(KickMapFile.Table(xM, yM, Kicks(horizontal), Kicks(vertical), source.Location), source.Location);

        Func<int, int, double> Kicks(string field)
        {
            var values = source.Numbers(field, xM.Length * yM.Length);
            return (row, column) => values?[(row * xM.Length) + column] ?? 0;
        }
    }

    private static Element Wiggler(Element plain, AtElement source, double? energyGeV)
    {
        var rigidityTm = ElementConversions.RigidityTm(DeviceConversions.Needed(energyGeV, source.Name, source.Location));
        var by = source.Fields.ContainsKey("By") ? Harmonics(source, "By", "NHharm") : [HalbachTerm.Planar];
        var field =
            new HalbachField(source["Lw"], source["Bmax"] / rigidityTm, by, Harmonics(source, "Bx", "NVharm")) { StartsAbruptly = true };
        return plain.AsWiggler(field, source.Location);
    }

    private static ImmutableArray<HalbachTerm> Harmonics(AtElement source, string field, string countField)
    {
        var values = source.Numbers(field);
        var (count, rest) = Math.DivRem(values.Length, HarmonicRows);
        if (rest != 0)
        {
            throw new InputException(source.Location, $"{source.Name}: {field} must have {HarmonicRows} rows");
        }

        return
        [
            .. Enumerable.Range(0, (int)Math.Clamp(source[countField, count], 0, count))
                .Select(i => new HalbachTerm(At(1, i), At(2, i), At(3, i), At(4, i), At(5, i))),
        ];

        double At(int row, int harmonic) => values[(row * count) + harmonic];
    }

    /// <summary>
    /// The pass focuses as a quadrupole does, with one power of the momentum, and shares the focusing between the planes by KxKz.
    /// </summary>
    private static Element LinearWiggler(Element plain, AtElement source)
    {
        var vertical = plain.LengthM * source["InvRho"] * source["InvRho"] / (2 * (1 + source["KxKz"]));
        if (!double.IsFinite(vertical * source["KxKz"]))
        {
            throw new InputException(source.Location, $"{source.Name}: InvRho and KxKz give no finite focusing");
        }

        var lens = KickPotential.Focusing(source["KxKz"] * vertical, vertical);
        return plain.With(new(KickPotential.Zero, new(Math.Abs(source["InvRho"]), 0, 0)) { FirstOrder = lens });
    }
}
