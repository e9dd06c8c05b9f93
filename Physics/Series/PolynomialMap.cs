using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using static Aia.Physics.Arithmetic.Compilation;

namespace Aia.Physics.Series;

/// <summary>
/// Four polynomials in four variables, with no constant terms. They are evaluated together, and so share their monomials.
/// </summary>
internal sealed record PolynomialMap(Polynomial[] Coordinates)
{
    public int Order => Coordinates[0].Order;

    private Monomials Monomials => Coordinates[0].Monomials;

    /// <summary>Moves the points in place, by the terms up to that order.</summary>
    [MethodImpl(Kernel)]
    public void Apply(Span<Vector256<double>> points, int order)
    {
        Span<Vector<double>> powers = stackalloc Vector<double>[Monomials.First(order + 1)];
        Span<Vector<double>> block = stackalloc Vector<double>[4];
        for (var first = 0; first < points.Length; first += Vector<double>.Count)
        {
            Rows.Transpose(points[first..], block);
            Evaluate(block, block, powers);
            Store(block, points[first..]);
        }
    }

    /// <summary>
    /// Replaces each point by the one that this map sends there. The inverse series is right only up to its order, so it is
    /// aimed again by what it missed. <paramref name="squaredMisses"/> receives what is still missed then.
    /// </summary>
    [MethodImpl(Kernel)]
    public void Undo(Span<Vector256<double>> points, PolynomialMap inverse, int corrections, Span<double> squaredMisses)
    {
        Span<Vector<double>> powers = stackalloc Vector<double>[Monomials.All.Length];
        Span<Vector<double>> wanted = stackalloc Vector<double>[4];
        Span<Vector<double>> aim = stackalloc Vector<double>[4];
        Span<Vector<double>> found = stackalloc Vector<double>[4];
        Span<Vector<double>> reached = stackalloc Vector<double>[4];
        for (var first = 0; first < points.Length; first += Vector<double>.Count)
        {
            Rows.Transpose(points[first..], wanted);
            wanted.CopyTo(aim);
            var squaredMiss = Vector<double>.Zero;
            for (var attempt = 0; attempt <= corrections; attempt++)
            {
                inverse.Evaluate(aim, found, powers);
                Evaluate(found, reached, powers);
                squaredMiss = Vector<double>.Zero;
                for (var variable = 0; variable < 4; variable++)
                {
                    var miss = wanted[variable] - reached[variable];
                    aim[variable] += miss;
                    squaredMiss += miss * miss;
                }
            }

            Store(found, points[first..]);
            for (var lane = 0; lane < Math.Min(Vector<double>.Count, points.Length - first); lane++)
            {
                squaredMisses[first + lane] = squaredMiss[lane];
            }
        }
    }

    [MethodImpl(Inline)]
    private static void Store(Span<Vector<double>> block, Span<Vector256<double>> points)
    {
        var values = MemoryMarshal.Cast<Vector<double>, double>(block);
        var lanes = Vector<double>.Count;
        for (var lane = 0; lane < Math.Min(lanes, points.Length); lane++)
        {
            points[lane] = Vector256.Create(values[lane], values[lane + lanes], values[lane + (2 * lanes)], values[lane + (3 * lanes)]);
        }
    }

    /// <summary>Sums as many terms as <paramref name="powers"/> has room for.</summary>
    [MethodImpl(Kernel)]
    private void Evaluate(Span<Vector<double>> variables, Span<Vector<double>> values, Span<Vector<double>> powers)
    {
        var factors = Monomials.Factors.AsSpan(0, powers.Length);
        var ofX = Coordinates[0].Coefficients.AsSpan(0, powers.Length);
        var ofPx = Coordinates[1].Coefficients.AsSpan(0, powers.Length);
        var ofY = Coordinates[2].Coefficients.AsSpan(0, powers.Length);
        var ofPy = Coordinates[3].Coefficients.AsSpan(0, powers.Length);
        var (x, px, y, py) = (Vector<double>.Zero, Vector<double>.Zero, Vector<double>.Zero, Vector<double>.Zero);
        powers[0] = Vector<double>.One;
        for (var i = 1; i < powers.Length; i++)
        {
            var power = powers[factors[i].Parent] * variables[factors[i].Variable];
            powers[i] = power;
            x = Vector.MultiplyAddEstimate(new(ofX[i]), power, x);
            px = Vector.MultiplyAddEstimate(new(ofPx[i]), power, px);
            y = Vector.MultiplyAddEstimate(new(ofY[i]), power, y);
            py = Vector.MultiplyAddEstimate(new(ofPy[i]), power, py);
        }

        (values[0], values[1], values[2], values[3]) = (x, px, y, py);
    }
}
