using Aia.Physics.Files;

namespace Aia.Physics.Formats.KickMaps;

/// <summary>Reads the file of elegant's UKICKMAP: a row for each point of a grid, in any order.</summary>
internal static class SddsKickMap
{
    /// <summary>Positions closer than this are one: they may have been stored in single precision.</summary>
    private const double SamePositionM = 2e-8;

    private static readonly string[] Columns = ["x", "y", "xpFactor", "ypFactor"];

    public static KickMapFile Read(SddsFile file)
    {
        var (horizontal, vertical) = (Kicks(file, "xpFactor"), Kicks(file, "ypFactor"));
        var (xM, yM) = (Positions(file, "x"), Positions(file, "y"));
        var (columns, rows) = (Distinct(xM), Distinct(yM));
        var whole = new SourceLocation(file.Path);
        if ((long)columns.Length * rows.Length > file.Rows)
        {
            throw new InputException(
                file.LocationOf(Math.Max(0, file.Rows - 1)),
                $"{file.Rows} rows do not fill the grid of {columns.Length} values of x and {rows.Length} of y");
        }

        var points = new int?[rows.Length, columns.Length];
        for (var point = 0; point < file.Rows; point++)
        {
            ref var place = ref points[IndexOf(rows, yM[point]), IndexOf(columns, xM[point])];
            place = place is null
                ? point
                : throw new InputException(file.LocationOf(point), $"row {point + 1} has the x and y of row {place + 1}");
        }

        var table = KickMapFile.Table(
            columns,
            rows,
            (row, column) => horizontal[points[row, column]!.Value],
            (row, column) => vertical[points[row, column]!.Value],
            whole);
        return new(file.Path, table) { Notes = [.. Ignored(file).Select(note => (whole, note))] };
    }

    private static IEnumerable<string> Ignored(SddsFile file)
    {
        if (file.ColumnNames.Except(Columns, StringComparer.OrdinalIgnoreCase).ToArray() is [_, ..] others)
        {
            yield return $"the columns {string.Join(", ", others.Take(20))} are ignored";
        }

        if (file.HasMorePages)
        {
            yield return "all after the first page is ignored, as in elegant";
        }
    }

    private static double[] Kicks(SddsFile file, string name)
    {
        var column = file.Definition(name);
        return KickUnits.NamesRigiditySquared(column["units"])
            ? file.Column(name)
            : throw new InputException(column.Location, $"{name} must be in (T*m)$a2$n, not in \"{column["units"]}\"");
    }

    private static double[] Positions(SddsFile file, string name)
    {
        var column = file.Definition(name);
        var metres = column["units"] switch
        {
            "m" => 1,
            "mm" => 1e-3,
            var unit => throw new InputException(column.Location, $"{name} must be in m, not in \"{unit}\""),
        };
        return Array.ConvertAll(file.Column(name), position => metres * position);
    }

    private static double[] Distinct(double[] positionsM)
    {
        double[] sorted = [.. positionsM.Order()];
        return [.. sorted.Where((position, i) => i == 0 || position - sorted[i - 1] > SamePositionM)];
    }

    private static int IndexOf(double[] distinct, double positionM)
    {
        var found = Array.BinarySearch(distinct, positionM);
        return found >= 0 ? found : ~found - 1;
    }
}
