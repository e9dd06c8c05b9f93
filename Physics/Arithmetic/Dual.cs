using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static Aia.Physics.Arithmetic.Compilation;

namespace Aia.Physics.Arithmetic;

/// <summary>A first-order series in four variables, small enough for registers: an orbit with its Jacobian.</summary>
internal readonly struct Dual(double value, Vector256<double> gradient) : IArithmetic<Dual>
{
    public readonly double Value = value;
    public readonly Vector256<double> Gradient = gradient;

    [MethodImpl(Inline)] public static Dual operator +(Dual a, Dual b) => new(a.Value + b.Value, a.Gradient + b.Gradient);
    [MethodImpl(Inline)] public static Dual operator -(Dual a, Dual b) => new(a.Value - b.Value, a.Gradient - b.Gradient);
    [MethodImpl(Inline)]
    public static Dual operator *(Dual a, Dual b) =>
        new(a.Value * b.Value, (a.Value * b.Gradient) + (b.Value * a.Gradient));
    [MethodImpl(Inline)] public static Dual operator *(double a, Dual b) => new(a * b.Value, a * b.Gradient);
    [MethodImpl(Inline)] public static Dual operator +(Dual a, double b) => new(a.Value + b, a.Gradient);
    [MethodImpl(Inline)] public static Dual MulAdd(Dual a, Dual b, Dual c) => (a * b) + c;
    [MethodImpl(Inline)] public static Dual MulAdd(double a, Dual b, Dual c) => (a * b) + c;
    [MethodImpl(Inline)] public static Dual MulAdd(double a, Dual b, double c) => (a * b) + c;
    [MethodImpl(Inline)] public static Dual Sqrt(Dual a) => new(Math.Sqrt(a.Value), 0.5 / Math.Sqrt(a.Value) * a.Gradient);
    [MethodImpl(Inline)] public static Dual Reciprocal(Dual a) => new(1 / a.Value, -1 / (a.Value * a.Value) * a.Gradient);
}
