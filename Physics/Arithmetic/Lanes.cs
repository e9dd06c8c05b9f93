using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static Aia.Physics.Arithmetic.Compilation;

namespace Aia.Physics.Arithmetic;

// .NET has no public interface over its vector types, so each width needs its own thin wrapper.

/// <summary>One particle.</summary>
internal readonly struct Scalar(double value) : ILanes<Scalar>
{
    public readonly double Value = value;

    public static int Count => 1;

    [MethodImpl(Inline)] public static Scalar operator +(Scalar a, Scalar b) => new(a.Value + b.Value);
    [MethodImpl(Inline)] public static Scalar operator -(Scalar a, Scalar b) => new(a.Value - b.Value);
    [MethodImpl(Inline)] public static Scalar operator *(Scalar a, Scalar b) => new(a.Value * b.Value);
    [MethodImpl(Inline)] public static Scalar operator *(double a, Scalar b) => new(a * b.Value);
    [MethodImpl(Inline)] public static Scalar operator +(Scalar a, double b) => new(a.Value + b);
    [MethodImpl(Inline)]
    public static Scalar MulAdd(Scalar a, Scalar b, Scalar c) =>
        new(double.MultiplyAddEstimate(a.Value, b.Value, c.Value));
    [MethodImpl(Inline)] public static Scalar MulAdd(double a, Scalar b, Scalar c) => new(double.MultiplyAddEstimate(a, b.Value, c.Value));
    [MethodImpl(Inline)] public static Scalar MulAdd(double a, Scalar b, double c) => new(double.MultiplyAddEstimate(a, b.Value, c));
    [MethodImpl(Inline)] public static Scalar Sqrt(Scalar a) => new(double.Sqrt(a.Value));
    [MethodImpl(Inline)] public static Scalar Reciprocal(Scalar a) => new(1 / a.Value);
}

/// <summary>2 particles.</summary>
internal readonly struct Lanes128(Vector128<double> value) : ILanes<Lanes128>
{
    public readonly Vector128<double> Value = value;

    public static int Count => Vector128<double>.Count;

    [MethodImpl(Inline)] public static Lanes128 operator +(Lanes128 a, Lanes128 b) => new(a.Value + b.Value);
    [MethodImpl(Inline)] public static Lanes128 operator -(Lanes128 a, Lanes128 b) => new(a.Value - b.Value);
    [MethodImpl(Inline)] public static Lanes128 operator *(Lanes128 a, Lanes128 b) => new(a.Value * b.Value);
    [MethodImpl(Inline)] public static Lanes128 operator *(double a, Lanes128 b) => new(Vector128.Create(a) * b.Value);
    [MethodImpl(Inline)] public static Lanes128 operator +(Lanes128 a, double b) => new(a.Value + Vector128.Create(b));
    [MethodImpl(Inline)]
    public static Lanes128 MulAdd(Lanes128 a, Lanes128 b, Lanes128 c) =>
        new(Vector128.MultiplyAddEstimate(a.Value, b.Value, c.Value));
    [MethodImpl(Inline)]
    public static Lanes128 MulAdd(double a, Lanes128 b, Lanes128 c) =>
        new(Vector128.MultiplyAddEstimate(Vector128.Create(a), b.Value, c.Value));
    [MethodImpl(Inline)]
    public static Lanes128 MulAdd(double a, Lanes128 b, double c) =>
        new(Vector128.MultiplyAddEstimate(Vector128.Create(a), b.Value, Vector128.Create(c)));
    [MethodImpl(Inline)] public static Lanes128 Sqrt(Lanes128 a) => new(Vector128.Sqrt(a.Value));
    [MethodImpl(Inline)] public static Lanes128 Reciprocal(Lanes128 a) => new(Vector128<double>.One / a.Value);
}

/// <summary>4 particles.</summary>
internal readonly struct Lanes256(Vector256<double> value) : ILanes<Lanes256>
{
    public readonly Vector256<double> Value = value;

    public static int Count => Vector256<double>.Count;

    [MethodImpl(Inline)] public static Lanes256 operator +(Lanes256 a, Lanes256 b) => new(a.Value + b.Value);
    [MethodImpl(Inline)] public static Lanes256 operator -(Lanes256 a, Lanes256 b) => new(a.Value - b.Value);
    [MethodImpl(Inline)] public static Lanes256 operator *(Lanes256 a, Lanes256 b) => new(a.Value * b.Value);
    [MethodImpl(Inline)] public static Lanes256 operator *(double a, Lanes256 b) => new(Vector256.Create(a) * b.Value);
    [MethodImpl(Inline)] public static Lanes256 operator +(Lanes256 a, double b) => new(a.Value + Vector256.Create(b));
    [MethodImpl(Inline)]
    public static Lanes256 MulAdd(Lanes256 a, Lanes256 b, Lanes256 c) =>
        new(Vector256.MultiplyAddEstimate(a.Value, b.Value, c.Value));
    [MethodImpl(Inline)]
    public static Lanes256 MulAdd(double a, Lanes256 b, Lanes256 c) =>
        new(Vector256.MultiplyAddEstimate(Vector256.Create(a), b.Value, c.Value));
    [MethodImpl(Inline)]
    public static Lanes256 MulAdd(double a, Lanes256 b, double c) =>
        new(Vector256.MultiplyAddEstimate(Vector256.Create(a), b.Value, Vector256.Create(c)));
    [MethodImpl(Inline)] public static Lanes256 Sqrt(Lanes256 a) => new(Vector256.Sqrt(a.Value));
    [MethodImpl(Inline)] public static Lanes256 Reciprocal(Lanes256 a) => new(Vector256<double>.One / a.Value);
}

/// <summary>8 particles.</summary>
internal readonly struct Lanes512(Vector512<double> value) : ILanes<Lanes512>
{
    public readonly Vector512<double> Value = value;

    public static int Count => Vector512<double>.Count;

    [MethodImpl(Inline)] public static Lanes512 operator +(Lanes512 a, Lanes512 b) => new(a.Value + b.Value);
    [MethodImpl(Inline)] public static Lanes512 operator -(Lanes512 a, Lanes512 b) => new(a.Value - b.Value);
    [MethodImpl(Inline)] public static Lanes512 operator *(Lanes512 a, Lanes512 b) => new(a.Value * b.Value);
    [MethodImpl(Inline)] public static Lanes512 operator *(double a, Lanes512 b) => new(Vector512.Create(a) * b.Value);
    [MethodImpl(Inline)] public static Lanes512 operator +(Lanes512 a, double b) => new(a.Value + Vector512.Create(b));
    [MethodImpl(Inline)]
    public static Lanes512 MulAdd(Lanes512 a, Lanes512 b, Lanes512 c) =>
        new(Vector512.MultiplyAddEstimate(a.Value, b.Value, c.Value));
    [MethodImpl(Inline)]
    public static Lanes512 MulAdd(double a, Lanes512 b, Lanes512 c) =>
        new(Vector512.MultiplyAddEstimate(Vector512.Create(a), b.Value, c.Value));
    [MethodImpl(Inline)]
    public static Lanes512 MulAdd(double a, Lanes512 b, double c) =>
        new(Vector512.MultiplyAddEstimate(Vector512.Create(a), b.Value, Vector512.Create(c)));
    [MethodImpl(Inline)] public static Lanes512 Sqrt(Lanes512 a) => new(Vector512.Sqrt(a.Value));
    [MethodImpl(Inline)] public static Lanes512 Reciprocal(Lanes512 a) => new(Vector512<double>.One / a.Value);
}
