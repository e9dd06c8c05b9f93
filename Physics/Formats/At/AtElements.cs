using Aia.Physics.Lattices;

namespace Aia.Physics.Formats.At;

/// <summary>Turns AT's elements into ours. The pass method decides the physics, whatever the class or the other fields say.</summary>
internal static class AtElements
{
    /// <summary>They touch only energy, time or output.</summary>
    private static readonly string[] Inert =
    [
        "BeamLoadingCavity", "EnergyLoss", "QuantDiff", "SimpleQuantDiff", "SimpleRadiation", "WakeField", "ImpedanceTable",
        "LongtAperture", "BeamMoments", "SliceMoments",
    ];

    public static Element Convert(AtElement source, double? energyGeV, ReadLog log)
    {
        var method = source.Text("PassMethod") ?? DefaultMethod(source);
        var pass = WithoutEnding(WithoutEnding(WithoutEnding(method, "Pass"), "Rad"), "Quant");
        var plain = new Element(source.Name, ElementKind.Drift) { LengthM = source["Length"], Aperture = Opening(source) };
        plain = plain with { Cavity = CavityOf(source, pass, log) };
        var element = pass switch
        {
            "Identity" or "Drift" or "ExactDrift" or "Aperture" or "EAperture" => Passive(plain, source, method, log),
            "Cavity" or "RFCavity" => plain,
            "Corrector" =>
                Steered(
                    Ignoring(plain, source, method, log, "PolynomA", "PolynomB") with { Kind = ElementKind.Corrector },
                    source,
                    angle => angle),
            "StrMPoleSymplectic4" or "ExactMultipole" => Straight(Ignoring(plain, source, method, log, "BendingAngle"), source, log),
            "ThinMPole" => Thin(plain, source, log),
            "QuadMPoleFringe" => Straight(plain, source, log) with
            {
                Entrance = new() { QuadrupoleFringe = true },
                Exit = new() { QuadrupoleFringe = true },
            },
            "BndMPoleSymplectic4" or "BndMPoleSymplectic4FrgF" or "BndStrMPoleSymplectic4" =>
                Bend(Straight(plain, source, log), source, exact: false, log),
            "BndMPoleSymplectic4E2" => SecondOrderBend(Bend(Straight(plain, source, log), source, exact: false, log), source, method, log),
            "ExactSectorBend" or "ExactRectangularBend" or "ExactRectBend" => Bend(Straight(plain, source, log), source, exact: true, log),
            "QuadLinear" => Linear(plain, source, method, log),
            "BendLinear" => LinearBend(Linear(plain, source, method, log), source),
            "Matrix66" => plain with { Kind = ElementKind.Matrix },
            _ => AtDevices.Convert(plain, source, pass, method, energyGeV, log) ?? Other(plain, source, pass, method, log),
        };
        if (pass is "BndStrMPoleSymplectic4" or "ExactRectangularBend" or "ExactRectBend"
            && element.NormalKnL.Any(strength => strength != 0))
        {
            log.Note(source.Location, source.Name, $"{method} is approximated by a sector bend with the same field and faces");
        }

        if (pass + "Pass" != method)
        {
            log.Note(source.Location, source.Name, "radiation is left out");
        }

        element = pass.StartsWith("Exact", StringComparison.Ordinal) ? element with { Hamiltonian = Hamiltonian.Exact } : element;
        return AtPlacement.Apply(Scaled(element, source, log), source, log);
    }

    private static string WithoutEnding(string text, string ending) =>
        text.EndsWith(ending, StringComparison.Ordinal) ? text[..^ending.Length] : text;

    /// <summary>A ring that was saved for four-dimensional work has a passive pass on its cavities, which keep their settings.</summary>
    private static Cavity? CavityOf(AtElement source, string pass, ReadLog log)
    {
        var isCavity = source.Class == "RFCavity" || pass is "Cavity" or "RFCavity" or "BeamLoadingCavity"
            || (source.Class is null && source.Fields.ContainsKey("Voltage") && source.Fields.ContainsKey("Frequency"));
        if (!isCavity)
        {
            return null;
        }

        var frequencyHz = Setting("Frequency");
        var lagRad = Setting("PhaseLag") + (Math.Tau * frequencyHz * Setting("TimeLag") / ElementConversions.LightSpeedMPerS);
        return new(Setting("Voltage"), frequencyHz, Setting("HarmNumber")) { PhaseRad = Math.PI - lagRad };

        double Setting(string field) => log.CavitySetting(source.Location, source.Name, field, name => source[name]);
    }

    private static string DefaultMethod(AtElement source) => source.Class switch
    {
        "Bend" or "Dipole" => "BndMPoleSymplectic4Pass",
        "Quadrupole" or "Sextupole" or "Octupole" or "Multipole" => "StrMPoleSymplectic4Pass",
        "ThinMultipole" => "ThinMPolePass",
        "Marker" or "Monitor" => "IdentityPass",
        "Drift" or "Corrector" or "Aperture" or "RFCavity" or "Matrix66" => $"{source.Class}Pass",
        _ => throw new Files.InputException(source.Location, $"{source.Name} has no PassMethod"),
    };

    private static Element Other(Element plain, AtElement source, string pass, string method, ReadLog log)
    {
        var isOff = pass switch
        {
            "GWigSymplectic" => source["Bmax", 1] == 0,
            "WiggLinear" => source["InvRho", 1] == 0,
            "SolenoidLinear" => source["K"] == 0 && source["KS"] == 0,
            _ => Inert.Contains(pass),
        };
        if (!isOff)
        {
            return log.Unmodelled(source.Location, source.Name, method, plain.LengthM, bends: source.IsSet("BendingAngle"));
        }

        log.Note(source.Location, source.Name, $"{method} is taken as a drift: it is off, or does not act on the transverse motion");
        return plain;
    }

    private static Element Ignoring(Element element, AtElement source, string method, ReadLog log, params string[] fields)
    {
        foreach (var field in fields.Where(source.IsSet))
        {
            log.Note(source.Location, source.Name, $"{field} is ignored, as {method} ignores it");
        }

        return element;
    }

    private static Element Passive(Element plain, AtElement source, string method, ReadLog log)
    {
        if (plain.LengthM != 0 && !method.Contains("Drift", StringComparison.Ordinal))
        {
            log.Note(source.Location, source.Name, $"its length is taken as a drift, though {method} would skip it");
        }

        var isPlainMarker = source.Class is null or "Marker" && plain.LengthM == 0;
        var isMonitor = source.Class == "Monitor" || (isPlainMarker && source.Name.StartsWith("BPM", StringComparison.OrdinalIgnoreCase));
        var kind = isMonitor ? ElementKind.Monitor
            : method == "IdentityPass" && plain.LengthM == 0 ? ElementKind.Marker
            : ElementKind.Drift;
        return Ignoring(plain, source, method, log, "PolynomA", "PolynomB", "KickAngle", "BendingAngle") with { Kind = kind };
    }

    /// <summary>A lone number is the horizontal angle.</summary>
    private static Element Steered(Element element, AtElement source, Func<double, double> kickOfAngle) =>
        (source.Numbers("KickAngle") is [var only] ? [only, 0] : source.Numbers("KickAngle", 2)) is [var x, var y]
            ? element with { HorizontalKickRad = kickOfAngle(x), VerticalKickRad = kickOfAngle(y) }
            : element;

    private static Element Straight(Element plain, AtElement source, ReadLog log)
    {
        var magnet = Steered(WithField(plain, source, plain.LengthM, log), source, Math.Sin);
        return magnet with { Entrance = End("FringeQuadEntrance"), Exit = End("FringeQuadExit") };

        Face End(string flag)
        {
            if (source[flag] == 2 && source.IsSet("fringeIntM0") && source.IsSet("fringeIntP0"))
            {
                log.Note(source.Location, source.Name, "the soft part of the quadrupole fringe is ignored");
            }

            if (source[flag] != 0 && source.Text("PassMethod")?.StartsWith("Exact", StringComparison.Ordinal) == true
                && magnet.NormalKnL.Skip(2).Any(strength => strength != 0))
            {
                log.Note(source.Location, source.Name, "the fringes of multipoles above the quadrupole are ignored");
            }

            return source[flag] == 0 ? Face.Plain : new() { QuadrupoleFringe = true };
        }
    }

    private static Element Thin(Element plain, AtElement source, ReadLog log)
    {
        if (plain.LengthM != 0 || source.Numbers("BendingAngle") is [_, not 0, ..])
        {
            log.Note(source.Location, source.Name, "a thin multipole's length and vertical bend are ignored");
        }

        return Steered(
            WithField(plain with { LengthM = 0, BendAngleRad = source["BendingAngle"] }, source, 1, log), source, angle => angle);
    }

    /// <summary>AT's coefficients have no factorial, and those above MaxOrder do nothing.</summary>
    private static Element WithField(Element element, AtElement source, double lengthM, ReadLog log)
    {
        var (normal, skew) = (NormalCoefficients(source, log), source.Numbers("PolynomA"));
        var terms = (int)Math.Clamp(source["MaxOrder", int.MaxValue] + 1, 0, Math.Max(normal.Length, skew.Length));
        if (normal.Skip(terms).Concat(skew.Skip(terms)).Any(coefficient => coefficient != 0))
        {
            log.Note(source.Location, source.Name, "terms above MaxOrder are ignored, as in AT");
        }

        element = element with { NormalKnL = Integrated(normal), SkewKnL = Integrated(skew) };
        var lowestOrder = Array.FindIndex(normal, coefficient => coefficient != 0);
        var kind = (source.Class, lowestOrder) switch
        {
            ("Quadrupole", _) or (null, 1) => ElementKind.Quadrupole,
            ("Sextupole", _) or (null, 2) => ElementKind.Sextupole,
            ("Corrector", _) => ElementKind.Corrector,
            _ => ElementKind.Multipole,
        };
        return element with { Kind = kind };

        ImmutableArray<double> Integrated(double[] coefficients) =>
            ElementConversions.Strengths(
                coefficients.Take(terms)
                    .Select((coefficient, n) => coefficient == 0 ? 0 : coefficient * lengthM * ElementConversions.Factorial(n)),
                source.Name,
                source.Location);
    }

    private static double[] NormalCoefficients(AtElement source, ReadLog log)
    {
        var normal = source.Numbers("PolynomB");
        if (normal.Length > 0 && source["K"] != 0 && Math.Abs(source["K"] - normal.ElementAtOrDefault(1)) > 1e-12 * Math.Abs(source["K"]))
        {
            log.Note(source.Location, source.Name, "K disagrees with PolynomB, which is used");
        }

        return normal.Length > 0 ? normal : [0, source["K"]];
    }

    private static Element Bend(Element magnet, AtElement source, bool exact, ReadLog log)
    {
        return magnet with
        {
            Kind = ElementKind.Bend,
            BendAngleRad = source["BendingAngle"],
            Entrance = Edge(magnet.Entrance, "EntranceAngle", "FringeInt1", source["FringeBendEntrance", 1]),
            Exit = Edge(magnet.Exit, "ExitAngle", "FringeInt2", source["FringeBendExit", 1]),
        };

        Face Edge(Face face, string angle, string integral, double model)
        {
            if (exact && model == 0)
            {
                log.Note(source.Location, source.Name, "an exact bend keeps its hard edge, though the file turns it off");
            }

            // The exact passes take the gap times the integral as one number, gK.
            return face with
            {
                EdgeAngleRad = source[angle],
                FullGapM = exact ? source["gK"] : source["FullGap"],
                FringeIntegral = exact ? 1 : model == 0 ? 0 : source[integral],
                EdgeModel = exact ? EdgeModel.Brown : model switch { 2 => EdgeModel.Soleil, 3 => EdgeModel.ThomX, _ => EdgeModel.Brown },
            };
        }
    }

    /// <summary>The pass has the curved geometry to second order, Brown's edges whatever the flags say, and no skew terms.</summary>
    private static Element SecondOrderBend(Element bend, AtElement source, string method, ReadLog log)
    {
        return Ignoring(bend, source, method, log, "PolynomA") with
        {
            Hamiltonian = Hamiltonian.Exact,
            HasCurvedMultipoles = true,
            SkewKnL = [],
            Entrance = Edge("EntranceAngle", "FringeInt1", "H1"),
            Exit = Edge("ExitAngle", "FringeInt2", "H2"),
        };

        Face Edge(string angle, string integral, string curvature) => new()
        {
            EdgeAngleRad = source[angle],
            FullGapM = source["FullGap"],
            FringeIntegral = source[integral],
            PoleCurvaturePerM = source[curvature],
        };
    }

    private static Element Linear(Element plain, AtElement source, string method, ReadLog log)
    {
        var normal = NormalCoefficients(source, log);
        if (normal.Where((_, order) => order != 1).Any(coefficient => coefficient != 0))
        {
            log.Note(source.Location, source.Name, $"all of PolynomB but the gradient is ignored, as {method} ignores it");
        }

        return Ignoring(plain, source, method, log, "PolynomA", "KickAngle")
            .WithNormal(1, normal.ElementAtOrDefault(1) * plain.LengthM) with
        { Kind = ElementKind.Quadrupole };
    }

    private static Element LinearBend(Element magnet, AtElement source) => magnet with
    {
        NormalKnL = [source["ByError"] * source["BendingAngle"], magnet.Normal(1)],
        Kind = ElementKind.Bend,
        BendAngleRad = source["BendingAngle"],
        Entrance = new() { EdgeAngleRad = source["EntranceAngle"], FullGapM = source["FullGap"], FringeIntegral = source["FringeInt1"] },
        Exit = new() { EdgeAngleRad = source["ExitAngle"], FullGapM = source["FullGap"], FringeIntegral = source["FringeInt2"] },
    };

    private static Element Scaled(Element element, AtElement source, ReadLog log)
    {
        var factor = source["FieldScaling", 1];
        if (factor != 1 && element.BendAngleRad != 0)
        {
            log.Note(source.Location, source.Name, "FieldScaling scales a bend's field, but not the focusing of its curvature");
        }

        return element.WithFieldScaled(factor);
    }

    private static Aperture? Opening(AtElement source) =>
        (source.Numbers("RApertures", 4) ?? (source.Text("PassMethod") == "AperturePass" ? source.Numbers("Limits", 4) : null))
            is [var left, var right, var bottom, var top]
            ? new(left, right, bottom, top)
            : (source.Numbers("EApertures", 2) ?? source.Numbers("Axes", 2)) is [var x, var y] ? new(-x, x, -y, y, Elliptical: true) : null;
}
