using System.Numerics;
using static MathNet.Numerics.Euclid;

namespace Aia.Physics.Footprints;

/// <summary>The wave exp(i(X·θx + Y·θy)) on a torus. It drives the resonances X·νx + Y·νy = integer.</summary>
internal readonly record struct Harmonic(int X, int Y)
{
    private const int MaxOrder = 8;

    /// <summary>One of each conjugate pair, by rising order. Odd Y come last in each order, since only skew fields drive them.</summary>
    public static ImmutableArray<Harmonic> All { get; } = [..
        from x in Enumerable.Range(0, MaxOrder + 1)
        from y in Enumerable.Range(-MaxOrder, (2 * MaxOrder) + 1)
        let harmonic = new Harmonic(x, y)
        where (x > 0 || y > 0) && harmonic.Order <= MaxOrder
        orderby harmonic.Order, y & 1
        select harmonic];

    public int Order => Math.Abs(X) + Math.Abs(Y);

    /// <summary>By how much the line X·νx + Y·νy = n is a multiple of one of lower order.</summary>
    public int CommonFactor(int n) => (int)GreatestCommonDivisor(GreatestCommonDivisor(X, Y), n);

    /// <summary>The value of each of <see cref="All"/> at a pair of angles, which are given as unit numbers.</summary>
    public static void Evaluate(Complex x, Complex y, Span<Complex> values)
    {
        Span<Complex> ofX = stackalloc Complex[MaxOrder + 1];
        Span<Complex> ofY = stackalloc Complex[MaxOrder + 1];
        (ofX[0], ofY[0]) = (1, 1);
        for (var power = 1; power <= MaxOrder; power++)
        {
            ofX[power] = ofX[power - 1] * x;
            ofY[power] = ofY[power - 1] * y;
        }

        var all = All.AsSpan();
        for (var i = 0; i < values.Length; i++)
        {
            values[i] = ofX[all[i].X] * (all[i].Y < 0 ? Complex.Conjugate(ofY[-all[i].Y]) : ofY[all[i].Y]);
        }
    }
}
