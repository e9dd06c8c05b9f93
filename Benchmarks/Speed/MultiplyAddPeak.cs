using System.Runtime.CompilerServices;
using Aia.Physics.Arithmetic;
using Aia.Physics.Tracking;

namespace Aia.Benchmarks.Speed;

/// <summary>How many multiply-adds a core can do, and how many a turn needs.</summary>
internal static class MultiplyAddPeak
{
    private const int Rounds = 100_000, Chains = 12;

    /// <summary>Operations a second, counting each lane.</summary>
    public static double Measure() => Bunch.WidestLanes switch
    {
        LaneWidth.Eight => Measure<Lanes512>(),
        LaneWidth.Four => Measure<Lanes256>(),
        LaneWidth.Two => Measure<Lanes128>(),
        _ => Measure<Scalar>(),
    };

    /// <summary>Floating-point operations in one particle's turn, with a multiply-add as two.</summary>
    public static int FlopsInTurn(FoldedRing ring)
    {
        var tally = new Tally(new int[1]);
        var particle = new Particle<Tally>(tally, tally, tally, tally);
        ring.Turn(new Span<Particle<Tally>>(ref particle));
        return tally.Flops[0];
    }

    private static double Measure<T>()
        where T : struct, ILanes<T> => (double)Rounds * Chains * T.Count / Timing.Seconds(() => Spin(default(T) + 1e-3));

    /// <summary>Enough independent chains to fill both multiply-add units.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static T Spin<T>(T k)
        where T : struct, ILanes<T>
    {
        T a = k + 1, b = k + 2, c = k + 3, d = k + 4, e = k + 5, f = k + 6, g = k + 7, h = k + 8, i = k + 9, j = k + 10, l = k + 11, m = k
            + 12;
        for (var round = 0; round < Rounds; round++)
        {
            (a, b, c, d) = (T.MulAdd(k, k, a), T.MulAdd(k, k, b), T.MulAdd(k, k, c), T.MulAdd(k, k, d));
            (e, f, g, h) = (T.MulAdd(k, k, e), T.MulAdd(k, k, f), T.MulAdd(k, k, g), T.MulAdd(k, k, h));
            (i, j, l, m) = (T.MulAdd(k, k, i), T.MulAdd(k, k, j), T.MulAdd(k, k, l), T.MulAdd(k, k, m));
        }

        return a + b + c + d + e + f + g + h + i + j + l + m;
    }

    /// <summary>An arithmetic that only counts.</summary>
    private readonly record struct Tally(int[] Flops) : IArithmetic<Tally>
    {
        public static Tally operator +(Tally a, Tally b) => a.Add(1);
        public static Tally operator -(Tally a, Tally b) => a.Add(1);
        public static Tally operator *(Tally a, Tally b) => a.Add(1);
        public static Tally operator *(double a, Tally b) => b.Add(1);
        public static Tally operator +(Tally a, double b) => a.Add(1);
        public static Tally MulAdd(Tally a, Tally b, Tally c) => b.Add(2);
        public static Tally MulAdd(double a, Tally b, Tally c) => b.Add(2);
        public static Tally MulAdd(double a, Tally b, double c) => b.Add(2);
        public static Tally Sqrt(Tally a) => a.Add(1);
        public static Tally Reciprocal(Tally a) => a.Add(1);

        private Tally Add(int flops)
        {
            Flops[0] += flops;
            return this;
        }
    }
}
