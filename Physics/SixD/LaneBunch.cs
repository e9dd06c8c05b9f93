using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Aia.Physics.Arithmetic;
using Aia.Physics.Tracking;
using static Aia.Physics.Arithmetic.Compilation;

namespace Aia.Physics.SixD;

/// <summary>Tracks many particles in six dimensions, on SIMD lanes and the caller's threads. The result depends on neither.</summary>
internal sealed record LaneBunch(LaneRing Ring, ParallelOptions Parallelism)
{
    private const int Dimensions = 6;

    /// <summary>Enough to hide the cost of each step's call, and small enough for the first-level cache.</summary>
    private const int BatchSize = 256;

    /// <summary>Fewer are not worth a thread.</summary>
    private const int SmallestBatch = 32;

    public LaneWidth Lanes { get; init; }

    /// <summary>
    /// Moves each point on by that many turns, and notes each loss. A particle that already has one is left alone.
    /// The turns are numbered from <paramref name="firstTurn"/>.
    /// </summary>
    public void Track(Point6[] points, ParticleLoss?[] losses, int turns, int firstTurn = 0)
    {
        int[] alive = [.. Enumerable.Range(0, points.Length).Where(i => losses[i] is null)];
        var available = Parallelism.MaxDegreeOfParallelism > 0 ? Parallelism.MaxDegreeOfParallelism : Environment.ProcessorCount;
        var threads = Math.Clamp(alive.Length / SmallestBatch, 1, available);
        var batches = threads * (int)Math.Ceiling(alive.Length / (double)(threads * BatchSize));
        Parallel.For(0, batches, Parallelism, batch =>
        {
            // Neighbours share their fate, so dealing them out in turn gives each batch the same work.
            int[] members = [.. alive.Where((_, i) => i % batches == batch)];
            var run = new Batch(points, losses, members, firstTurn, firstTurn + turns);
            Action<Batch> track = (Lanes == LaneWidth.Widest ? Bunch.WidestLanes : Lanes) switch
            {
                LaneWidth.Eight => Track<Interleaved<Lanes512>>,
                LaneWidth.Four => Track<Interleaved<Lanes256>>,
                LaneWidth.Two => Track<Interleaved<Lanes128>>,
                _ => Track<Scalar>,
            };
            track(run);
        });
    }

    [MethodImpl(Inline)]
    private static Particle6<Scalar> Load<T>(ReadOnlySpan<double> storage, int lane)
        where T : struct, ILanes<T>
    {
        var at = storage[IndexOfX<T>(lane)..];
        return new()
        {
            Slopes = new(new(at[0]), new(at[T.Count]), new(at[2 * T.Count]), new(at[3 * T.Count])),
            U = new(at[4 * T.Count]),
            LagM = new(at[5 * T.Count]),
        };
    }

    private static void Store<T>(Span<double> storage, int lane, in Particle6<Scalar> particle)
        where T : struct, ILanes<T>
    {
        var values = MemoryMarshal.Cast<Particle6<Scalar>, double>(new ReadOnlySpan<Particle6<Scalar>>(in particle));
        for (var i = 0; i < values.Length; i++)
        {
            storage[IndexOfX<T>(lane) + (i * T.Count)] = values[i];
        }
    }

    [MethodImpl(Inline)]
    private static int IndexOfX<T>(int lane)
        where T : struct, ILanes<T> => (Dimensions * lane) - ((Dimensions - 1) * (lane & (T.Count - 1)));

    [MethodImpl(Kernel)]
    private unsafe void Track<T>(Batch batch)
        where T : unmanaged, ILanes<T>
    {
        // A vector that straddles two cache lines costs two accesses.
        var stack = stackalloc double[(Dimensions * BatchSize) + 8];
        var storage = new Span<double>((void*)(((nuint)stack + 63) & ~(nuint)63), Dimensions * BatchSize);
        var particles = MemoryMarshal.Cast<double, Particle6<T>>(storage);
        var (before, members, alive) = (new double[storage.Length], batch.Members, batch.Members.Length);
        for (var lane = 0; lane < alive; lane++)
        {
            Store<T>(storage, lane, batch.Points[members[lane]].ToParticle());
        }

        for (var turn = batch.FirstTurn; turn < batch.EndTurn && alive > 0; turn++)
        {
            Checkpoint.Pass(Parallelism.CancellationToken);
            storage.CopyTo(before);
            Ring.Turn(particles[..((alive + T.Count - 1) / T.Count)]);
            for (var lane = alive - 1; lane >= 0; lane--)
            {
                var particle = Load<T>(storage, lane);
                if (LaneRing.IsBounded(particle) && Ring.IsInBucket(particle))
                {
                    continue;
                }

                // Only a lost particle's last turn is repeated step by step, so that the others need no checks on the way.
                particle = Load<T>(before, lane);
                batch.Losses[members[lane]] = Ring.Follow(ref particle, Ring.Gates[0], turn);
                alive--;
                members[lane] = members[alive];
                Store<T>(storage, lane, Load<T>(storage, alive));
            }
        }

        for (var lane = 0; lane < alive; lane++)
        {
            batch.Points[members[lane]] = Load<T>(storage, lane).ToPoint();
        }
    }

    private sealed record Batch(Point6[] Points, ParticleLoss?[] Losses, int[] Members, int FirstTurn, int EndTurn);
}
