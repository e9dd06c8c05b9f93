using System.Runtime.CompilerServices;
using static Aia.Physics.Arithmetic.Compilation;

namespace Aia.Physics.Arithmetic;

/// <summary>
/// Two vectors in flight. Their instructions alternate, so one fills the other's latency, and they share each coefficient's load.
/// </summary>
internal readonly struct Interleaved<T>(T first, T second) : ILanes<Interleaved<T>>
    where T : struct, ILanes<T>
{
    private readonly T _first = first, _second = second;

    public static int Count => 2 * T.Count;

    [MethodImpl(Inline)]
    public static Interleaved<T> operator +(Interleaved<T> a, Interleaved<T> b) =>
        new(a._first + b._first, a._second + b._second);
    [MethodImpl(Inline)]
    public static Interleaved<T> operator -(Interleaved<T> a, Interleaved<T> b) =>
        new(a._first - b._first, a._second - b._second);
    [MethodImpl(Inline)]
    public static Interleaved<T> operator *(Interleaved<T> a, Interleaved<T> b) =>
        new(a._first * b._first, a._second * b._second);
    [MethodImpl(Inline)] public static Interleaved<T> operator *(double a, Interleaved<T> b) => new(a * b._first, a * b._second);
    [MethodImpl(Inline)] public static Interleaved<T> operator +(Interleaved<T> a, double b) => new(a._first + b, a._second + b);
    [MethodImpl(Inline)]
    public static Interleaved<T> MulAdd(Interleaved<T> a, Interleaved<T> b, Interleaved<T> c) =>
        new(T.MulAdd(a._first, b._first, c._first), T.MulAdd(a._second, b._second, c._second));
    [MethodImpl(Inline)]
    public static Interleaved<T> MulAdd(double a, Interleaved<T> b, Interleaved<T> c) =>
        new(T.MulAdd(a, b._first, c._first), T.MulAdd(a, b._second, c._second));
    [MethodImpl(Inline)]
    public static Interleaved<T> MulAdd(double a, Interleaved<T> b, double c) =>
        new(T.MulAdd(a, b._first, c), T.MulAdd(a, b._second, c));
    [MethodImpl(Inline)] public static Interleaved<T> Sqrt(Interleaved<T> a) => new(T.Sqrt(a._first), T.Sqrt(a._second));
    [MethodImpl(Inline)] public static Interleaved<T> Reciprocal(Interleaved<T> a) => new(T.Reciprocal(a._first), T.Reciprocal(a._second));
}
