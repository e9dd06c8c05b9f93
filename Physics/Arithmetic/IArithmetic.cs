using System.Runtime.CompilerServices;

namespace Aia.Physics.Arithmetic;

/// <summary>What an element's map may do with a coordinate. Each map is written once against this, for numbers, lanes and series.</summary>
internal interface IArithmetic<T>
    where T : struct, IArithmetic<T>
{
    static abstract T operator +(T a, T b);

    static abstract T operator -(T a, T b);

    static abstract T operator *(T a, T b);

    static abstract T operator *(double a, T b);

    static abstract T operator +(T a, double b);

    /// <summary>a·b + c.</summary>
    static abstract T MulAdd(T a, T b, T c);

    static abstract T MulAdd(double a, T b, T c);

    static abstract T MulAdd(double a, T b, double c);

    /// <summary>a·b + sum, where nothing else holds the old sum, so that a series can reuse its storage.</summary>
    [MethodImpl(Compilation.Inline)]
    static virtual T Accumulate(double a, T b, T sum) => T.MulAdd(a, b, sum);

    static abstract T Sqrt(T a);

    static abstract T Reciprocal(T a);

    /// <summary>Says that no other value is needed any more, so that a series can reuse the storage of its temporaries.</summary>
    static virtual void KeepOnly(in Particle<T> particle)
    {
    }
}

/// <summary>One independent particle in each lane. Every width gives the same bits.</summary>
internal interface ILanes<T> : IArithmetic<T>
    where T : struct, ILanes<T>
{
    static abstract int Count { get; }
}
