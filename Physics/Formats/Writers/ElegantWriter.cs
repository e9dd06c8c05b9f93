using System.Globalization;
using System.Text;
using Aia.Physics.Devices;
using Aia.Physics.Lattices;
using static Aia.Physics.Formats.Writers.LineText;

namespace Aia.Physics.Formats.Writers;

/// <summary>Writes elegant's .lte files, with an SDDS kick map for each kind of device.</summary>
internal sealed class ElegantWriter(Lattice lattice, WriteLog log)
{
    private const int MapColumns = 121, MapRows = 321, MapKicks = 50;

    private readonly LineText _text = new(log, " &", "");
    private readonly Dictionary<InsertionDevice, string> _mapFiles = [];
    private readonly double _circumferenceM = lattice.CircumferenceM;

    public static LatticeExport Write(Lattice lattice, WriteLog log)
    {
        var writer = new ElegantWriter(lattice, log);
        if (lattice.EnergyGeV is { } energy)
        {
            log.Note("energy", $"the format holds none; give {Number(energy)} GeV in the command file, or with --energy");
        }

        foreach (var piece in new PlainPieces(log, holdsShifts: true).Of(lattice))
        {
            writer.Add(piece);
        }

        return log.Finish($"{log.Heading()}\n{writer._text}");
    }

    private static IEnumerable<string> Placement(Element piece) =>
        Set(("DX", piece.ShiftXM), ("DY", piece.ShiftYM), ("TILT", piece.RollRad));

    private static IEnumerable<string> Magnet(Element piece, int order) =>
        [Length(piece), $"K{order}={Number(piece.Normal(order) / piece.LengthM)}", .. Placement(piece)];

    private void Add(Element piece)
    {
        var slices = $"N_SLICES={piece.IntegrationSteps()}";
        if (piece.Kind != ElementKind.Quadrupole && piece.Normal(1) != 0
            && (piece.Entrance.QuadrupoleFringe || piece.Exit.QuadrupoleFringe))
        {
            log.Note(piece.Name, "a bend's quadrupole fringes are left out");
        }

        switch (piece)
        {
            case { Aperture: { } wall }:
                AddAperture(piece.Name, wall);
                break;
            case { Cavity: { } cavity }:
                var settings = Set(
                    ("VOLT", cavity.VoltageV),
                    ("FREQ", cavity.Tuning(_circumferenceM).FrequencyHz),
                    ("PHASE", double.RadiansToDegrees(cavity.PhaseRad)));
                _text.Add(piece.Name, "RFCA", [Length(piece), .. settings]);
                break;
            case { Device: { } device }:
                AddDevice(piece, device);
                break;
            case { SolenoidKsL: not 0, LengthM: not 0 }:
                _text.Add(
                    piece.Name,
                    "SOLE",
                    [Length(piece), .. Set(("KS", piece.SolenoidKsL / piece.LengthM), ("DX", piece.ShiftXM), ("DY", piece.ShiftYM))]);
                break;
            case { Kind: ElementKind.Matrix } or { SolenoidKsL: not 0 } or { Kind: ElementKind.Bend, LengthM: 0 }:
                AddMatrix(piece);
                break;
            case { Kind: ElementKind.Bend }:
                _text.Add(piece.Name, "CSBEND", [.. Bend(piece), slices]);
                break;
            case { Kind: ElementKind.Quadrupole }:
                var fringes =
                    Set(("EDGE1_EFFECTS", piece.Entrance.QuadrupoleFringe ? 1 : 0), ("EDGE2_EFFECTS", piece.Exit.QuadrupoleFringe ? 1 : 0));
                _text.Add(piece.Name, "KQUAD", [.. Magnet(piece, 1), .. fringes, slices]);
                break;
            case { Kind: ElementKind.Sextupole }:
                _text.Add(piece.Name, "KSEXT", [.. Magnet(piece, 2), slices]);
                break;
            case { Kind: ElementKind.Multipole, LengthM: not 0 }:
                _text.Add(piece.Name, "KOCT", Magnet(piece, 3));
                break;
            case { Kind: ElementKind.Multipole }:
                AddThinMultipoles(piece);
                break;
            default:
                _text.AddWithoutMultipoles(piece, monitor: "MONI", marker: "MARK", drift: "EDRIFT");
                break;
        }
    }

    private static IEnumerable<string> Bend(Element bend)
    {
        var (halfGapM, first, second) = bend.Gap();
        string[] integrals = halfGapM == 0 ? []
            : first == second ? [$"FINT={Number(first)}"]
            : [$"FINT={Number((first + second) / 2)}", $"FINT1={Number(first)}", $"FINT2={Number(second)}"];
        return
        [
            Length(bend),
            .. Set(("ANGLE", bend.BendAngleRad), ("K1", bend.Normal(1) / bend.LengthM), ("K2", bend.Normal(2) / bend.LengthM)),
            .. Set(("E1", bend.Entrance.ActiveAngleRad()), ("E2", bend.Exit.ActiveAngleRad()), ("HGAP", halfGapM)),
            .. integrals,
            .. Placement(bend),
        ];
    }

    private void AddAperture(string name, Aperture wall)
    {
        var sizes = Set(("X_MAX", (wall.MaxXM - wall.MinXM) / 2), ("Y_MAX", (wall.MaxYM - wall.MinYM) / 2));
        var centre = Set(("DX", (wall.MaxXM + wall.MinXM) / 2), ("DY", (wall.MaxYM + wall.MinYM) / 2));
        _text.Add(name, wall.Elliptical ? "ECOL" : "RCOL", [.. sizes, .. centre]);
    }

    /// <summary>A MULT has one order, and is skew by its roll.</summary>
    private void AddThinMultipoles(Element piece)
    {
        for (var n = 1; n < Math.Max(piece.NormalKnL.Length, piece.SkewKnL.Length); n++)
        {
            AddTerm(n, piece.Normal(n), 0);
            AddTerm(n, piece.Skew(n), -Math.PI / (2 * (n + 1)));
        }

        void AddTerm(int order, double strength, double rollRad)
        {
            if (strength != 0)
            {
                var placement = Placement(piece with { RollRad = piece.RollRad + rollRad });
                _text.Add(piece.Name, "MULT", [$"ORDER={order}", $"KNL={Number(strength)}", .. placement]);
            }
        }
    }

    private void AddMatrix(Element piece)
    {
        if (piece.Kind != ElementKind.Matrix)
        {
            log.Note(piece.Name, "elegant has no thin bend or solenoid, so it is written as a matrix");
        }

        var matrix = ElementMaps.FirstOrder(piece);
        var entries = matrix.Select(entry => (entry.Column == 0 ? $"C{entry.Row}" : $"R{entry.Row}{entry.Column}", entry.Value));
        _text.Add(piece.Name, "EMATRIX", Set([("L", piece.LengthM), .. entries, ("R55", 1), ("R66", 1)]));
    }

    private void AddDevice(Element piece, InsertionDevice device)
    {
        var rigidityTm = ElementConversions.RigidityTm(WriteLog.EnergyGeV(lattice, piece));
        if (device.Harmonics is { By: [var term], Bx: [] } field && term with { Amplitude = 1 } == HalbachTerm.Planar
            && field.WholePeriods(piece.LengthM) is { } count)
        {
            var peakT = Number(term.Amplitude * field.CurvaturePerM * rigidityTm);
            string[] settings = field.StartsAbruptly
                ? [$"B_MAX={peakT}", $"PERIODS={count}", "SINUSOIDAL=1", "STEPS_PER_PERIOD=48"]
                : [$"B={peakT}", $"POLES={2 * count}"];
            _text.Add(piece.Name, field.StartsAbruptly ? "CWIGGLER" : "WIGGLER", [Length(piece), .. settings, .. Placement(piece)]);
            return;
        }

        if (!_mapFiles.TryGetValue(device, out var file))
        {
            file = log.AddCompanion(".sdds", KickMap(device, rigidityTm));
            _mapFiles[device] = file;
        }

        log.Note(piece.Name, "the device is a kick map, in a file beside this one; its table's edge is an aperture");
        if (device.FirstOrder != KickPotential.Zero)
        {
            log.Note(piece.Name, "the device's first-order kicks are added to its map, which is right only at the design momentum");
        }

        // For its radiation elegant takes a planar sinusoid, K = γλ/(2πρ).
        var wiggle = device.Wiggle;
        var periods = wiggle.PeriodM > 0 ? Math.Round(piece.LengthM / wiggle.PeriodM) : 0;
        var curvaturePerM = double.Hypot(wiggle.HorizontalCurvaturePerM, wiggle.VerticalCurvaturePerM);
        var k = periods > 0 ? Elegant.ElegantDevices.KPerTeslaMetre * curvaturePerM * rigidityTm * piece.LengthM / periods : 0;
        var radiation = Set(("PERIODS", periods), ("KREF", k));
        _text.Add(
            piece.Name, "UKICKMAP", [Length(piece), $"INPUT_FILE=\"{file}\"", $"N_KICKS={MapKicks}", .. radiation, .. Placement(piece)]);
    }

    private static string KickMap(InsertionDevice device, double rigidityTm)
    {
        var second = device.SecondOrder.Tabulate(ElementMaps.TableExtent(device), MapColumns, MapRows);
        var first = device.FirstOrder.Tabulate(second.XM, second.YM);
        var factor = rigidityTm * rigidityTm;
        var (horizontal, vertical) = (factor * (second.Horizontal + first.Horizontal), factor * (second.Vertical + first.Vertical));
        var text = new StringBuilder($"""
            SDDS1
            &column name=x, units=m, type=double &end
            &column name=y, units=m, type=double &end
            &column name=xpFactor, units="(T*m)$a2$n", type=double &end
            &column name=ypFactor, units="(T*m)$a2$n", type=double &end
            &data mode=ascii &end
            {MapColumns * MapRows}

            """.ReplaceLineEndings("\n"));
        for (var row = 0; row < MapRows; row++)
        {
            for (var column = 0; column < MapColumns; column++)
            {
                var (x, y) = (second.XM[column], second.YM[row]);
                text.Append(CultureInfo.InvariantCulture, $"{x:G10} {y:G10} {horizontal[row, column]:G10} {vertical[row, column]:G10}\n");
            }
        }

        return text.ToString();
    }
}
