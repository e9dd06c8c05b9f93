using Aia.Physics.Lattices;

namespace Aia.Physics.Formats.At;

/// <summary>AT's linear transformations: T1 is added and R1 applied at the entrance; R2 is applied and T2 added at the exit.</summary>
internal static class AtPlacement
{
    private const int Size = 6, Delta = 4;

    private static readonly double[] Zero = new double[Size];
    private static readonly double[] Identity = Roll(0);

    public static Element Apply(Element element, AtElement source, ReadLog log)
    {
        var (t1, t2) = (source.Numbers("T1", Size) ?? Zero, source.Numbers("T2", Size) ?? Zero);
        var (r1, r2) = (source.Numbers("R1", Size * Size) ?? Identity, source.Numbers("R2", Size * Size) ?? Identity);
        if (element.Kind == ElementKind.Matrix)
        {
            // An element's length is tracked as a drift after its map, so that drift is taken out of the matrix.
            double[] backwards = [.. Identity];
            backwards[1] = backwards[(2 * Size) + 3] = -element.LengthM;
            r1 = Product(backwards, Product(source.Numbers("M66", Size * Size) ?? Identity, r1));
        }

        if (t1[Delta] != 0 || t2[Delta] != 0)
        {
            log.Note(source.Location, source.Name, "the change of momentum in T1 or T2 is ignored");
        }

        var rollRad = Math.Atan2(r1[2], r1[0]);
        if (t1 is [_, 0, _, 0, ..] && Enumerable.Range(0, 4).All(i => t2[i] == -t1[i]) && IsRoll(r1, rollRad) && IsRoll(r2, -rollRad))
        {
            return t1[0] == 0 && t1[2] == 0 && rollRad == 0
                ? element
                : element with { ShiftXM = t2[0], ShiftYM = t2[2], RollRad = rollRad };
        }

        return element with
        {
            Entrance = element.Entrance with { Map = Map(r1, [.. Enumerable.Range(0, 4).Select(row => TimesTransverse(r1, row, t1))]) },
            Exit = element.Exit with { Map = Map(r2, [.. t2[..4]]) },
        };
    }

    private static LinearMap Map(double[] matrix, ImmutableArray<double> offset) =>
        new(
            [.. Enumerable.Range(0, 16).Select(i => matrix[(i / 4 * Size) + (i % 4)])],
            offset,
            [.. Enumerable.Range(0, 4).Select(row => matrix[(row * Size) + Delta])]);

    private static double[] Product(double[] left, double[] right) =>
        [.. Enumerable.Range(0, Size * Size)
            .Select(at => Enumerable.Range(0, Size).Sum(i => left[(at / Size * Size) + i] * right[(i * Size) + (at % Size)]))];

    private static double TimesTransverse(double[] matrix, int row, double[] vector) =>
        Enumerable.Range(0, 4).Sum(i => matrix[(row * Size) + i] * vector[i]);

    /// <summary>Only the transverse rows count. Files round their numbers to 15 digits.</summary>
    private static bool IsRoll(double[] matrix, double angleRad) =>
        (matrix == Identity && angleRad == 0)
            || matrix.Zip(Roll(angleRad)).Take(4 * Size).All(entry => Math.Abs(entry.First - entry.Second) < 1e-14);

    public static double[] Roll(double angleRad)
    {
        var (sin, cos) = Math.SinCos(angleRad);
        return
        [
            cos, 0, sin, 0, 0, 0,
            0, cos, 0, sin, 0, 0,
            -sin, 0, cos, 0, 0, 0,
            0, -sin, 0, cos, 0, 0,
            0, 0, 0, 0, 1, 0,
            0, 0, 0, 0, 0, 1,
        ];
    }
}
