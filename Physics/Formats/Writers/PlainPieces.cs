using System.Numerics;
using Aia.Physics.Lattices;

namespace Aia.Physics.Formats.Writers;

/// <summary>
/// Takes elements apart into what elegant, MAD-X and the codes that read their files all understand alike: magnets of one order,
/// bends with a gradient and a sextupole, thin multipoles, kickers, matrices, devices and thin apertures.
/// </summary>
/// <param name="log">For the notes.</param>
/// <param name="holdsShifts">Whether a straight, upright magnet may keep its offsets. Otherwise the fields that they cause are written
/// instead.</param>
internal sealed class PlainPieces(WriteLog log, bool holdsShifts)
{
    /// <summary>The most phase in a slice. Simpson's rule then spreads a thin field to within 2e-5 of its effect.</summary>
    private const double SlicePhaseRad = 0.25;

    /// <summary>A gradient of less phase than this is a trim in a sextupole, and not the magnet's main field.</summary>
    private const double TrimPhaseRad = 0.1;

    private const int HighestThickOrder = 3, MostSlicePairs = 32;

    /// <summary>Less than this, in m or rad, is rounding.</summary>
    private const double Negligible = 1e-14;

    public IEnumerable<Element> Of(Lattice lattice)
    {
        var (known, previous) = (new Dictionary<Element, Element[]>(), default(Element));
        foreach (var element in lattice.Elements)
        {
            if (!known.TryGetValue(element, out var pieces))
            {
                pieces = [.. element.WithOtherFieldsApart().SelectMany(Of)];
                known[element] = pieces;
            }

            // Where two elements of one pipe meet, one aperture serves both.
            foreach (var piece in pieces.Where((piece, i) => i > 0 || piece.Aperture is null || piece != previous))
            {
                yield return piece;
            }

            previous = pieces[^1];
        }
    }

    private static Complex[] FieldOf(Element element)
    {
        var orders = Math.Max(2, Math.Max(element.NormalKnL.Length, element.SkewKnL.Length));
        Complex[] field = [.. Enumerable.Range(0, orders).Select(n => new Complex(element.Normal(n), element.Skew(n)))];
        field[0] += new Complex(-element.HorizontalKickRad, element.VerticalKickRad);
        return field;
    }

    /// <summary>The same field, as a series about the ring's axis.</summary>
    private static Complex[] FedDown(Complex[] field, Element element)
    {
        var axis = -new Complex(element.ShiftXM, element.ShiftYM) * Complex.FromPolarCoordinates(1, -element.RollRad);
        var fed = new Complex[field.Length];
        for (var n = 0; n < field.Length; n++)
        {
            for (var m = field.Length - 1; m >= n; m--)
            {
                fed[n] = field[m] + (fed[n] * axis / (m - n + 1));
            }
        }

        return fed;
    }

    private static Element Placed(Element piece, Element like) =>
        piece with { ShiftXM = like.ShiftXM, ShiftYM = like.ShiftYM, RollRad = like.RollRad };

    /// <summary>A kicker for the dipole term, and a multipole for the rest.</summary>
    private static IEnumerable<Element> Thin(Complex[] field, double share, Element element, string name)
    {
        var hasMultipole = field.Skip(1).Any(term => term != 0);
        if (field[0] != 0)
        {
            yield return ElementMaps.Kicker($"{element.Name}_K", -share * field[0].Real, share * field[0].Imaginary, element.RollRad);
        }

        if (hasMultipole)
        {
            ImmutableArray<double> normal = [0, .. field.Skip(1).Select(term => share * term.Real)];
            ImmutableArray<double> skew = [0, .. field.Skip(1).Select(term => share * term.Imaginary)];
            yield return Placed(new(name, ElementKind.Multipole) { NormalKnL = normal, SkewKnL = skew }, element);
        }
    }

    /// <summary>The thick magnet that holds the main field. What it holds is taken out of <paramref name="field"/>.</summary>
    private static Element TakeCarrier(Element element, Complex[] field)
    {
        var carrier = element with { NormalKnL = [], SkewKnL = [], HorizontalKickRad = 0, VerticalKickRad = 0 };
        if (element.BendAngleRad != 0)
        {
            for (var n = 1; n <= 2 && n < field.Length; n++)
            {
                carrier = carrier.WithNormal(n, field[n].Real);
                field[n] -= field[n].Real;
            }

            return carrier with { Kind = ElementKind.Bend };
        }

        var nonlinear = Enumerable.Range(2, HighestThickOrder - 1).FirstOrDefault(n => n < field.Length && field[n] != 0);
        var isTrim = element.Kind != ElementKind.Quadrupole && element.PhaseRad() < TrimPhaseRad;
        var order = nonlinear > 0 && (isTrim || field[1] == 0) ? nonlinear : element.Kind == ElementKind.Sextupole && field[1] == 0 ? 2 : 1;
        var main = order < field.Length ? field[order] : 0;
        Array.Clear(field, Math.Min(order, field.Length), order < field.Length ? 1 : 0);

        // A skew term is a normal one, rolled.
        var strength = Math.CopySign(main.Magnitude, main.Real);
        var rollRad = main.Imaginary == 0 ? 0 : -(main / strength).Phase / (order + 1);
        var kind = order switch { 1 => ElementKind.Quadrupole, 2 => ElementKind.Sextupole, _ => ElementKind.Multipole };
        return carrier.WithNormal(order, strength) with { Kind = kind, RollRad = element.RollRad + rollRad };
    }

    private static Element Slice(Element carrier, int index, int count) => carrier with
    {
        LengthM = carrier.LengthM / count,
        BendAngleRad = carrier.BendAngleRad / count,
        NormalKnL = [.. carrier.NormalKnL.Select(strength => strength / count)],
        Entrance = index == 0 ? carrier.Entrance : Face.Plain,
        Exit = index == count - 1 ? carrier.Exit : Face.Plain,
    };

    /// <summary>With the kicks at both ends that make the pieces steer as the element does.</summary>
    private static List<Element> Steered(List<Element> pieces, Element element)
    {
        var made = ElementMaps.Linearised(pieces);
        var lacking = ElementMaps.Linearised([element]).Offset - made.Offset;
        var determinant = (made[0, 1] * made[2, 3]) - (made[0, 3] * made[2, 1]);
        if (determinant == 0 || Enumerable.Range(0, 4).All(i => Math.Abs(lacking[i]) < Negligible))
        {
            return pieces;
        }

        var firstX = ((made[2, 3] * lacking[0]) - (made[0, 3] * lacking[2])) / determinant;
        var firstY = ((made[0, 1] * lacking[2]) - (made[2, 1] * lacking[0])) / determinant;
        var left = lacking - (firstX * made.OfPx) - (firstY * made.OfPy);
        var name = $"{element.Name}_K";
        return [ElementMaps.Kicker(name, firstX, firstY), .. pieces, ElementMaps.Kicker(name, left[1], left[3])];
    }

    private IEnumerable<Element> Of(Element element)
    {
        NoteWhatIsLost(element);
        var bare = element with
        {
            Aperture = null,
            Hamiltonian = Hamiltonian.SmallAngle,
            HasCurvedMultipoles = false,
            Entrance = element.Entrance with { Map = null },
            Exit = element.Exit with { Map = null },
        };
        var (before, after) = (Matrix(element.Entrance.Map), Matrix(element.Exit.Map));
        var wall = Wall(element);
        return [.. before, .. wall, .. Body(bare), .. element.LengthM == 0 ? [] : wall, .. after];

        // The maps act in the magnet's frame.
        Element[] Matrix(LinearMap? map) =>
            map is null ? [] : [Placed(new($"{element.Name}_MAP", ElementKind.Matrix) { Entrance = new() { Map = map } }, element)];
    }

    private static Element[] Wall(Element element)
    {
        if (element.Aperture is not { } open)
        {
            return [];
        }

        // An open side stands where a particle counts as lost anyway.
        var (x, y) = (element.ShiftXM, element.ShiftYM);
        var wall = new Aperture(Near(open.MinXM + x), Near(open.MaxXM + x), Near(open.MinYM + y), Near(open.MaxYM + y), open.Elliptical);
        return [new("APERTURE_AT", ElementKind.Marker) { Aperture = wall }];

        static double Near(double limitM) => Math.Clamp(limitM, -1, 1);
    }

    private void NoteWhatIsLost(Element element)
    {
        if (element.Hamiltonian == Hamiltonian.Exact)
        {
            log.Note(element.Name, "the file does not say that the exact Hamiltonian was used; ask for it when aia reads the file");
        }

        if (element.Entrance.EdgeModel is EdgeModel.Soleil or EdgeModel.ThomX
            || element.Exit.EdgeModel is EdgeModel.Soleil or EdgeModel.ThomX)
        {
            log.Note(element.Name, "AT's edge model is lost, which changes the chromaticity but not the tunes");
        }

        if (element.Entrance.PoleCurvaturePerM != 0 || element.Exit.PoleCurvaturePerM != 0)
        {
            log.Note(element.Name, "the curvature of the pole faces is left out");
        }

        if (element is { Aperture: not null, RollRad: not 0 })
        {
            log.Note(element.Name, "the aperture is not rolled with the magnet");
        }
    }

    private List<Element> Body(Element element)
    {
        if (element.Device is not null || element.SolenoidKsL != 0)
        {
            return [element];
        }

        var isMagnet = element.Kind is ElementKind.Quadrupole or ElementKind.Sextupole || element.HasMultipoles();
        var field = FieldOf(element);
        if (element.BendAngleRad == 0 && field.Skip(1).All(term => term == 0) && (!isMagnet || field[0] != 0 || element.LengthM == 0))
        {
            var kicker = ElementMaps.Kicker(element.Name, -field[0].Real, field[0].Imaginary, element.RollRad);
            var passive = element.Kind == ElementKind.Monitor ? element.Kind
                : element.LengthM == 0 ? ElementKind.Marker
                : ElementKind.Drift;
            var kind = field[0] != 0 || element.Kind == ElementKind.Corrector ? ElementKind.Corrector : passive;
            return element.Cavity is not null && field[0] == 0
                ? [new(element.Name, ElementKind.Drift) { LengthM = element.LengthM, Cavity = element.Cavity }]
                : [kicker with { Kind = kind, LengthM = element.LengthM }];
        }

        // Codes differ on how an offset combines with a bend or a roll.
        var (centred, isUpright) = (element, element is { BendAngleRad: 0, RollRad: 0 } && element.SkewKnL.All(strength => strength == 0));
        if (!(holdsShifts && isUpright) && (element.ShiftXM != 0 || element.ShiftYM != 0))
        {
            log.Note(element.Name, "an offset is written as the kicks and fields that it causes, which every version and reader follows");
            (field, centred) = (FedDown(field, element), element with { ShiftXM = 0, ShiftYM = 0 });
        }

        return element.LengthM == 0 ? ThinBody(centred, field) : Steered(ThickBody(centred, field), element);
    }

    private static List<Element> ThinBody(Element element, Complex[] field)
    {
        var bend = Placed(new($"{element.Name}_B", ElementKind.Bend) { BendAngleRad = element.BendAngleRad }, element);
        return [.. Thin(field, 1, element, element.Name), .. element.BendAngleRad == 0 ? [] : new[] { bend }];
    }

    private List<Element> ThickBody(Element element, Complex[] field)
    {
        var carrier = TakeCarrier(element, field);

        // In a linear magnet, two kicks at the ends stand exactly for any steering.
        var isLinear = carrier.NormalKnL.Skip(2).All(strength => strength == 0);
        if (field.Skip(isLinear ? 1 : 0).All(term => term == 0))
        {
            return [carrier];
        }

        log.Note(element.Name, "the fields beside its main one are written as thin elements between slices of it");
        var slices = 2 * Math.Clamp((int)Math.Ceiling(element.PhaseRad() / (2 * SlicePhaseRad)), 1, MostSlicePairs);
        List<Element> pieces = [.. Thin(field, 1.0 / (3 * slices), element, $"{element.Name}_M")];
        for (var i = 0; i < slices; i++)
        {
            var simpson = i == slices - 1 ? 1.0 : i % 2 == 0 ? 4 : 2;
            pieces.Add(Slice(carrier, i, slices));
            pieces.AddRange(Thin(field, simpson / (3 * slices), element, $"{element.Name}_M"));
        }

        return pieces;
    }
}
