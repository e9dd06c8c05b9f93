using Aia.Physics.Devices;
using Aia.Physics.Files;
using MathNet.Numerics.LinearAlgebra;

namespace Aia.Physics.Formats.KickMaps;

/// <summary>A kick map as a file holds it, with its potential fitted.</summary>
internal sealed class KickMapFile
{
    /// <summary>Real maps have about 60 by 40 points.</summary>
    public const int MaxPointsOnAxis = 1001, MaxPoints = 250_000;

    /// <summary>No device is this wide, so a table that is must be in millimetres.</summary>
    private const double WidestM = 0.5;

    /// <summary>No device bends a beam by this much, in radians or in T²m².</summary>
    private const double LargestKick = 1e6;

    private readonly KickPotential _potential;

    public KickMapFile(string path, KickTable table)
    {
        Path = path;
        (_potential, Misfit) = PotentialFit.Of(table);
    }

    public string Path { get; }

    /// <summary>See <see cref="PotentialFit.Of"/>.</summary>
    public double Misfit { get; }

    /// <summary>The length that the kicks belong to. An SDDS file does not say.</summary>
    public double? LengthM { get; init; }

    /// <summary>Whether the kicks are in radians, and not in T²m².</summary>
    public bool IsInAngles { get; init; }

    /// <summary>The energy that angles belong to, if the file states it.</summary>
    public double? EnergyGeV { get; init; }

    /// <summary>∫B²ds on the axis, in T²m, if the file has it.</summary>
    public double? SquaredField { get; init; }

    /// <summary>What was assumed or ignored.</summary>
    public ImmutableArray<(SourceLocation Location, string Message)> Notes { get; init; } = [];

    /// <summary>Radia's text or elegant's SDDS, whichever the content shows.</summary>
    public static KickMapFile Read(string path) =>
        SddsFile.TryRead(path) is { } file ? SddsKickMap.Read(file) : RadiaKickMap.Read(path, TextFile.Read(path));

    /// <summary>Refuses a grid that is too small or too large, before anything is made for it.</summary>
    public static void CheckSize(double columns, double rows, SourceLocation location)
    {
        if (!double.IsInteger(columns) || !double.IsInteger(rows) || columns < 2 || rows < 2)
        {
            throw new InputException(
                location, FormattableString.Invariant($"a kick map needs at least 2 by 2 points, not {columns} by {rows}"));
        }

        if (columns > MaxPointsOnAxis || rows > MaxPointsOnAxis || columns * rows > MaxPoints)
        {
            throw new InputException(location, FormattableString.Invariant(
                $"a kick map of {columns} by {rows} points is past the limit of {MaxPointsOnAxis} on an axis and {MaxPoints} in all"));
        }
    }

    /// <summary>A table from positions that run either way, and the kicks at each row and column of those.</summary>
    public static KickTable Table(
        double[] xM, double[] yM, Func<int, int, double> horizontal, Func<int, int, double> vertical, SourceLocation location)
    {
        CheckSize(xM.Length, yM.Length, location);
        var (columns, rows) = (Ascending(xM, "x", location), Ascending(yM, "y", location));
        return new(Array.ConvertAll(columns, i => xM[i]), Array.ConvertAll(rows, i => yM[i]), Kicks(horizontal), Kicks(vertical));

        Matrix<double> Kicks(Func<int, int, double> at)
        {
            var kicks = Matrix<double>.Build.Dense(rows.Length, columns.Length, (row, column) => at(rows[row], columns[column]));
            return kicks.ForAll(kick => Math.Abs(kick) < LargestKick)
                ? kicks
                : throw new InputException(location, "the kick map holds an impossibly large kick");
        }
    }

    /// <summary>The device, in a ring of that energy. A map that knows its length is scaled to the element's.</summary>
    public InsertionDevice ToDevice(double lengthM, double energyGeV)
    {
        var perSquaredRigidity = 1 / Math.Pow(ElementConversions.RigidityTm(energyGeV), 2);
        var stretch = lengthM != 0 && LengthM is { } own ? lengthM / own : 1;
        var kicks = _potential.Times(stretch * (IsInAngles ? Math.Pow((EnergyGeV ?? energyGeV) / energyGeV, 2) : perSquaredRigidity));
        var wiggle = SquaredField is > 0 and var squared
            ? Wiggle.OfMap(kicks, stretch * squared * perSquaredRigidity, lengthM)
            : Wiggle.OfMap(kicks, lengthM);
        return new(kicks, wiggle) { Wall = kicks.Extent, Misfit = Misfit };
    }

    private static int[] Ascending(double[] positionsM, string axis, SourceLocation location)
    {
        int[] order = [.. Enumerable.Range(0, positionsM.Length)];
        if (positionsM[0] > positionsM[^1])
        {
            Array.Reverse(order);
        }

        var (least, most) = (positionsM[order[0]], positionsM[order[^1]]);
        var isSteady = order.Zip(order.Skip(1)).All(pair => positionsM[pair.Second] - positionsM[pair.First] > 1e-9);
        var fault = !isSteady ? "must rise or fall steadily"
            : least >= 0 || most <= 0 ? "must lie on both sides of the axis"
            : Math.Max(-least, most) > WidestM ? "must be in metres"
            : null;
        return fault is null
            ? order
            : throw new InputException(location, FormattableString.Invariant($"the kick map's {axis}, from {least} to {most}, {fault}"));
    }
}
