using Aia.Physics.Devices;
using Aia.Physics.Files;
using Aia.Physics.Formats.KickMaps;
using Aia.Physics.Lattices;

namespace Aia.Physics.Formats.Elegant;

/// <summary>elegant's kick maps, wigglers and solenoids.</summary>
internal static class ElegantDevices
{
    /// <summary>K for a field of 1 T and a period of 1 m.</summary>
    public const double KPerTeslaMetre = 93.3729;

    /// <summary>
    /// Null for any other element, for one that is off or has a field that we do not model, and for one to be treated as a drift.
    /// </summary>
    public static Element? Convert(Element plain, Definition d, ReadLog log) => d.Type switch
    {
        _ when log.IsTreatedAsDrift(d.Name, d.Type) => null,
        "UKICKMAP" when d["FIELDFACTOR", 1] != 0 => KickMap(plain, d, log),
        "WIGGLER" when d["K"] != 0 || d["B"] != 0 || d["RADIUS"] != 0 => Wiggler(plain, d, log),
        "CWIGGLER" when (d["BMAX"] != 0 || d["BXMAX"] != 0 || d["BYMAX"] != 0) && IsHalbach(d) => CanonicalWiggler(plain, d, log),
        "SOLE" when d["KS"] != 0 => plain.AsSolenoid(d["KS"] * plain.LengthM),

        // elegant counts the electron's charge here, though not in KS.
        "SOLE" when d["B"] != 0 => plain.AsSolenoid(-d["B"] * plain.LengthM / RigidityTm(d, log)),
        _ => null,
    };

    private static double EnergyGeV(Definition d, ReadLog log) => DeviceConversions.Needed(log.Options.EnergyGeV, d.Name, d.Location);

    private static double RigidityTm(Definition d, ReadLog log) => ElementConversions.RigidityTm(EnergyGeV(d, log));

    private static Element KickMap(Element plain, Definition d, ReadLog log)
    {
        var name = d.Text("INPUTFILE") is { Length: > 0 } given
            ? given
            : throw new InputException(d.Location, $"{d.Name}: UKICKMAP needs an INPUT_FILE");
        var stretch = d["XYFACTOR", 1] is > 1e-6 and < 1e6 and var factor
            ? factor
            : throw new InputException(d.Location, $"{d.Name}: XY_FACTOR must be positive");
        var file = log.Devices.Read(name, d.Name, d.Location);
        var periodsInMap = d["SINGLEPERIODMAP"] != 0 && file.LengthM is null ? d["NKICKS", 1] : 1;
        var device = file.ToDevice(plain.LengthM / periodsInMap, EnergyGeV(d, log))
            .WithLengthScaled(periodsInMap)
            .WithFieldScaled(d["FIELDFACTOR", 1]);
        var kicks = (stretch == 1 ? device.SecondOrder : device.SecondOrder.Stretched(stretch)).Times(d["FLIPSIGN"] != 0 ? -1 : 1);
        var wiggle = stretch == 1 && d["FLIPSIGN"] == 0 ? device.Wiggle : Wiggle.OfMap(kicks, plain.LengthM);
        var (k, periods) = (d["KREF"] != 0 ? d["KREF"] * d["FIELDFACTOR", 1] : d["KACTUAL"], d["PERIODS"]);
        if (periods > 0 && plain.LengthM > 0)
        {
            var periodM = plain.LengthM / periods;
            wiggle = k == 0
                ? wiggle with { PeriodM = periodM }
                : new(Math.Abs(k) / (KPerTeslaMetre * periodM * RigidityTm(d, log)), 0, periodM);
        }

        log.Devices.NoteModel(device, d["NKICKS", 1], plain.LengthM, d.Name, d.Location);
        return plain.With(device with { SecondOrder = kicks, Wall = kicks.Extent, Wiggle = wiggle });
    }

    /// <summary>As in elegant, K comes before B, and B before RADIUS.</summary>
    private static Element Wiggler(Element plain, Definition d, ReadLog log)
    {
        var periodM = d["POLES"] > 0 ? 2 * plain.LengthM / d["POLES"] : 0;
        var (radiusM, k, fieldT) = (d["RADIUS"], d["K"], d["B"]);
        if (k != 0)
        {
            fieldT = periodM > 0
                ? k / (KPerTeslaMetre * periodM)
                : throw new InputException(d.Location, $"{d.Name}: a WIGGLER given by K needs L and POLES");
        }

        var curvaturePerM = Math.Abs(fieldT != 0 ? fieldT / RigidityTm(d, log) : 1 / radiusM);
        var wiggle = new Wiggle(curvaturePerM, 0, periodM);
        if (d["FOCUSING", 1] == 0)
        {
            return plain.With(new(KickPotential.Zero, wiggle));
        }

        if (periodM == 0)
        {
            return plain.With(new(KickPotential.Focusing(0, 1).Times(plain.LengthM * curvaturePerM * curvaturePerM / 2), wiggle));
        }

        log.Note(d.Location, d.Name, "WIGGLER is tracked as a sinusoidal field with its nonlinear terms, not as elegant's matrix");
        return plain.AsWiggler(new(periodM, curvaturePerM, [HalbachTerm.Planar], []), d.Location);
    }

    /// <summary>Split poles, gradients, constant fields and fields from a gap are other shapes.</summary>
    private static bool IsHalbach(Definition d) =>
        d["BYSPLITPOLE"] == 0 && d["BXSPLITPOLE"] == 0 && d["TGU"] == 0 && d["BXCONSTANT"] == 0 && d["BYCONSTANT"] == 0 && d["GAP"] == 0;

    private static Element CanonicalWiggler(Element plain, Definition d, ReadLog log)
    {
        var periods = d["PERIODS"] is >= 1 and var count
            ? count
            : throw new InputException(d.Location, $"{d.Name}: CWIGGLER needs its PERIODS");
        var (helical, vertical) = (d["HELICAL"] != 0, d["VERTICAL"] != 0);
        HalbachTerm[] by, bx;
        if (d["SINUSOIDAL"] != 0)
        {
            by = helical || !vertical ? [HalbachTerm.Planar] : [];
            bx = helical || vertical ? [new(1, 1, 0, 1, helical ? Math.PI / 2 : 0)] : [];
        }
        else
        {
            (by, bx) = (Harmonics(d, "BYFILE", log), Harmonics(d, "BXFILE", log));
        }

        var (byT, bxT) = d["BMAX"] != 0 ? (d["BMAX"], d["BMAX"]) : (d["BYMAX"], d["BXMAX"]);
        var peakT = Math.Max(Math.Abs(byT), Math.Abs(bxT));
        var matched = d["FORCEMATCHED", 1] != 0;
        var field = new HalbachField(plain.LengthM / periods, peakT / RigidityTm(d, log), Scaled(by, byT), Scaled(bx, bxT));
        var hasEndPoles = d["POLEFACTOR1", 1] != 1 || d["POLEFACTOR2", 1] != 1 || d["POLEFACTOR3", 1] != 1;
        if (hasEndPoles)
        {
            log.Note(d.Location, d.Name, "the pole factors are taken to centre the wiggle, and not to weaken its focusing");
        }

        return plain.AsWiggler(field with { StartsAbruptly = !hasEndPoles }, d.Location);

        ImmutableArray<HalbachTerm> Scaled(HalbachTerm[] terms, double fieldT)
        {
            // To begin and end on a crest, elegant takes a period from a field that starts at another phase.
            var share = matched && terms is [var first, ..] && Math.Abs(Math.Sin(first.PhaseRad)) > 1e-9 ? 1 - (1 / periods) : 1;
            return [.. terms.Select(term => term with { Amplitude = term.Amplitude * Math.Sqrt(share) * fieldT / peakT })];
        }
    }

    private static HalbachTerm[] Harmonics(Definition d, string attribute, ReadLog log)
    {
        if (d.Text(attribute) is not { Length: > 0 } name)
        {
            return [];
        }

        var file = SddsFile.Read(log.Devices.Find(name, d.Name, d.Location));
        var (amplitudes, phases) = (file.Column("Cmn"), file.Column("Phase"));
        var (kx, ky, kz) = (file.Column("KxOverKw"), file.Column("KyOverKw"), file.Column("KzOverKw"));
        return [.. amplitudes.Select((amplitude, i) => new HalbachTerm(amplitude, kx[i], ky[i], kz[i], phases[i]))];
    }
}
