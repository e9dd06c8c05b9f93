using System.Globalization;
using System.Text.RegularExpressions;
using Aia.Physics.Files;

namespace Aia.Physics.Formats.KickMaps;

/// <summary>
/// Reads Radia's text: the length and the numbers of points, then two or three blocks. Each block is START, a row of x,
/// and rows that begin with their y. Only the comment before a block tells its unit.
/// </summary>
internal sealed partial class RadiaKickMap
{
    private const int MaxCommentLength = 4096;

    private static readonly char[] Separators = [' ', '\t', ',', ';', '\u001a', '\0'];

    private readonly string _path;
    private readonly StringReader _text;
    private readonly List<(SourceLocation, string)> _notes = [];
    private string _comments = "";
    private int _line;

    private RadiaKickMap(string path, StringReader text) => (_path, _text) = (path, text);

    private SourceLocation Here => new(_path, _line);

    public static KickMapFile Read(string path, string text)
    {
        using var reader = new StringReader(text);
        return new RadiaKickMap(path, reader).Read();
    }

    private KickMapFile Read()
    {
        var lengthM = Numbers("the length", 1)[0] * (Millimetres().IsMatch(_comments) ? 1e-3 : 1);
        if (lengthM is not (> 0 and < 1000))
        {
            throw new InputException(Here, "the device's length must be a positive number of metres");
        }

        var energyGeV = Energy().Match(_comments) is { Success: true } stated
            ? double.Parse(stated.Groups[1].Value, CultureInfo.InvariantCulture)
            : (double?)null;
        var columns = Numbers("the number of horizontal points", 1)[0];
        var rows = Numbers("the number of vertical points", 1)[0];
        KickMapFile.CheckSize(columns, rows, Here);
        var first = NextBlock((int)columns, (int)rows) ?? throw new InputException(Here, "the file ends before the horizontal kicks");
        var second = NextBlock((int)columns, (int)rows) ?? throw new InputException(Here, "the file ends before the vertical kicks");
        var third = NextBlock((int)columns, (int)rows);
        if (NextWords() is not null)
        {
            throw new InputException(Here, "expected the end of the file: a map has two blocks of kicks, and may have one of ∫B²ds");
        }

        var (horizontal, vertical) = InOrder(first, second);
        var (toX, toY) = (Radians(horizontal), Radians(vertical));
        if (toX.HasValue != toY.HasValue)
        {
            throw new InputException(second.Location, "one block of kicks is in T2m2, and the other in angles");
        }

        if (toX.HasValue && energyGeV is not > 0)
        {
            _notes.Add((first.Location, "the kicks are angles at no stated energy, so they are taken to be for the ring's"));
        }

        CheckSameGrid(first, second);
        var table = KickMapFile.Table(
            first.XM,
            first.YM,
            (row, column) => (toX ?? 1) * horizontal.Rows[row][column + 1],
            (row, column) => (toY ?? 1) * vertical.Rows[row][column + 1],
            first.Location);
        var squaredField = third is null ? null : SquaredFieldOnAxis(third);
        return new(_path, table)
        {
            LengthM = lengthM,
            IsInAngles = toX.HasValue,
            EnergyGeV = energyGeV > 0 ? energyGeV : null,
            SquaredField = squaredField,
            Notes = [.. _notes],
        };
    }

    private static (Block Horizontal, Block Vertical) InOrder(Block first, Block second) => (first.IsVertical, second.IsVertical) switch
    {
        (not true, not false) => (first, second),
        (not false, not true) => (second, first),
        _ => throw new InputException(second.Location, "both blocks of kicks are headed as the same plane"),
    };

    /// <summary>Null for T²m².</summary>
    private static double? Radians(Block block) => (KickUnits.NamesRigiditySquared(block.Title), KickUnits.Radians(block.Title)) switch
    {
        (true, null) => null,
        (false, { } radians) => radians,
        _ => throw new InputException(
            block.Location,
            $"the comment before START must give the kicks' unit, as [T2m2] or [micro-rad]; "
            + $"it is \"{block.Title[..Math.Min(100, block.Title.Length)]}\""),
    };

    private static void CheckSameGrid(Block first, Block other)
    {
        if (first.XM.Concat(first.YM).Zip(other.XM.Concat(other.YM)).Any(pair => Math.Abs(pair.First - pair.Second) > 1e-8))
        {
            throw new InputException(other.Location, "this block's x and y differ from those of the first");
        }
    }

    private double? SquaredFieldOnAxis(Block block)
    {
        if (!KickUnits.NamesSquaredFieldIntegral(block.Title))
        {
            _notes.Add((block.Location, "the third block is ignored, as it is not headed as ∫B²ds in [T2m]"));
            return null;
        }

        return block.Rows.MinBy(row => Math.Abs(row[0]))![block.XM.Index().MinBy(x => Math.Abs(x.Item)).Index + 1];
    }

    private Block? NextBlock(int columns, int rows)
    {
        if (NextWords() is not { } words)
        {
            return null;
        }

        if (words is not [var word] || !word.Equals("START", StringComparison.OrdinalIgnoreCase))
        {
            throw new InputException(Here, $"expected START, and then {rows} rows as the header says");
        }

        var (location, title) = (Here, _comments.Trim());
        var xM = Numbers("the row of x", columns);
        return new(
            location, title, xM, [.. Enumerable.Range(1, rows).Select(row => Numbers($"row {row} of {rows}, with its y", columns + 1))]);
    }

    private double[] Numbers(string what, int count)
    {
        var words = NextWords() ?? throw new InputException(Here, $"the file ends before {what}");
        var numbers = Array.ConvertAll(words, word =>
            double.TryParse(word.Replace('D', 'E').Replace('d', 'E'), NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
                && double.IsFinite(number)
                ? number
                : throw new InputException(Here, $"expected {what}, but '{word[..Math.Min(30, word.Length)]}' is no finite number"));
        return numbers.Length == count
            ? numbers
            : throw new InputException(Here, $"expected {what}: {count} {(count == 1 ? "number" : "numbers")}, not {numbers.Length}");
    }

    /// <summary>The next line with data, or null at the end. The comments on the way are left in <see cref="_comments"/>.</summary>
    private string[]? NextWords()
    {
        _comments = "";
        while (_text.ReadLine() is { } line)
        {
            _line++;
            var parts = line.Split('#', 2);
            if (parts.Length == 2 && _comments.Length < MaxCommentLength)
            {
                _comments += parts[1][..Math.Min(MaxCommentLength, parts[1].Length)];
            }

            // One word more than a row may have is enough to refuse it.
            var words = parts[0].Split(Separators, KickMapFile.MaxPointsOnAxis + 2, StringSplitOptions.RemoveEmptyEntries);
            if (words.Length > 0)
            {
                return words;
            }
        }

        return null;
    }

    [GeneratedRegex(@"length\s*[\[(]mm[\])]", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Millimetres();

    [GeneratedRegex(@"energy\s*[:=]?\s*([0-9]{1,4}(\.[0-9]*)?)\s*GeV", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Energy();

    /// <summary>Each row begins with its y.</summary>
    private sealed record Block(SourceLocation Location, string Title, double[] XM, double[][] Rows)
    {
        public double[] YM => Array.ConvertAll(Rows, row => row[0]);

        /// <summary>Null where the title names neither plane, or both.</summary>
        public bool? IsVertical => Names("vertical") == Names("horizontal") ? null : Names("vertical");

        private bool Names(string plane) => Title.Contains(plane, StringComparison.OrdinalIgnoreCase);
    }
}
