using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Aia.Physics.Arithmetic;
using static Aia.Physics.Arithmetic.Compilation;

namespace Aia.Physics.Series;

/// <summary>
/// A truncated power series: a constant, and for each degree from 1 its value along each direction of a <see cref="SeriesSpace"/>.
/// The terms belong to a workspace, and last until the next <see cref="KeepOnly"/>.
/// </summary>
internal readonly struct PowerSeries(SeriesWorkspace workspace, double constant, Vector<double>[] terms) : IArithmetic<PowerSeries>
{
    public SeriesWorkspace Workspace => workspace;

    public double Constant => constant;

    public Vector<double>[] Terms => terms;

    public static PowerSeries operator +(PowerSeries a, PowerSeries b) => MulAdd(1, a, b);

    public static PowerSeries operator -(PowerSeries a, PowerSeries b) => MulAdd(-1, b, a);

    public static PowerSeries operator *(PowerSeries a, PowerSeries b) => MulAdd(a, b, a.Workspace.Zero);

    public static PowerSeries operator *(double a, PowerSeries b) => MulAdd(a, b, b.Workspace.Zero);

    public static PowerSeries operator +(PowerSeries a, double b) => new(a.Workspace, a.Constant + b, a.Terms);

    public static PowerSeries MulAdd(double a, PowerSeries b, double c) => (a * b) + c;

    public static PowerSeries MulAdd(double a, PowerSeries b, PowerSeries c) => MulAdd(a, b, c, b.Workspace.Rent());

    public static PowerSeries Accumulate(double a, PowerSeries b, PowerSeries sum) => MulAdd(a, b, sum, sum.Terms);

    [MethodImpl(Kernel)]
    private static PowerSeries MulAdd(double a, PowerSeries b, PowerSeries c, Vector<double>[] result)
    {
        var scaled = b.Terms.AsSpan(0, result.Length);
        var added = c.Terms.AsSpan(0, result.Length);
        for (var i = 0; i < result.Length; i++)
        {
            result[i] = Vector.MultiplyAddEstimate(new(a), scaled[i], added[i]);
        }

        return new(b.Workspace, (a * b.Constant) + c.Constant, result);
    }

    [MethodImpl(Kernel)]
    public static PowerSeries MulAdd(PowerSeries a, PowerSeries b, PowerSeries c)
    {
        var (result, order) = (a.Workspace.Rent(), a.Workspace.Order);
        var (left, right, added) = (a.Terms, b.Terms, c.Terms);
        var (leftConstant, rightConstant) = (new Vector<double>(a.Constant), new Vector<double>(b.Constant));
        for (var first = 0; first < result.Length; first += order)
        {
            for (var i = first; i < first + order; i++)
            {
                var linear =
                    Vector.MultiplyAddEstimate(leftConstant, right[i], Vector.MultiplyAddEstimate(rightConstant, left[i], added[i]));
                result[i] = Convolve(linear, left, right, first, i);
            }
        }

        return new(a.Workspace, (a.Constant * b.Constant) + c.Constant, result);
    }

    [MethodImpl(Kernel)]
    public static PowerSeries Reciprocal(PowerSeries a)
    {
        var (result, order, inverse) = (a.Workspace.Rent(), a.Workspace.Order, 1 / a.Constant);
        for (var first = 0; first < result.Length; first += order)
        {
            for (var i = first; i < first + order; i++)
            {
                result[i] = -inverse * Convolve(inverse * a.Terms[i], a.Terms, result, first, i);
            }
        }

        return new(a.Workspace, inverse, result);
    }

    [MethodImpl(Kernel)]
    public static PowerSeries Sqrt(PowerSeries a)
    {
        var (result, order, root) = (a.Workspace.Rent(), a.Workspace.Order, Math.Sqrt(a.Constant));
        for (var first = 0; first < result.Length; first += order)
        {
            for (var i = first; i < first + order; i++)
            {
                result[i] = -0.5 / root * Convolve(-a.Terms[i], result, result, first, i);
            }
        }

        return new(a.Workspace, root, result);
    }

    public static void KeepOnly(in Particle<PowerSeries> particle) => particle.X.Workspace.KeepOnly(particle);

    /// <summary>
    /// Adds the products of lower degrees that make up the term at <paramref name="index"/>; degree 1 is at
    /// <paramref name="first"/>.
    /// </summary>
    [MethodImpl(Inline)]
    private static Vector<double> Convolve(Vector<double> sum, Vector<double>[] a, Vector<double>[] b, int first, int index)
    {
        // All terms of a workspace have one length, which the callers' own indexing has checked.
        ref var left = ref MemoryMarshal.GetArrayDataReference(a);
        ref var right = ref MemoryMarshal.GetArrayDataReference(b);
        for (nint i = first, j = index - 1; j >= first; i++, j--)
        {
            sum = Vector.MultiplyAddEstimate(Unsafe.Add(ref left, i), Unsafe.Add(ref right, j), sum);
        }

        return sum;
    }
}
