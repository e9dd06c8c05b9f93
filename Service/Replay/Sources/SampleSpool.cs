using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Aia.Service.Sites;
using Microsoft.Win32.SafeHandles;

namespace Aia.Service.Replay.Sources;

/// <summary>A sample of one of the site's inputs. Of two with one time, the one that was read later counts as later.</summary>
internal readonly record struct Spooled(long Ticks, long Order, double Value, int Input, byte Quality, bool IsSetpoint)
    : IComparable<Spooled>
{
    public Reading Reading => new(Value, (Quality)Quality);

    public int CompareTo(Spooled other) => Ticks != other.Ticks ? Ticks.CompareTo(other.Ticks) : Order.CompareTo(other.Order);
}

/// <summary>
/// Puts any number of samples in time order in constant memory: sorted runs go to a temporary file, and are merged from there.
/// </summary>
/// <param name="runLength">How many samples are sorted at once.</param>
internal sealed class SampleSpool(int runLength = 1 << 18) : IDisposable
{
    private const int ReadAtOnce = 256;

    private readonly List<Spooled> _run = [];
    private SafeFileHandle? _file;
    private long _onDisk;

    public long Count => _onDisk + _run.Count;

    /// <summary>A sum over the samples, so that it does not depend on the order in which downloads finish.</summary>
    public ulong Checksum { get; private set; }

    public void Add(DateTimeOffset time, int input, bool isSetpoint, Reading reading)
    {
        _run.Add(new(time.UtcTicks, Count, reading.Value, input, (byte)reading.Quality, isSetpoint));
        var kind = ((ulong)input << 9) + ((ulong)reading.Quality << 1) + (isSetpoint ? 1u : 0);
        Checksum += Mix(Mix(Mix((ulong)time.UtcTicks) + BitConverter.DoubleToUInt64Bits(reading.Value)) + kind);
        if (_run.Count == runLength)
        {
            _file ??= File.OpenHandle(
                Path.GetTempFileName(), FileMode.Open, FileAccess.ReadWrite, FileShare.None, FileOptions.DeleteOnClose);
            _run.Sort();
            RandomAccess.Write(_file, MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(_run)), _onDisk * Unsafe.SizeOf<Spooled>());
            _onDisk += runLength;
            _run.Clear();
        }
    }

    public IEnumerable<Spooled> InOrder()
    {
        _run.Sort();
        var heads = new PriorityQueue<IEnumerator<Spooled>, Spooled>();
        foreach (var run in Enumerable.Range(0, (int)(_onDisk / runLength)).Select(ReadRun).Append(_run))
        {
            Enqueue(run.GetEnumerator());
        }

        while (heads.TryDequeue(out var run, out var sample))
        {
            yield return sample;
            Enqueue(run);
        }

        void Enqueue(IEnumerator<Spooled> run)
        {
            if (run.MoveNext())
            {
                heads.Enqueue(run, run.Current);
            }
        }
    }

    public void Dispose() => _file?.Dispose();

    private static ulong Mix(ulong bits) => (bits ^ (bits >> 29)) * 0x9E3779B97F4A7C15;

    private IEnumerable<Spooled> ReadRun(int run)
    {
        var block = new Spooled[ReadAtOnce];
        for (var start = 0; start < runLength; start += ReadAtOnce)
        {
            RandomAccess.Read(_file!, MemoryMarshal.AsBytes(block.AsSpan()), (((long)run * runLength) + start) * Unsafe.SizeOf<Spooled>());
            for (var i = 0; i < Math.Min(ReadAtOnce, runLength - start); i++)
            {
                yield return block[i];
            }
        }
    }
}
