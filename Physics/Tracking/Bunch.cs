using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Aia.Physics.Arithmetic;
using static Aia.Physics.Arithmetic.Compilation;

namespace Aia.Physics.Tracking;

/// <summary>Watches particles turn by turn. Calls for different particles may come from different threads.</summary>
internal interface ITurnObserver
{
    /// <summary>Called at the launch, as turn 0, and after each turn that the particle survives.</summary>
    void Observe(int particle, int turn, Vector256<double> point);
}

/// <summary>How many particles share a vector.</summary>
internal enum LaneWidth
{
    Widest = 0,
    One = 1,
    Two = 2,
    Four = 4,
    Eight = 8,
}

/// <summary>Tracks many particles on SIMD lanes and threads. The result depends on neither.</summary>
internal sealed record Bunch(FoldedRing Ring)
{
    /// <summary>A particle is lost when a coordinate passes this, in m or rad, as in AT.</summary>
    public const double LossLimit = 1;

    /// <summary>Enough to hide the cost of each step's call, and small enough for the first-level cache.</summary>
    private const int BatchSize = 256;

    public static LaneWidth WidestLanes =>
        Vector512.IsHardwareAccelerated ? LaneWidth.Eight
            : Vector256.IsHardwareAccelerated ? LaneWidth.Four
            : Vector128.IsHardwareAccelerated ? LaneWidth.Two
            : LaneWidth.One;

    public LaneWidth Lanes { get; init; }

    /// <summary>Null is all cores; 1 is the calling thread.</summary>
    public int? Threads { get; init; } = 1;

    /// <summary>Where the threads come from, when there are several.</summary>
    public TaskScheduler Scheduler { get; init; } = TaskScheduler.Default;

    public CancellationToken Cancellation { get; init; }

    /// <summary>Moves each point on by that many turns, and says which survived. A lost particle's point means nothing.</summary>
    public bool[] Track(Vector256<double>[] points, int turns, ITurnObserver? observer = null)
    {
        var survived = new bool[points.Length];
        var inMidPlane = Ring.KeepsMidPlane && Array.TrueForAll(points, point => point.GetUpper() == default);
        var threads = Math.Min(Threads ?? Environment.ProcessorCount, Math.Max(1, points.Length / 64));
        var batches = threads * (int)Math.Ceiling(points.Length / (double)(threads * BatchSize));
        if (threads == 1)
        {
            for (var batch = 0; batch < batches; batch++)
            {
                Run(batch);
            }
        }
        else
        {
            var options =
                new ParallelOptions { MaxDegreeOfParallelism = threads, TaskScheduler = Scheduler, CancellationToken = Cancellation };
            Parallel.For(0, batches, options, Run);
        }

        return survived;

        void Run(int batch)
        {
            // Neighbours share their fate, so dealing them out in turn gives each batch the same work.
            Span<int> members = stackalloc int[(points.Length - batch + batches - 1) / batches];
            for (var i = 0; i < members.Length; i++)
            {
                members[i] = batch + (i * batches);
            }

            var alive = (members.Length == 1 ? LaneWidth.One : Lanes == LaneWidth.Widest ? WidestLanes : Lanes) switch
            {
                LaneWidth.Eight => TrackBatch<Interleaved<Lanes512>>(points, members, turns, inMidPlane, observer),
                LaneWidth.Four => TrackBatch<Interleaved<Lanes256>>(points, members, turns, inMidPlane, observer),
                LaneWidth.Two => TrackBatch<Interleaved<Lanes128>>(points, members, turns, inMidPlane, observer),
                _ => TrackBatch<Scalar>(points, members, turns, inMidPlane, observer),
            };
            foreach (var member in members[..alive])
            {
                survived[member] = true;
            }
        }
    }

    /// <summary>Leaves the survivors at the front of <paramref name="members"/>, and returns their number.</summary>
    [MethodImpl(Kernel)]
    private unsafe int TrackBatch<T>(Vector256<double>[] points, Span<int> members, int turns, bool inMidPlane, ITurnObserver? observer)
        where T : unmanaged, ILanes<T>
    {
        // A vector that straddles two cache lines costs two accesses.
        var stack = stackalloc double[(4 * BatchSize) + 8];
        var storage = new Span<double>((void*)(((nuint)stack + 63) & ~(nuint)63), 4 * BatchSize);
        var particles = MemoryMarshal.Cast<double, Particle<T>>(storage);
        var alive = members.Length;
        for (var lane = 0; lane < alive; lane++)
        {
            Store<T>(storage, lane, points[members[lane]]);
            observer?.Observe(members[lane], 0, points[members[lane]]);
        }

        for (var turn = 1; turn <= turns && alive > 0; turn++)
        {
            Checkpoint.Pass(Cancellation);
            Ring.Turn(particles[..((alive + T.Count - 1) / T.Count)], inMidPlane);
            for (var lane = alive - 1; lane >= 0; lane--)
            {
                var point = Load<T>(storage, lane);
                if (Vector256.LessThanAll(Vector256.Abs(point), Vector256.Create(LossLimit)))
                {
                    observer?.Observe(members[lane], turn, point);
                }
                else
                {
                    // The last particle takes the empty lane, so lost ones cost nothing more.
                    members[lane] = members[--alive];
                    Store<T>(storage, lane, Load<T>(storage, alive));
                }
            }
        }

        for (var lane = 0; lane < alive; lane++)
        {
            points[members[lane]] = Load<T>(storage, lane);
        }

        return alive;
    }

    [MethodImpl(Inline)]
    private static int IndexOfX<T>(int lane)
        where T : struct, ILanes<T> => (4 * lane) - (3 * (lane & (T.Count - 1)));

    [MethodImpl(Inline)]
    private static Vector256<double> Load<T>(Span<double> storage, int lane)
        where T : struct, ILanes<T>
    {
        var i = IndexOfX<T>(lane);
        return Vector256.Create(storage[i], storage[i + T.Count], storage[i + (2 * T.Count)], storage[i + (3 * T.Count)]);
    }

    [MethodImpl(Inline)]
    private static void Store<T>(Span<double> storage, int lane, Vector256<double> point)
        where T : struct, ILanes<T>
    {
        var i = IndexOfX<T>(lane);
        (storage[i], storage[i + T.Count], storage[i + (2 * T.Count)], storage[i + (3 * T.Count)]) =
            (point[0], point[1], point[2], point[3]);
    }
}
