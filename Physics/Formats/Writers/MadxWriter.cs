using Aia.Physics.Lattices;
using static Aia.Physics.Formats.Writers.LineText;

namespace Aia.Physics.Formats.Writers;

/// <summary>Writes a MAD-X file that defines the ring as a line, and uses it.</summary>
internal sealed class MadxWriter(Lattice lattice, WriteLog log)
{
    private readonly LineText _text = new(log, "", ";");
    private readonly double _circumferenceM = lattice.CircumferenceM;

    public static LatticeExport Write(Lattice lattice, WriteLog log)
    {
        var writer = new MadxWriter(lattice, log);
        foreach (var piece in new PlainPieces(log, holdsShifts: false).Of(lattice))
        {
            writer.Add(piece);
        }

        if (lattice.EnergyGeV is null)
        {
            log.Note("energy", "none is known, so MAD-X takes 1 GeV");
        }

        var beam = string.Join(", ", ["BEAM", "PARTICLE=ELECTRON", .. Set(("ENERGY", lattice.EnergyGeV ?? 0))]);
        return log.Finish($"{log.Heading()}\n{beam};\n\n{writer._text}\nUSE, PERIOD=RING;\n");
    }

    private static IEnumerable<string> Magnet(Element piece, int order) =>
        [Length(piece), $"K{order}={Number(piece.Normal(order) / piece.LengthM)}", .. Set(("TILT", piece.RollRad))];

    private static IEnumerable<string> List(string attribute, IEnumerable<double> values) =>
        values.Any(value => value != 0) ? [$"{attribute}={{{string.Join(", ", values.Select(Number))}}}"] : [];

    private static IEnumerable<string> Bend(Element bend)
    {
        var (halfGapM, first, second) = bend.Gap();
        return
        [
            Length(bend),
            .. Set(("ANGLE", bend.BendAngleRad), ("K1", bend.Normal(1) / bend.LengthM), ("K2", bend.Normal(2) / bend.LengthM)),
            .. Set(("E1", bend.Entrance.ActiveAngleRad()), ("E2", bend.Exit.ActiveAngleRad()), ("HGAP", halfGapM), ("FINT", first)),
            .. first == second ? [] : new[] { $"FINTX={Number(second)}" },
            .. Set(("TILT", bend.RollRad)),
        ];
    }

    private void Add(Element piece)
    {
        if (piece.Normal(1) != 0 && (piece.Entrance.QuadrupoleFringe || piece.Exit.QuadrupoleFringe))
        {
            log.Note(piece.Name, "quadrupole fringes are left out; ask for them when aia reads the file");
        }

        switch (piece)
        {
            case { Aperture: { } wall }:
                var sizes = List("APERTURE", [(wall.MaxXM - wall.MinXM) / 2, (wall.MaxYM - wall.MinYM) / 2]);
                var centre = List("APER_OFFSET", [(wall.MaxXM + wall.MinXM) / 2, (wall.MaxYM + wall.MinYM) / 2]);
                _text.Add(piece.Name, "MARKER", [$"APERTYPE={(wall.Elliptical ? "ELLIPSE" : "RECTANGLE")}", .. sizes, .. centre]);
                break;
            case { Cavity: { } cavity }:
                var (harmonic, frequencyHz) = cavity.Tuning(_circumferenceM);
                var settings = Set(
                    ("VOLT", cavity.VoltageV / 1e6),
                    ("FREQ", frequencyHz / 1e6),
                    ("HARMON", harmonic),
                    ("LAG", cavity.PhaseRad / Math.Tau));
                _text.Add(piece.Name, "RFCAVITY", [Length(piece), .. settings]);
                break;
            case { Device: not null }:
                log.Note(piece.Name, "MAD-X has no insertion device: its focusing on the axis is a matrix, and the rest is left out");
                AddMatrix(piece);
                break;
            case { SolenoidKsL: not 0, LengthM: not 0, ShiftXM: 0, ShiftYM: 0 }:
                _text.Add(piece.Name, "SOLENOID", Length(piece), $"KS={Number(piece.SolenoidKsL / piece.LengthM)}");
                break;
            case { SolenoidKsL: not 0 }:
                log.Note(piece.Name, "a thin or offset solenoid is written as a matrix");
                AddMatrix(piece);
                break;
            case { Kind: ElementKind.Matrix }:
                AddMatrix(piece);
                break;
            case { Kind: ElementKind.Bend, LengthM: 0 }:
                _text.Add(piece.Name, "MULTIPOLE", [.. List("KNL", [piece.BendAngleRad]), .. Set(("TILT", piece.RollRad))]);
                break;
            case { Kind: ElementKind.Bend }:
                _text.Add(piece.Name, "SBEND", Bend(piece));
                break;
            case { Kind: ElementKind.Quadrupole }:
                _text.Add(piece.Name, "QUADRUPOLE", Magnet(piece, 1));
                break;
            case { Kind: ElementKind.Sextupole }:
                _text.Add(piece.Name, "SEXTUPOLE", Magnet(piece, 2));
                break;
            case { Kind: ElementKind.Multipole, LengthM: not 0 }:
                _text.Add(piece.Name, "OCTUPOLE", Magnet(piece, 3));
                break;
            case { Kind: ElementKind.Multipole }:
                _text.Add(
                    piece.Name,
                    "MULTIPOLE",
                    [.. List("KNL", piece.NormalKnL), .. List("KSL", piece.SkewKnL), .. Set(("TILT", piece.RollRad))]);
                break;
            default:
                _text.AddWithoutMultipoles(piece, monitor: "MONITOR", marker: "MARKER", drift: "DRIFT");
                break;
        }
    }

    /// <summary>A diagonal entry that is not given is 1.</summary>
    private void AddMatrix(Element piece)
    {
        var entries = ElementMaps.FirstOrder(piece)
            .Where(entry => entry.Value != 0 || entry.Row == entry.Column)
            .Select(entry => $"{(entry.Column == 0 ? $"KICK{entry.Row}" : $"RM{entry.Row}{entry.Column}")}={Number(entry.Value)}");
        _text.Add(piece.Name, "MATRIX", [Length(piece), .. entries]);
    }
}
