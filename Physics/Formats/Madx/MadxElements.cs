using Aia.Physics.Files;
using Aia.Physics.Lattices;

namespace Aia.Physics.Formats.Madx;

/// <summary>Turns MAD-X's elements, from a sequence or from a TWISS table, into ours.</summary>
internal static class MadxElements
{
    private static readonly string[] Types =
    [
        "drift", "marker", "sbend", "rbend", "dipedge", "quadrupole", "sextupole", "octupole", "multipole", "hkicker", "vkicker",
        "kicker", "tkicker", "monitor", "hmonitor", "vmonitor", "instrument", "placeholder", "slmonitor", "blmonitor", "imonitor",
        "collimator", "rcollimator", "ecollimator", "matrix", "srotation", "rfcavity", "twcavity", "sixmarker", "solenoid", "elseparator",
        "crabcavity", "hacdipole", "vacdipole", "xrotation", "yrotation", "translation", "changeref", "changerefp0", "beambeam", "wire",
        "thinwire", "nllens", "rfmultipole",
    ];

    /// <summary>Attributes that only serve databases, slicing, survey or PTC.</summary>
    private static readonly string[] Bookkeeping =
    [
        "kmax", "kmin", "calib", "polarity", "slot_id", "assembly_id", "mech_sep", "v_pos", "magnet", "model", "method", "exact", "nst",
        "slice", "thick", "lrad", "aper_tol", "chflag", "cvflag", "entrance",
    ];

    /// <summary>A new element of a built-in type, or with a copy of an earlier element's attributes. Deferred ones stay live.</summary>
    public static Definition Derive(string name, string parent, Scope scope, SourceLocation location)
    {
        if (scope.Elements.TryGetValue(parent, out var earlier))
        {
            scope.Spend(earlier.Numbers.Count / 10, location);
            return new(name, earlier.Type, location, new(earlier.Numbers), new(earlier.Texts));
        }

        // Files from MAD8 shorten the types.
        var type = parent.ToLowerInvariant();
        var matches = Array.FindAll(Types, full => type.Length >= 4 && full.StartsWith(type, StringComparison.Ordinal));
        return new(name, Types.Contains(type) ? type : matches is [var only] ? only
            : throw new InputException(location, $"{parent} is neither an element type nor an earlier element"), location, [], []);
    }

    /// <summary>What an attribute is when it is named without a value.</summary>
    public static double BareValue(string type, string attribute) => (attribute, type) switch
    {
        ("fint" or "fintx", _) => 0.5,
        ("tilt", "sbend" or "rbend") => Math.PI / 2,
        ("tilt", "quadrupole") => Math.PI / 4,
        ("tilt", "sextupole") => Math.PI / 6,
        ("tilt", "octupole") => Math.PI / 8,
        (['t', >= '0' and <= '9' and var order], "multipole") => Math.PI / (2 * (order - '0' + 1)),
        _ => 1,
    };

    public static double LengthM(string type, double l, double angleRad, bool rbendLengthIsChord) => type switch
    {
        "multipole" or "marker" or "dipedge" => 0,
        "rbend" when rbendLengthIsChord => ElementConversions.ArcOfChord(l, angleRad),
        _ => l,
    };

    public static Element Convert(Attributes a, bool rbendLengthIsChord, ReadLog log)
    {
        var lengthM = LengthM(a.Type, a["l"], a.Type == "rbend" ? a["angle"] : 0, rbendLengthIsChord);
        var plain = new Element(a.Name, ElementKind.Drift) { LengthM = lengthM, Aperture = Opening(a, log) };
        if (a.Type == "rfcavity")
        {
            var cavity = new Cavity(Setting("volt") * 1e6, Setting("freq") * 1e6, Setting("harmon"));
            return plain with { Cavity = cavity with { PhaseRad = Math.Tau * Setting("lag") } };

            double Setting(string attribute) => log.CavitySetting(a.Location, a.Name, attribute, name => a[name]);
        }

        var element = a.Type switch
        {
            "drift" or "instrument" or "placeholder" or "slmonitor" or "blmonitor" or "imonitor" or "collimator" or "rcollimator"
                or "ecollimator" => plain,
            "marker" or "sixmarker" => plain with { Kind = ElementKind.Marker },
            "monitor" or "hmonitor" or "vmonitor" => plain with { Kind = ElementKind.Monitor },
            "hkicker" => Placed(plain with { Kind = ElementKind.Corrector, HorizontalKickRad = a["kick"] + a["hkick"] + a["chkick"] }, a),
            "vkicker" => Placed(plain with { Kind = ElementKind.Corrector, VerticalKickRad = a["kick"] + a["vkick"] + a["cvkick"] }, a),
            "kicker" or "tkicker" => Placed(
                plain with
                {
                    Kind = ElementKind.Corrector,
                    HorizontalKickRad = a["hkick"] + a["chkick"],
                    VerticalKickRad = a["vkick"] + a["cvkick"],
                },
                a),
            "quadrupole" => Magnet(plain with { Kind = ElementKind.Quadrupole }, a, 1),
            "sextupole" => Magnet(plain with { Kind = ElementKind.Sextupole }, a, 2),
            "octupole" => Magnet(plain with { Kind = ElementKind.Multipole }, a, 3),
            "multipole" => Multipole(plain, a),
            "sbend" or "rbend" => Bend(plain, a),
            "solenoid" when plain.LengthM != 0 && (a["ks"] != 0 || a["ksi"] != 0) && !log.IsTreatedAsDrift(a.Name, a.Type) =>
                Placed(plain.AsSolenoid(a["ks"] != 0 ? a["ks"] * plain.LengthM : a["ksi"]), a),
            "dipedge" => DipoleEdge(plain, a),
            "matrix" => Matrix(plain, a),
            "srotation" => plain with { Kind = ElementKind.Matrix, Entrance = new() { Map = ElementConversions.RollMap(a["angle"]) } },
            _ => null,
        };
        if (element is null)
        {
            return Other(plain, a, log);
        }

        foreach (var attribute in a.Unused.Where(attribute => !Bookkeeping.Contains(attribute)))
        {
            var madxIgnoresIt = element.Kind == ElementKind.Bend && attribute is "k0s" or "k2s" or "k3" or "k3s";
            if (!madxIgnoresIt && attribute is ['k', >= '0' and <= '9' or 'n' or 's', ..] or "k" or "angle" or "kick" or "hkick" or "vkick")
            {
                throw new InputException(a.Location, $"{a.Name}: a {a.Type} has no strength {attribute}");
            }

            log.Note(a.Location, a.Name, $"{attribute} of {a.Type} is ignored");
        }

        return element;
    }

    private static Element Other(Element plain, Attributes a, ReadLog log)
    {
        var isOff = a.Type switch
        {
            "twcavity" => true,
            "solenoid" => a["ks"] == 0 && a["ksi"] == 0,
            "elseparator" => a["ex"] == 0 && a["ey"] == 0 && a["ex_l"] == 0 && a["ey_l"] == 0,
            "crabcavity" or "hacdipole" or "vacdipole" => a["volt"] == 0,
            "beambeam" => a["charge", 1] == 0,
            _ => Types.Contains(a.Type) && !a.Unused.Except(Bookkeeping).Any(),
        };
        if (isOff)
        {
            log.Note(
                a.Location,
                a.Name,
                $"{a.Type} is taken as a drift: {(a.Type == "twcavity" ? "its acceleration is not read" : "it is off")}");
        }

        return isOff ? plain : log.Unmodelled(a.Location, a.Name, a.Type, plain.LengthM);
    }

    private static Element Placed(Element element, Attributes a)
    {
        element = element.WithFieldScaled(1 + a["ktap"]) with { ShiftXM = a["dx"], ShiftYM = a["dy"], RollRad = a["tilt"] };
        return a["dpsi"] == 0 ? element
            : element.BendAngleRad == 0 ? element with { RollRad = element.RollRad + a["dpsi"] }
            : element.WithRollError(a["dpsi"]);
    }

    private static Element WithLists(Element element, Attributes a) =>
        element with
        {
            NormalKnL = ElementConversions.Strengths(a.List("knl"), a.Name, a.Location),
            SkewKnL = ElementConversions.Strengths(a.List("ksl"), a.Name, a.Location),
        };

    private static Element Add(Element element, int order, double normalPerM, double skewPerM = 0)
    {
        element = normalPerM == 0 ? element : element.WithNormal(order, element.Normal(order) + (normalPerM * element.LengthM));
        return skewPerM == 0 ? element : element.WithSkew(order, element.Skew(order) + (skewPerM * element.LengthM));
    }

    private static Element Magnet(Element plain, Attributes a, int order) =>
        Placed(Add(Add(WithLists(plain, a), order, a[$"k{order}"], a[$"k{order}s"]), 0, order == 1 ? a["k0"] : 0), a);

    /// <summary>The dipole terms bend the reference orbit, and focus over LRAD like the bend that they stand for.</summary>
    private static Element Multipole(Element plain, Attributes a)
    {
        var thin = WithLists(plain with { Kind = ElementKind.Multipole }, a);
        var (horizontal, vertical, lengthM) = (thin.Normal(0), thin.Skew(0), a["lrad"]);
        if (horizontal == 0 && vertical == 0 && a["angle"] == 0)
        {
            return Placed(thin, a);
        }

        var angle = a["angle"] != 0 ? a["angle"] : horizontal;
        var map = lengthM > 0 ? ThinLens(-horizontal * horizontal / lengthM, -vertical * vertical / lengthM) : ThinLens(0, 0);
        thin = thin.WithNormal(0, horizontal - angle).WithSkew(0, 0);
        var entrance = new Face { Map = map with { Dispersion = [0, 0, 0, -vertical] } };
        return Placed(thin with { Kind = ElementKind.Bend, BendAngleRad = angle, Entrance = entrance }, a);
    }

    /// <summary>A K0 that is set is the actual field, whatever the angle.</summary>
    private static Element Bend(Element plain, Attributes a)
    {
        var angle = a["angle"];
        var bend = WithLists(plain, a) with
        {
            Kind = ElementKind.Bend,
            BendAngleRad = angle,
            Entrance = Edge("e1", a["fint"], "kill_ent_fringe"),
            Exit = Edge("e2", a["fintx", -1], "kill_exi_fringe"),
        };
        var errorRad = a["k0"] == 0 ? 0 : (a["k0"] * bend.LengthM) - angle;
        bend = Math.Abs(errorRad) < 1e-9 * Math.Abs(angle) || errorRad == 0 ? bend : bend.WithNormal(0, bend.Normal(0) + errorRad);
        return Placed(Add(Add(bend, 1, a["k1"], a["k1s"]), 2, a["k2"]), a);

        Face Edge(string edge, double integral, string kill) => new()
        {
            EdgeAngleRad = a[edge] + (a.Type == "rbend" ? angle / 2 : 0),
            FullGapM = 2 * a["hgap"],
            FringeIntegral = integral >= 0 ? integral : a["fint"],
            EdgeModel = a[kill] != 0 ? EdgeModel.None : EdgeModel.Brown,
        };
    }

    private static Element DipoleEdge(Element plain, Attributes a)
    {
        var (curvature, (sin, cos)) = (a["h"], Math.SinCos(a["e1"]));
        var gapAngle = 2 * curvature * a["hgap"] * a["fint"] * (1 + (sin * sin)) / cos;
        var lens = ThinLens(curvature * sin / cos, -curvature * Math.Tan(a["e1"] - gapAngle));
        return Placed(plain with { Kind = ElementKind.Matrix, Entrance = new() { Map = lens } }, a);
    }

    private static LinearMap ThinLens(double r21, double r43) =>
        new([1, 0, 0, 0, r21, 1, 0, 0, 0, 0, 1, 0, 0, 0, r43, 1], [0, 0, 0, 0], [0, 0, 0, 0]);

    private static Element Matrix(Element plain, Attributes a) => plain with
    {
        Kind = ElementKind.Matrix,
        Entrance = new()
        {
            Map = ElementConversions.MapBeforeDrift(
                plain.LengthM, (row, column) => a[$"rm{row}{column}", row == column ? 1 : 0], row => a[$"kick{row}"]),
        },
    };

    private static Aperture? Opening(Attributes a, ReadLog log)
    {
        var (sizes, offset) = (a.List("aperture"), a.List("aper_offset"));
        var (x, y, elliptical) = (a.ApertureType ?? "circle", sizes) switch
        {
            (_, [] or [0, ..]) => (a["xsize"], a["ysize"], a.Type == "ecollimator"),
            ("circle", [var radius, ..]) => (radius, radius, true),
            ("ellipse" or "rectangle", [var width, var height, ..]) => (width, height, a.ApertureType == "ellipse"),
            _ => Approximate(),
        };
        var (centreX, centreY) = (offset.ElementAtOrDefault(0), offset.ElementAtOrDefault(1));
        return x > 0 && y > 0 ? new(centreX - x, centreX + x, centreY - y, centreY + y, elliptical) : null;

        (double, double, bool) Approximate()
        {
            log.Note(a.Location, a.Name, $"an aperture of type {a.ApertureType} is taken as the rectangle of its first two sizes");
            return (sizes[0], sizes.ElementAtOrDefault(1), false);
        }
    }
}
