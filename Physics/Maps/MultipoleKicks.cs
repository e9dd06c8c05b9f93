using System.Numerics;
using System.Runtime.CompilerServices;
using Aia.Physics.Arithmetic;
using static Aia.Physics.Arithmetic.Compilation;

namespace Aia.Physics.Maps;

// With w = x + iy and the integrated field G(w) = Σ cₙ wⁿ, a kick is Δpx + iΔpy = −conj(G) + λ·G·conj(G′).
// The second term is the force gradient that makes two kicks a slice fourth order; a thin kick has λ = 0.

/// <summary>The terms of second order and up.</summary>
internal readonly struct MultipoleKick(Complex[] terms, double gradientLengthM) : IMap
{
    private readonly Complex[] _derivative = Differentiate(terms);

    public bool KeepsMidPlane => Array.TrueForAll(terms, c => c.Imaginary == 0);

    [MethodImpl(Inline)]
    public void Apply<T, TPlanes>(ref Particle<T> p)
        where T : struct, IArithmetic<T>
        where TPlanes : struct, IPlanes
    {
        var (re, im) = Horner(terms, p.X, p.Y);
        var (slopeRe, slopeIm) = Horner(_derivative, p.X, p.Y);
        p.Px = T.MulAdd(gradientLengthM, T.MulAdd(re, slopeRe, im * slopeIm), p.Px - re);
        p.Py = T.MulAdd(gradientLengthM, (im * slopeRe) - (re * slopeIm), p.Py + im);
    }

    private static Complex[] Differentiate(Complex[] terms) => [.. terms.Skip(1).Select((c, n) => (n + 1) * c)];

    [MethodImpl(Inline)]
    private static (T Re, T Im) Horner<T>(Complex[] c, T x, T y)
        where T : struct, IArithmetic<T>
    {
        var re = T.MulAdd(-c[^1].Imaginary, y, T.MulAdd(c[^1].Real, x, c[^2].Real));
        var im = T.MulAdd(c[^1].Imaginary, x, T.MulAdd(c[^1].Real, y, c[^2].Imaginary));
        for (var n = c.Length - 3; n >= 0; n--)
        {
            (re, im) = ((re * x) - (im * y) + c[n].Real, T.MulAdd(re, y, im * x) + c[n].Imaginary);
        }

        return (re, im);
    }
}

/// <summary>The common case G = k·w².</summary>
internal readonly struct SextupoleKick(double k, double gradientLengthM) : IMap
{
    private readonly double _k = k, _minusK = -k, _twiceK = 2 * k, _cubic = 2 * gradientLengthM * k * k;

    public bool KeepsMidPlane => true;

    [MethodImpl(Inline)]
    public void Apply<T, TPlanes>(ref Particle<T> p)
        where T : struct, IArithmetic<T>
        where TPlanes : struct, IPlanes
    {
        if (TPlanes.Vertical)
        {
            var ySquared = p.Y * p.Y;
            var radial = _cubic * T.MulAdd(p.X, p.X, ySquared);
            p.Px = T.MulAdd(p.X, T.MulAdd(_minusK, p.X, radial), T.MulAdd(_k, ySquared, p.Px));
            p.Py = T.MulAdd(p.Y, T.MulAdd(_twiceK, p.X, radial), p.Py);
        }
        else
        {
            p.Px = T.MulAdd(p.X * p.X, T.MulAdd(_cubic, p.X, _minusK), p.Px);
        }
    }
}

/// <summary>Both kicks of a plain sextupole's slice, and the drift between them.</summary>
internal readonly struct SextupoleSlice(SextupoleKick kick, double gapM) : IMap
{
    private readonly SextupoleKick _kick = kick;

    public bool KeepsMidPlane => true;

    [MethodImpl(Inline)]
    public void Apply<T, TPlanes>(ref Particle<T> p)
        where T : struct, IArithmetic<T>
        where TPlanes : struct, IPlanes
    {
        _kick.Apply<T, TPlanes>(ref p);
        p.X = T.MulAdd(gapM, p.Px, p.X);
        if (TPlanes.Vertical)
        {
            p.Y = T.MulAdd(gapM, p.Py, p.Y);
        }

        _kick.Apply<T, TPlanes>(ref p);
    }
}
