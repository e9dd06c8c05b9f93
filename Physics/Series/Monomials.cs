namespace Aia.Physics.Series;

/// <summary>The powers of x, px, y and py in one monomial.</summary>
internal readonly record struct Exponents(int X, int Px, int Y, int Py)
{
    public int Degree => X + Px + Y + Py;

    public int this[int variable] => variable switch { 0 => X, 1 => Px, 2 => Y, _ => Py };

    public Exponents Without(int variable) => variable switch
    {
        0 => this with { X = X - 1 },
        1 => this with { Px = Px - 1 },
        2 => this with { Y = Y - 1 },
        _ => this with { Py = Py - 1 },
    };
}

/// <summary>
/// All monomials up to an order, in two or four variables. They are sorted by degree, then by vertical degree, then by
/// the powers of px and py. So a lower order is a prefix, and each degree begins with its horizontal monomials.
/// </summary>
internal sealed class Monomials
{
    private readonly int[] _firstOfDegree;

    public Monomials(int variables, int order)
    {
        (Variables, Order) = (variables, order);
        All = [..
            from degree in Enumerable.Range(0, order + 1)
            from vertical in Enumerable.Range(0, variables == 2 ? 1 : degree + 1)
            from px in Enumerable.Range(0, degree - vertical + 1)
            from py in Enumerable.Range(0, vertical + 1)
            select new Exponents(degree - vertical - px, px, vertical - py, py)];
        _firstOfDegree = [.. Enumerable.Range(0, order + 2).Select(degree => All.Count(monomial => monomial.Degree < degree))];
        Factors = [(0, 0), .. All.Skip(1).Select(monomial =>
        {
            var variable = Enumerable.Range(0, 4).First(candidate => monomial[candidate] > 0);
            return (IndexOf(monomial.Without(variable)), variable);
        })];
    }

    public int Variables { get; }

    public int Order { get; }

    public Exponents[] All { get; }

    /// <summary>Each monomial as an earlier one times a variable.</summary>
    public (int Parent, int Variable)[] Factors { get; }

    public int First(int degree) => _firstOfDegree[degree];

    public int Count(int degree) => _firstOfDegree[degree + 1] - _firstOfDegree[degree];

    public int IndexOf(Exponents monomial)
    {
        var (degree, vertical) = (monomial.Degree, monomial.Y + monomial.Py);
        var index = First(degree);
        for (var lower = 0; lower < vertical; lower++)
        {
            index += (degree - lower + 1) * (lower + 1);
        }

        return index + (monomial.Px * (vertical + 1)) + monomial.Py;
    }
}
