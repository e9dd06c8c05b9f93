using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Aia.Physics.Arithmetic;
using static Aia.Physics.Arithmetic.Compilation;

namespace Aia.Physics.SixD;

/// <summary>
/// Several polynomials in u of one degree, at least the first, which are evaluated together so that they share its powers.
/// </summary>
/// <param name="coefficients">All the constant terms, then all the linear ones, and so on.</param>
/// <param name="count">How many polynomials there are.</param>
internal readonly struct Polynomials(double[] coefficients, int count)
{
    public int Count => count;

    /// <summary>For one polynomial.</summary>
    [MethodImpl(Inline)]
    public T At<T>(T u)
        where T : struct, IArithmetic<T>
    {
        var (sum, power) = (T.MulAdd(coefficients[1], u, coefficients[0]), u);
        for (var i = 2; i < coefficients.Length; i++)
        {
            power *= u;
            sum = T.MulAdd(coefficients[i], power, sum);
        }

        return sum;
    }

    /// <summary>For <typeparamref name="TCount"/> polynomials, from two to six. The other results are not set.</summary>
    [MethodImpl(Inline)]
    public void At<T, TCount>(T u, out T a, out T b, out T c, out T d, out T e, out T f)
        where T : struct, IArithmetic<T>
        where TCount : struct, ICount
    {
        ref var constant = ref MemoryMarshal.GetArrayDataReference(coefficients);
        ref var last = ref Unsafe.Add(ref constant, coefficients.Length - TCount.Value);
        ref var term = ref Unsafe.Add(ref constant, TCount.Value);
        a = T.MulAdd(term, u, constant);
        b = T.MulAdd(Unsafe.Add(ref term, 1), u, Unsafe.Add(ref constant, 1));
        c = TCount.Value > 2 ? T.MulAdd(Unsafe.Add(ref term, 2), u, Unsafe.Add(ref constant, 2)) : default;
        d = TCount.Value > 3 ? T.MulAdd(Unsafe.Add(ref term, 3), u, Unsafe.Add(ref constant, 3)) : default;
        e = TCount.Value > 4 ? T.MulAdd(Unsafe.Add(ref term, 4), u, Unsafe.Add(ref constant, 4)) : default;
        f = TCount.Value > 5 ? T.MulAdd(Unsafe.Add(ref term, 5), u, Unsafe.Add(ref constant, 5)) : default;
        var power = u;
        while (Unsafe.IsAddressLessThan(ref term, ref last))
        {
            term = ref Unsafe.Add(ref term, TCount.Value);
            power *= u;
            a = T.MulAdd(term, power, a);
            b = T.MulAdd(Unsafe.Add(ref term, 1), power, b);
            c = TCount.Value > 2 ? T.MulAdd(Unsafe.Add(ref term, 2), power, c) : c;
            d = TCount.Value > 3 ? T.MulAdd(Unsafe.Add(ref term, 3), power, d) : d;
            e = TCount.Value > 4 ? T.MulAdd(Unsafe.Add(ref term, 4), power, e) : e;
            f = TCount.Value > 5 ? T.MulAdd(Unsafe.Add(ref term, 5), power, f) : f;
        }
    }
}

/// <summary>A number known at compile time, so that the work for absent polynomials is not compiled.</summary>
internal interface ICount
{
    static abstract int Value { get; }
}

internal readonly struct Two : ICount
{
    public static int Value => 2;
}

internal readonly struct Three : ICount
{
    public static int Value => 3;
}

internal readonly struct Four : ICount
{
    public static int Value => 4;
}

internal readonly struct Five : ICount
{
    public static int Value => 5;
}

internal readonly struct Six : ICount
{
    public static int Value => 6;
}
