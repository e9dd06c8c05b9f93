using System.Text.Json.Nodes;
using Aia.Physics.Devices;
using Aia.Physics.Formats.At;
using Aia.Physics.Lattices;
using MathNet.Numerics.LinearAlgebra;

namespace Aia.Physics.Formats.Writers;

/// <summary>Writes the Accelerator Toolbox's .json files, set up for four dimensions, with an element on each line.</summary>
internal sealed class AtJsonWriter(Lattice lattice, WriteLog log)
{
    private const int MapColumns = 121, MapRows = 201, MapKicks = 50;

    /// <summary>AT interpolates a kick map linearly, so its grid is made cosh(this) times finer on the axis than at the edge.</summary>
    private const double MapCrowding = 2.5;

    private readonly double _circumferenceM = lattice.CircumferenceM;

    /// <summary>AT needs one, though only radiation and devices use it.</summary>
    private double EnergyEv => 1e9 * (lattice.EnergyGeV ?? 1);

    public static LatticeExport Write(Lattice lattice, WriteLog log)
    {
        var writer = new AtJsonWriter(lattice, log);
        if (lattice.EnergyGeV is null)
        {
            log.Note("energy", "none is known, so 1 GeV is written");
        }

        var elements = string.Join(",\n", lattice.Elements.SelectMany(ElementMaps.WithOtherFieldsApart).Select(writer.Text));
        var properties = new JsonObject
        {
            ["name"] = lattice.Name,

            // Without a decimal point Python reads an integer, which pyAT's radiation refuses.
            ["energy"] = JsonNode.Parse(FormattableString.Invariant($"{writer.EnergyEv:F3}")),
            ["periodicity"] = 1,
            ["particle"] = new JsonObject { ["name"] = "relativistic" },
            ["description"] = string.Join('\n', log.Notes.Prepend(log.Title)),
        };
        var harmonics = lattice.Elements.Select(element => element.Cavity?.Tuning(writer._circumferenceM).Harmonic);
        if (harmonics.Where(harmonic => harmonic >= 1).Min() is { } fundamental)
        {
            properties["harmonic_number"] = (long)fundamental;
        }

        return log.Finish($"{{\"atjson\": 1,\n\"properties\": {properties.ToJsonString()},\n\"elements\": [\n{elements}\n]}}\n");
    }

    private static JsonArray List(IEnumerable<double> values) => [.. values.Select(value => JsonValue.Create(value + 0.0))];

    private static JsonArray Rows(Matrix<double> matrix) => [.. matrix.EnumerateRows().Select(List)];

    private static JsonObject Typed(string type, string pass) => new() { ["Class"] = type, ["PassMethod"] = pass };

    private static string DriftPass(Element element) =>
        element.LengthM == 0 ? "IdentityPass" : element.Hamiltonian == Hamiltonian.Exact ? "ExactDriftPass" : "DriftPass";

    private string Text(Element element)
    {
        var fields = Body(element);
        fields.Insert(0, "FamName", element.Name);
        fields["Length"] = element.LengthM;
        if ((string?)fields["PassMethod"] != "CorrectorPass")
        {
            AddPlacement(fields, element);
            AddAperture(fields, element);
        }

        return fields.ToJsonString();
    }

    private JsonObject Body(Element element)
    {
        var steers = element.HorizontalKickRad != 0 || element.VerticalKickRad != 0;
        return element switch
        {
            { Device: { } device } => Wiggler(element, device.Harmonics) ?? KickMap(element, device),
            { SolenoidKsL: not 0, LengthM: not 0 } => Solenoid(element),
            { SolenoidKsL: not 0 } => ThinSolenoid(element),
            _ when element.BendAngleRad != 0 || element.HasMultipoles() => Magnet(element),
            { Kind: ElementKind.Quadrupole or ElementKind.Sextupole or ElementKind.Multipole } => Magnet(element),
            _ when steers || element.Kind == ElementKind.Corrector => Corrector(element),
            { Cavity: { } cavity } => Cavity(element, cavity),
            { Kind: ElementKind.Monitor } => Typed("Monitor", DriftPass(element)),
            { LengthM: 0 } => Typed("Marker", "IdentityPass"),
            _ => Typed("Drift", DriftPass(element)),
        };
    }

    /// <summary>CorrectorPass takes no maps and no aperture.</summary>
    private JsonObject Corrector(Element element)
    {
        if (element is not { Aperture: null, Entrance.Map: null, Exit.Map: null })
        {
            return Magnet(element);
        }

        var kicker = ElementMaps.Kicker(element.Name, element.HorizontalKickRad, element.VerticalKickRad, element.RollRad);
        var fields = Typed("Corrector", "CorrectorPass");
        fields["KickAngle"] = List([kicker.HorizontalKickRad, kicker.VerticalKickRad]);
        return fields;
    }

    private JsonObject Magnet(Element element)
    {
        var (isThin, isExact) = (element.LengthM == 0, element.Hamiltonian == Hamiltonian.Exact);
        var type = element.Kind switch { ElementKind.Quadrupole => "Quadrupole", ElementKind.Sextupole => "Sextupole", _ => "Multipole" };
        var fields = isThin ? Typed("ThinMultipole", "ThinMPolePass")
            : element.BendAngleRad != 0 ? Bend(element)
            : Typed(type, isExact ? "ExactMultipolePass" : "StrMPoleSymplectic4Pass");
        var terms = Math.Max(type == "Sextupole" ? 3 : 2, Math.Max(element.NormalKnL.Length, element.SkewKnL.Length));
        fields["PolynomB"] = Polynomial(element.Normal);
        fields["PolynomA"] = Polynomial(element.Skew);
        fields["MaxOrder"] = terms - 1;
        if (element.HorizontalKickRad != 0 || element.VerticalKickRad != 0)
        {
            // A thick magnet's pass takes the sine of the angle.
            double[] kicks = [element.HorizontalKickRad, element.VerticalKickRad];
            fields["KickAngle"] = List(isThin ? kicks : kicks.Select(kick => Math.Asin(Math.Clamp(kick, -1, 1))));
        }

        if (isThin && element.BendAngleRad != 0)
        {
            fields["BendingAngle"] = List([element.BendAngleRad, 0]);
        }

        if (!isThin)
        {
            fields["NumIntSteps"] = element.IntegrationSteps();
            AddFringe("FringeQuadEntrance", element.Entrance);
            AddFringe("FringeQuadExit", element.Exit);
        }

        return fields;

        JsonArray Polynomial(Func<int, double> strength) =>
            List(Enumerable.Range(0, terms).Select(n => strength(n) / ElementConversions.Factorial(n) / (isThin ? 1 : element.LengthM)));

        void AddFringe(string flag, Face face)
        {
            if (face.QuadrupoleFringe)
            {
                fields[flag] = 1;
            }
        }
    }

    private JsonObject Bend(Element bend)
    {
        // The E2 pass would drop skew terms.
        var isSecondOrder = bend.HasCurvedMultipoles && bend.VerticalKickRad == 0 && bend.SkewKnL.All(strength => strength == 0);
        var isExact = bend.Hamiltonian == Hamiltonian.Exact && !isSecondOrder;
        var fields =
            Typed("Dipole", isSecondOrder ? "BndMPoleSymplectic4E2Pass" : isExact ? "ExactSectorBendPass" : "BndMPoleSymplectic4Pass");
        var (halfGapM, first, second) = bend.Gap();
        fields["BendingAngle"] = bend.BendAngleRad;
        (fields["EntranceAngle"], fields["ExitAngle"]) = (bend.Entrance.ActiveAngleRad(), bend.Exit.ActiveAngleRad());
        (fields["FullGap"], fields["FringeInt1"], fields["FringeInt2"]) = (2 * halfGapM, first, second);
        if (isSecondOrder)
        {
            (fields["H1"], fields["H2"]) = (bend.Entrance.PoleCurvaturePerM, bend.Exit.PoleCurvaturePerM);
        }
        else if (isExact)
        {
            fields["gK"] = halfGapM * (first + second);
        }
        else
        {
            (fields["FringeBendEntrance"], fields["FringeBendExit"]) = (Code(bend.Entrance), Code(bend.Exit));
        }

        if (isExact && first != second)
        {
            log.Note(bend.Name, "the exact pass has one fringe integral, so the mean of both ends is written");
        }

        if (isExact && bend.HasCurvedMultipoles)
        {
            log.Note(bend.Name, "the E2 pass has no skew terms, so the exact one is written, which changes the chromaticity");
        }

        return fields;

        static int Code(Face face) => face.EdgeModel switch
        {
            EdgeModel.Brown or EdgeModel.None => 1,
            EdgeModel.Soleil => 2,
            EdgeModel.ThomX => 3,
            _ => throw new InvalidOperationException($"AT has no edge model {face.EdgeModel}."),
        };
    }

    private JsonObject Cavity(Element element, Cavity cavity)
    {
        var (harmonic, frequencyHz) = cavity.Tuning(_circumferenceM);
        if (harmonic < 1)
        {
            log.Note(element.Name, "the cavity has no frequency, and is written as a drift");
            return Typed("Drift", DriftPass(element));
        }

        // A phase of zero is elegant's and MAD-X's default, and means that none was given.
        var fields = Typed("RFCavity", DriftPass(element));
        (fields["Voltage"], fields["Frequency"], fields["HarmNumber"]) = (cavity.VoltageV, frequencyHz, (long)harmonic);
        (fields["Energy"], fields["PhaseLag"]) = (EnergyEv, cavity.PhaseRad == 0 ? 0 : Math.PI - cavity.PhaseRad);
        return fields;
    }

    private static JsonObject Solenoid(Element element)
    {
        var fields = Typed("Element", "SolenoidLinearPass");
        fields["K"] = element.SolenoidKsL / element.LengthM;
        return fields;
    }

    private JsonObject ThinSolenoid(Element element)
    {
        log.Note(element.Name, "AT has no thin solenoid, so it is written as a matrix");
        var fields = Typed("M66", "Matrix66Pass");
        fields["M66"] = Rows(Matrix<double>.Build.DenseOfRowMajor(6, 6, AtPlacement.Roll(element.SolenoidKsL / 2)));
        return fields;
    }

    /// <summary>Null unless AT's wiggler pass has this very field.</summary>
    private JsonObject? Wiggler(Element element, HalbachField? field)
    {
        if (field is not { StartsAbruptly: true } || field.WholePeriods(element.LengthM) is null)
        {
            return null;
        }

        var fields = Typed("Wiggler", "GWigSymplecticPass");
        var peakT = field.CurvaturePerM * ElementConversions.RigidityTm(WriteLog.EnergyGeV(lattice, element));
        (fields["Lw"], fields["Bmax"], fields["Nstep"], fields["Nmeth"]) = (field.PeriodM, peakT, 40, 4);
        (fields["By"], fields["Bx"]) = (Harmonics(field.By), Harmonics(field.Bx));
        return fields;

        static JsonArray Harmonics(ImmutableArray<HalbachTerm> terms) => terms.IsEmpty ? [] : Rows(Matrix<double>.Build.DenseOfColumnArrays(
            terms.Select((term, i) => new[] { i + 1, term.Amplitude, term.Kx, term.Ky, term.Kz, term.PhaseRad })));
    }

    private JsonObject KickMap(Element element, InsertionDevice device)
    {
        log.Note(element.Name, "the device is a kick map, which does not radiate in AT; its table's edge is an aperture");
        log.Note(element.Name, "some versions of pyAT load xtable and ytable as lists; make them numpy arrays before tracking");
        var extent = ElementMaps.TableExtent(device);
        var (xM, yM) = (Grid(extent.MinXM, extent.MaxXM, MapColumns), Grid(extent.MinYM, extent.MaxYM, MapRows));
        var (second, first) = (device.SecondOrder.Tabulate(xM, yM), device.FirstOrder.Tabulate(xM, yM));
        var fields = Typed("InsertionDeviceKickMap", "IdTablePass");
        (fields["Filename_in"], fields["Normalization_energy"], fields["Nslice"]) = ("", EnergyEv / 1e9, MapKicks);
        (fields["xtable"], fields["ytable"]) = (List(xM), List(yM));
        (fields["xkick"], fields["ykick"]) = (Kicks(second.Horizontal), Kicks(second.Vertical));
        (fields["xkick1"], fields["ykick1"]) = (Kicks(first.Horizontal), Kicks(first.Vertical));
        return fields;

        // Further digits would only double the file.
        static JsonArray Kicks(Matrix<double> kicksRad) => Rows(kicksRad.Map(kickRad => Math.Round(kickRad, 13)));

        static double[] Grid(double minM, double maxM, int points) =>
        [
            .. Enumerable.Range(-points / 2, points)
                .Select(i => Math.Sinh(MapCrowding * i / (points / 2)) / Math.Sinh(MapCrowding))
                .Select(u => u < 0 ? -u * minM : u * maxM),
        ];
    }

    /// <summary>AT adds T1 and then applies R1; at the exit it applies R2 and then adds T2.</summary>
    private static void AddPlacement(JsonObject fields, Element element)
    {
        var shift = Vector<double>.Build.Dense([element.ShiftXM, 0, element.ShiftYM, 0, 0, 0]);
        var roll = Matrix<double>.Build.DenseOfRowMajor(6, 6, AtPlacement.Roll(element.RollRad));
        var ((into, before), (outOf, after)) = (Widened(element.Entrance.Map), Widened(element.Exit.Map));
        var (r1, r2) = (into * roll, roll.TransposeThisAndMultiply(outOf));
        var (t1, t2) = ((before.L1Norm() == 0 ? before : r1.Solve(before)) - shift, roll.TransposeThisAndMultiply(after) + shift);
        if (t1.L1Norm() != 0 || t2.L1Norm() != 0)
        {
            (fields["T1"], fields["T2"]) = (List(t1), List(t2));
        }

        if (element is not { RollRad: 0, Entrance.Map: null, Exit.Map: null })
        {
            (fields["R1"], fields["R2"]) = (Rows(r1), Rows(r2));
        }

        static (Matrix<double> Matrix, Vector<double> Offset) Widened(LinearMap? map) => (
            Matrix<double>.Build.Dense(6, 6, (row, column) => map is null || row > 3 || column == 5 ? (row == column ? 1 : 0)
                : column == 4 ? map.Dispersion[row] : map.Matrix[(4 * row) + column]),
            Vector<double>.Build.Dense(6, row => map is null || row > 3 ? 0 : map.Offset[row]));
    }

    private void AddAperture(JsonObject fields, Element element)
    {
        if (element.Aperture is not { } wall)
        {
            return;
        }

        // An open side stands where a particle counts as lost anyway.
        double[] limitsM = [.. new[] { wall.MinXM, wall.MaxXM, wall.MinYM, wall.MaxYM }.Select(limitM => Math.Clamp(limitM, -1, 1))];
        var isCentred = wall.MinXM == -wall.MaxXM && wall.MinYM == -wall.MaxYM;
        if (wall.Elliptical && isCentred)
        {
            fields["EApertures"] = List([limitsM[1], limitsM[3]]);
            return;
        }

        fields["RApertures"] = List(limitsM);
        if (wall.Elliptical)
        {
            log.Note(element.Name, "AT has no offset ellipse, so the aperture is the rectangle round it");
        }
    }
}
