using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using static Aia.Physics.Arithmetic.Compilation;

namespace Aia.Physics.Series;

/// <summary>Rows of numbers, each padded to whole SIMD vectors, and the element-wise arithmetic on them.</summary>
internal readonly record struct Rows(double[] Values, int Width)
{
    public Rows(int count, int length)
        : this(new double[count * Padded(length)], Padded(length))
    {
    }

    public Span<double> this[int row] => Values.AsSpan(row * Width, Width);

    public static int Padded(int length) => (length + Vector<double>.Count - 1) / Vector<double>.Count * Vector<double>.Count;

    public static Span<Vector<double>> Vectors(Span<double> row) => MemoryMarshal.Cast<double, Vector<double>>(row);

    /// <summary>The first points, as one vector for each coordinate.</summary>
    [MethodImpl(Inline)]
    public static void Transpose(ReadOnlySpan<Vector256<double>> points, Span<Vector<double>> coordinates)
    {
        var from = MemoryMarshal.Cast<Vector256<double>, double>(points);
        var to = MemoryMarshal.Cast<Vector<double>, double>(coordinates);
        for (var i = 0; i < to.Length; i++)
        {
            to[((i & 3) * Vector<double>.Count) + (i >> 2)] = i < from.Length ? from[i] : 0;
        }
    }

    /// <summary>sum += factor·row.</summary>
    [MethodImpl(Kernel)]
    public static void AddScaled(Span<double> sum, double factor, Span<double> row)
    {
        var to = Vectors(sum);
        var from = Vectors(row)[..to.Length];
        for (var i = 0; i < to.Length; i++)
        {
            to[i] = Vector.MultiplyAddEstimate(new(factor), from[i], to[i]);
        }
    }

    /// <summary>sum += a·b.</summary>
    [MethodImpl(Kernel)]
    public static void AddProduct(Span<double> sum, Span<double> a, Span<double> b)
    {
        var to = Vectors(sum);
        var left = Vectors(a)[..to.Length];
        var right = Vectors(b)[..to.Length];
        for (var i = 0; i < to.Length; i++)
        {
            to[i] = Vector.MultiplyAddEstimate(left[i], right[i], to[i]);
        }
    }

    [MethodImpl(Kernel)]
    public static double Dot(Span<double> a, Span<double> b)
    {
        var left = Vectors(a);
        var right = Vectors(b)[..left.Length];
        var sum = Vector<double>.Zero;
        for (var i = 0; i < left.Length; i++)
        {
            sum = Vector.MultiplyAddEstimate(left[i], right[i], sum);
        }

        return Vector.Sum(sum);
    }
}
