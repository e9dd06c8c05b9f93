using System.Globalization;
using System.Text;
using Aia.Physics.Devices;
using Aia.Physics.Formats.KickMaps;

namespace Aia.Tests.Physics.Devices;

/// <summary>Kick maps of Halbach's field, whose potential is known in closed form, and the files that hold them.</summary>
internal static class ModelMaps
{
    public const double PeriodM = 0.08, LengthM = 2, RigidityTm = 3 / 0.299792458;

    private const double Kz = Math.Tau / PeriodM, Kx = 0.25 * Kz;

    private static readonly double Ky = double.Hypot(Kx, Kz);

    /// <summary>The vertical focusing of the whole device at 3 GeV.</summary>
    public static double FocusY(double fieldT) => LengthM / 2 * Math.Pow(fieldT / RigidityTm * Ky / Kz, 2);

    /// <summary>Elleaume's kicks in T²m²: the gradient of −L(Bx² + By²)/4kz².</summary>
    public static (double X, double Y) Kick(double x, double y, double fieldT = 1.5)
    {
        var (scale, ratio) = (-LengthM * Math.Pow(fieldT / Kz, 2) / 4, Math.Pow(Kx / Ky, 2));
        return (
            scale * Kx * Math.Sin(2 * Kx * x) * ((ratio * Math.Pow(Math.Sinh(Ky * y), 2)) - Math.Pow(Math.Cosh(Ky * y), 2)),
            scale * Ky * Math.Sinh(2 * Ky * y) * (Math.Pow(Math.Cos(Kx * x), 2) + (ratio * Math.Pow(Math.Sin(Kx * x), 2))));
    }

    /// <summary>From −20 to 20 mm and from −5 to 5 mm, unless it is moved or made taller.</summary>
    public static KickTable Table(
        Func<double, double, (double X, double Y)> kick, int columns = 41, int rows = 21, double shiftM = 0, double heightM = 0.005)
    {
        double[] xM = [.. Enumerable.Range(0, columns).Select(i => (0.02 * ((2.0 * i / (columns - 1)) - 1)) + shiftM)];
        double[] yM = [.. Enumerable.Range(0, rows).Select(i => (heightM * ((2.0 * i / (rows - 1)) - 1)) + (shiftM / 4))];
        (double X, double Y)[] kicks = [.. from y in yM from x in xM select kick(x, y)];
        return KickMapFile.Table(
            xM, yM, (row, column) => kicks[(row * columns) + column].X, (row, column) => kicks[(row * columns) + column].Y, default);
    }

    public static KickTable Halbach(double fieldT = 1.5) => Table((x, y) => Kick(x, y, fieldT));

    public static InsertionDevice Device(KickTable table) => new KickMapFile("", table).ToDevice(LengthM, 3);

    /// <summary>With y descending, as Radia writes it.</summary>
    public static string Radia(KickTable table, string unit = "[T2m2]", double factor = 1)
    {
        var text = new StringBuilder($"# Undulator Length [m]\n2\n# Points\n{table.XM.Length}\n{table.YM.Length}\n");
        foreach (var (plane, kicks) in new[] { ("Horizontal", table.Horizontal), ("Vertical", table.Vertical) })
        {
            text.Append(CultureInfo.InvariantCulture, $"# {plane} Kick {unit}\nSTART\n{Line(table.XM)}\n");
            foreach (var (row, yM) in table.YM.Index().Reverse())
            {
                text.Append(CultureInfo.InvariantCulture, $"{Line([yM, .. factor * kicks.Row(row)])}\n");
            }
        }

        return text.ToString();
    }

    /// <summary>With a parameter and a column of text, and y changing fastest.</summary>
    public static byte[] Sdds(KickTable table, string mode, bool bigEndian = false, bool byColumns = false)
    {
        var header = $"""
            SDDS1
            !# {(bigEndian ? "big" : "little")}-endian
            &description text="a map, & no more", &end
            &parameter name=Author, type=string, &end
            &parameter name=Fixed, type=long, fixed_value=3, &end
            &column name=x, units=m, type=double, &end
            &column name=y, units=m,
              type=double, &end
            &column name=Tag, type=string, &end
            &column name=xpFactor, units="(T*m)$a2$n", type=double, &end
            &column name=ypFactor, units="(T*m)$a2$n", type=float, &end
            &data mode={mode}, column_major_order={(byColumns ? 1 : 0)} &end

            """.ReplaceLineEndings("\n");
        double[][] rows =
        [
            .. from x in table.XM.Index()
               from y in table.YM.Index()
               select new[] { x.Item, y.Item, table.Horizontal[y.Index, x.Index], table.Vertical[y.Index, x.Index] },
        ];
        if (mode == "ascii")
        {
            var lines = rows.Select(row => $"{Line(row[..2])} \"a b\" {Line(row[2..])}\n");
            return Encoding.ASCII.GetBytes($"{header}! page 1\nsome one\n{rows.Length}\n{string.Concat(lines)}");
        }

        byte[] text = [.. Ordered(BitConverter.GetBytes(2)), .. "ab"u8];
        var cells = Array.ConvertAll(rows, row => new[]
        {
            Ordered(BitConverter.GetBytes(row[0])), Ordered(BitConverter.GetBytes(row[1])), text,
            Ordered(BitConverter.GetBytes(row[2])), Ordered(BitConverter.GetBytes((float)row[3])),
        });
        var data = byColumns ? Enumerable.Range(0, 5).SelectMany(column => cells.Select(row => row[column])) : cells.SelectMany(row => row);
        var count = Ordered(BitConverter.GetBytes(rows.Length));
        return [.. Encoding.ASCII.GetBytes(header), .. count, .. text, .. data.SelectMany(bytes => bytes)];

        byte[] Ordered(byte[] bytes) => bigEndian ? [.. bytes.Reverse()] : bytes;
    }

    private static string Line(IEnumerable<double> numbers) =>
        string.Join(' ', numbers.Select(number => number.ToString("R", CultureInfo.InvariantCulture)));
}
