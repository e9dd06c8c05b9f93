using Aia.Physics.Files;
using Aia.Physics.Lattices;

namespace Aia.Physics.Formats.Elegant;

/// <summary>Turns elegant's definitions into elements.</summary>
internal static class ElegantElements
{
    private const int MaxOrder = ElementConversions.MaxOrder;

    /// <summary>Attributes that only steer elegant's own integration, correction or output.</summary>
    private static readonly string[] Bookkeeping =
    [
        "NKICKS", "NSLICES", "INTEGRATIONORDER", "ORDER", "GROUP", "STEERING", "HSTEERING", "VSTEERING", "WEIGHT", "COFITPOINT", "FITPOINT",
        "EXPANDHAMILTONIAN", "SYNCHRAD", "ISR", "ISR1PART", "NONLINEAR", "SQRTORDER", "FRINGETYPE", "STEPSPERPERIOD",
        "OPTIMIZEFSE", "OPTIMIZEDX", "OPTIMIZEFSEONCE", "OPTIMIZEDXONCE", "REFERENCECORRECTION", "FORCEMODIFYMATRIX",
        "R55", "R66",
    ];

    public static Element Convert(Definition d, ReadLog log)
    {
        var plain = new Element(d.Name, ElementKind.Drift) { LengthM = d["L"] };
        if (ElegantTypes.Cavities.Contains(d.Type))
        {
            var phaseRad = double.DegreesToRadians(Setting("PHASE"));
            return plain with { Cavity = new(Setting("VOLT"), Setting("FREQ"), Harmonic: 0) { PhaseRad = phaseRad } };

            double Setting(string attribute) => log.CavitySetting(d.Location, d.Name, attribute, name => d[name]);
        }

        var element = d.Type switch
        {
            "DRIF" or "EDRIFT" or "CSRDRIFT" or "LSCDRIFT" => plain,
            "MONI" or "HMON" or "VMON" => plain with { Kind = ElementKind.Monitor },
            "HKICK" or "EHKICK" =>
                Placed(plain with { Kind = ElementKind.Corrector, HorizontalKickRad = d["KICK"] * d["CALIBRATION", 1] }, d),
            "VKICK" or "EVKICK" =>
                Placed(plain with { Kind = ElementKind.Corrector, VerticalKickRad = d["KICK"] * d["CALIBRATION", 1] }, d),
            "KICKER" or "EKICKER" => Steered(plain with { Kind = ElementKind.Corrector }, d),
            "QUAD" or "KQUAD" => Quadrupole(plain, d, log),
            "SEXT" or "KSEXT" =>
                Magnet(plain with { Kind = ElementKind.Sextupole }, d, 2, log).WithNormal(1, d["K1"] * d["L"])
                    .WithSkew(1, d["J1"] * d["L"]),
            "OCTU" or "KOCT" => Magnet(plain with { Kind = ElementKind.Multipole }, d, 3, log),
            "KQUSE" => Placed(plain, d) with
            {
                Kind = ElementKind.Quadrupole,
                NormalKnL = [0, d["K1"] * d["L"] * (1 + d["FSE1"]), d["K2"] * d["L"] * (1 + d["FSE2"])],
            },
            "MULT" => Multipole(plain, d, log),
            "SBEN" or "RBEN" or "CSBEND" or "CSRCSBEND" or "KSBEND" or "CCBEND" or "NIBEND" => Bend(plain, d, log),
            "MALIGN" => Misalignment(plain, d, log),
            "MAXAMP" or "RCOL" or "ECOL" => plain with { Aperture = Opening(d) },
            "EMATRIX" =>
                Matrix(plain, ElementConversions.MapBeforeDrift(plain.LengthM, (row, column) => d[$"R{row}{column}"], row => d[$"C{row}"])),
            "ROTATE" => Matrix(plain, ElementConversions.RollMap(d["TILT"])),
            _ => ElegantDevices.Convert(plain, d, log) is { } device ? Placed(device, d) : null,
        };
        if (element is null)
        {
            return Other(plain, d, log);
        }

        foreach (var attribute in d.Unused.Where(attribute => !Bookkeeping.Contains(attribute)))
        {
            if (attribute is ['K' or 'J', >= '0' and <= '9' or 'N' or 'S' or 'I', ..] or "ANGLE" or "HKICK" or "VKICK")
            {
                throw new InputException(d.Location, $"{d.Name}: {d.Type} has no strength {attribute}");
            }

            log.Note(d.Location, d.Name, $"{attribute} of {d.Type} is ignored");
        }

        if (d.Type is "QUAD" or "SEXT" or "OCTU" or "SBEN" or "RBEN")
        {
            log.Note(d.Location, d.Name, $"{d.Type} is tracked symplectically, not as elegant's truncated matrix");
        }

        return element;
    }

    private static Element Other(Element plain, Definition d, ReadLog log)
    {
        var isOff = d.Type switch
        {
            "SOLE" => d["KS"] == 0 && d["B"] == 0,
            "WIGGLER" => d["K"] == 0 && d["B"] == 0 && d["RADIUS"] == 0 && d["GAP"] == 0,
            "CWIGGLER" or "GFWIGGLER" => d["BMAX"] == 0 && d["BXMAX"] == 0 && d["BYMAX"] == 0 && d["GAP"] == 0,
            "UKICKMAP" => d["FIELDFACTOR", 1] == 0,
            "RFDF" or "RFTM110" => d["VOLTAGE"] == 0,
            _ => false,
        };
        if ((isOff ? "it is off" : ElegantTypes.LeftOut.GetValueOrDefault(d.Type)) is { } reason)
        {
            log.Note(d.Location, d.Name, $"{d.Type} is taken as a drift: {reason}");
            return plain;
        }

        return ElegantTypes.Markers.Contains(d.Type)
            ? plain with { Kind = ElementKind.Marker }
            : log.Unmodelled(d.Location, d.Name, d.Type, plain.LengthM, bends: d.Type == "LGBEND" || d.Unused.Contains("ANGLE"));
    }

    /// <summary>Moves the beam on every turn. Slopes are momenta over 1 + δ.</summary>
    private static Element Misalignment(Element plain, Definition d, ReadLog log)
    {
        ImmutableArray<double> offset = [d["DX"], d["DXP"], d["DY"], d["DYP"]];
        var alongM = d["DZ"];
        var moves = alongM != 0 || offset.Any(step => step != 0);
        if (d["ONPASS", -1] >= 0 && moves)
        {
            log.Note(d.Location, d.Name, "MALIGN is left out, as it acts on one pass alone");
        }

        return moves && d["ONPASS", -1] < 0
            ? Matrix(plain, new([1, alongM, 0, 0, 0, 1, 0, 0, 0, 0, 1, alongM, 0, 0, 0, 1], offset, [0, offset[1], 0, offset[3]]))
            : plain;
    }

    private static Element Matrix(Element plain, LinearMap map) => plain with { Kind = ElementKind.Matrix, Entrance = new() { Map = map } };

    private static Element Placed(Element element, Definition d) =>
        element with { ShiftXM = d["DX"], ShiftYM = d["DY"], RollRad = d["TILT"] };

    private static Element Steered(Element element, Definition d) =>
        Placed(
            element with { HorizontalKickRad = d["HKICK"] * d["HCALIBRATION", 1], VerticalKickRad = d["VKICK"] * d["VCALIBRATION", 1] }, d);

    private static Element Magnet(Element element, Definition d, int order, ReadLog log) =>
        Steered(element, d)
            .WithNormal(order, (d["BORE"] != 0 ? FromPoleTip(d["B"], d, order, log) : d[$"K{order}"]) * d["L"] * (1 + d["FSE"]));

    private static Element Quadrupole(Element plain, Definition d, ReadLog log) => Magnet(plain, d, 1, log) with
    {
        Kind = ElementKind.Quadrupole,
        Entrance = d["EDGE1EFFECTS"] != 0 ? new() { QuadrupoleFringe = true } : Face.Plain,
        Exit = d["EDGE2EFFECTS"] != 0 ? new() { QuadrupoleFringe = true } : Face.Plain,
    };

    private static Element Multipole(Element plain, Definition d, ReadLog log)
    {
        var order = d["ORDER", 1] is >= 0 and <= MaxOrder and var n && double.IsInteger(n)
            ? (int)n
            : throw new InputException(d.Location, $"{d.Name}: ORDER must be from 0 to {MaxOrder}");
        var kind = order switch { 1 => ElementKind.Quadrupole, 2 => ElementKind.Sextupole, _ => ElementKind.Multipole };
        return Placed(plain with { Kind = kind }, d)
            .WithNormal(order, (d["BORE"] != 0 ? FromPoleTip(d["BTIPL"], d, order, log) : d["KNL"]) * d["FACTOR", 1]);
    }

    private static double FromPoleTip(double fieldT, Definition d, int order, ReadLog log)
    {
        var rigidityTm = ElementConversions.RigidityTm(log.Options.EnergyGeV
            ?? throw new InputException(d.Location, $"{d.Name} is given by its pole-tip field, so the energy is needed"));
        return ElementConversions.Factorial(order) * fieldT / (Math.Pow(d["BORE"], order) * rigidityTm);
    }

    private static Element Bend(Element plain, Definition d, ReadLog log)
    {
        var (angle, isStraight) = (d["ANGLE"], d.Type == "CCBEND");
        var length = d.Type == "RBEN" ? ElementConversions.ArcOfChord(plain.LengthM, angle) : plain.LengthM;
        var integral = d["FINT", isStraight ? 0 : 0.5];
        var bend = Placed(plain, d) with
        {
            Kind = ElementKind.Bend,
            LengthM = length,
            BendAngleRad = angle,
            NormalKnL = [angle * (d["FSE"] + d["FSEDIPOLE"]), .. Enumerable.Range(1, 8).Select(Strength)],
            HorizontalKickRad = d["XKICK"],
            VerticalKickRad = d["YKICK"],
            Entrance = Edge(1),
            Exit = Edge(2),
        };
        if (d.Type == "NIBEND" || (isStraight && bend.NormalKnL.Skip(1).Any(strength => strength != 0)))
        {
            log.Note(d.Location, d.Name, $"{d.Type} is approximated by a sector bend with the same field and faces");
        }

        if (d["ETILT"] == 0)
        {
            return bend;
        }

        log.Note(d.Location, d.Name, "ETILT rolls the field but not the edges, with the sign that elegant has had since 2020.5");
        return bend.WithRollError(d["ETILT"] * d["ETILTSIGN", 1]);

        double Strength(int n) =>
            (d["USEBN"] != 0 ? d[$"B{n}"] * angle : d[$"K{n}"] * length) * (1 + d["FSE"] + (n == 1 ? d["FSEQUADRUPOLE"] : 0));

        Face Edge(int side) => new()
        {
            EdgeAngleRad = isStraight
                ? (angle / 2) + (side == 1 ? -d["YAW"] : d["YAW"])
                : d[$"E{side}"] + (d.Type == "RBEN" ? angle / 2 : 0),
            FullGapM = 2 * d["HGAP"],
            FringeIntegral = d[$"FINT{side}", -1] is >= 0 and var own ? own : integral,
            EdgeModel = d[$"EDGE{side}EFFECTS", 1] == 0 ? EdgeModel.None : EdgeModel.Brown,
        };
    }

    /// <summary>A half-width of zero is no limit.</summary>
    private static Aperture? Opening(Definition d)
    {
        var (x, y, open) = (Limit(d["XMAX"]), Limit(d["YMAX"]), d.Text("OPENSIDE").ToUpperInvariant());
        return double.IsInfinity(x) && double.IsInfinity(y) ? null : new(
            open == "-X" ? double.NegativeInfinity : d["DX"] - x,
            open is "+X" or "X" ? double.PositiveInfinity : d["DX"] + x,
            open == "-Y" ? double.NegativeInfinity : d["DY"] - y,
            open is "+Y" or "Y" ? double.PositiveInfinity : d["DY"] + y,
            Elliptical: open.Length == 0 && (d.Type == "ECOL" || d["ELLIPTICAL"] != 0));

        static double Limit(double halfWidthM) => halfWidthM > 0 ? halfWidthM : double.PositiveInfinity;
    }
}
