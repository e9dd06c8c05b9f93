using System.Buffers;
using Aia.Physics.Series;

namespace Aia.Physics.Invariants;

/// <summary>
/// The square matrix M with Z′ = M·Z, where Z lists the monomials. It is block triangular, so it is built and used one
/// degree at a time. The row of a monomial is its image after a turn, held along the directions of a series space.
/// </summary>
internal sealed class SquareMatrix : IDisposable
{
    private readonly SeriesSpace _space;
    private readonly Rows[] _coordinates;
    private Rows _block;

    public SquareMatrix(OneTurnMap map, SeriesSpace space)
    {
        _space = space;
        _coordinates = [.. map.Coordinates.Select(coordinate => coordinate.AlongRays(space.Directions))];
        _block = Rent(_coordinates.Length * Columns);
        for (var variable = 0; variable < _coordinates.Length; variable++)
        {
            for (var degree = 1; degree <= Math.Min(map.Order, space.Order); degree++)
            {
                _coordinates[variable][degree].CopyTo(_block[(variable * Columns) + degree - 1]);
            }
        }
    }

    /// <summary>The degree of the monomials whose rows are held.</summary>
    public int Degree { get; private set; } = 1;

    /// <summary>The image of a monomial has no degree below its own.</summary>
    private int Columns => _space.Order - Degree + 1;

    public void NextDegree()
    {
        var (monomials, parents, parentColumns) = (_space.Monomials, _block, Columns);
        Degree++;
        _block = Rent(monomials.Count(Degree) * Columns);
        for (var row = 0; row < monomials.Count(Degree); row++)
        {
            var (parent, variable) = monomials.Factors[monomials.First(Degree) + row];
            var parentRow = (parent - monomials.First(Degree - 1)) * parentColumns;
            for (var column = 0; column < Columns; column++)
            {
                for (var part = 0; part <= column; part++)
                {
                    Rows.AddProduct(_block[(row * Columns) + column], _coordinates[variable][part + 1], parents[parentRow + column - part]);
                }
            }
        }

        ArrayPool<double>.Shared.Return(parents.Values);
    }

    /// <summary>Adds what these coefficients of the present degree become, in each higher degree, after a turn.</summary>
    public void AddImage(ReadOnlySpan<double> coefficients, Rows byDegree)
    {
        for (var row = 0; row < coefficients.Length; row++)
        {
            for (var column = 1; column < Columns; column++)
            {
                Rows.AddScaled(byDegree[Degree + column], coefficients[row], _block[(row * Columns) + column]);
            }
        }
    }

    public void Dispose() => ArrayPool<double>.Shared.Return(_block.Values);

    private Rows Rent(int rows)
    {
        var values = ArrayPool<double>.Shared.Rent(rows * _space.Width);
        values.AsSpan(0, rows * _space.Width).Clear();
        return new(values, _space.Width);
    }
}
