using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static Aia.Physics.Arithmetic.Compilation;

namespace Aia.Physics.Footprints;

/// <summary>
/// Pairs of angles that cover a torus evenly: sample k of N is at 2π·(k, stride·k)/N. A harmonic then shows in the bin
/// X + stride·Y of a transform in one dimension, and a good stride keeps the low harmonics in bins of their own.
/// </summary>
internal sealed class AngleGrid
{
    private readonly Complex[] _roots;
    private readonly int _stride;
    private readonly int[] _bins;

    /// <param name="count">A power of two.</param>
    /// <param name="stride">How many steps θy takes for each of θx.</param>
    public AngleGrid(int count, int stride)
    {
        (Count, _stride) = (count, stride);
        _roots = [.. Enumerable.Range(0, count).Select(k => Complex.FromPolarCoordinates(1, Math.Tau * k / count))];
        _bins = [.. Harmonic.All.Select(m => (m.X + (stride * m.Y)) & (count - 1))];
        var taken = new HashSet<int> { 0, count / 2 };
        Resolved = Enumerable.Range(0, _bins.Length).TakeWhile(harmonic => taken.Add(BinOf(harmonic))).Count();
    }

    public int Count { get; }

    /// <summary>How many of <see cref="Harmonic.All"/>, from the first, the samples tell apart.</summary>
    public int Resolved { get; }

    /// <summary>The angles of a sample, as unit numbers.</summary>
    public (Complex X, Complex Y) this[int sample] => (_roots[sample], _roots[(_stride * sample) & (Count - 1)]);

    /// <summary>From 0 to half the count: conjugate bins are one.</summary>
    public int BinOf(int harmonic) => Math.Min(_bins[harmonic], Count - _bins[harmonic]);

    /// <summary>What a spectrum holds in a harmonic's bin, taken to be that harmonic.</summary>
    public Wave WaveOf(int harmonic, ReadOnlySpan<Wave> spectrum) =>
        2 * _bins[harmonic] > Count ? spectrum[BinOf(harmonic)].Conjugate : spectrum[BinOf(harmonic)];

    /// <summary>Adds a harmonic to each sample.</summary>
    [MethodImpl(Kernel)]
    public void Add(int harmonic, Wave wave, Span<Vector256<double>> samples)
    {
        var (roots, bin, mask) = (_roots, _bins[harmonic], Count - 1);
        for (var k = 0; k < samples.Length; k++)
        {
            var root = roots[(k * bin) & mask];
            samples[k] += (wave.Re * root.Real) - (wave.Im * root.Imaginary);
        }
    }

    /// <summary>The wave in each bin. Samples at opposite angles share their cosine, which halves the work.</summary>
    [MethodImpl(Kernel)]
    public void Transform(ReadOnlySpan<Vector256<double>> samples, Span<Wave> spectrum)
    {
        var (roots, mask, half) = (_roots, Count - 1, Count / 2);
        for (var bin = 0; bin <= half; bin++)
        {
            var re = samples[0] + (samples[half] * roots[(half * bin) & mask].Real);
            var im = Vector256<double>.Zero;
            for (var k = 1; k < half; k++)
            {
                var root = roots[(k * bin) & mask];
                re += (samples[k] + samples[Count - k]) * root.Real;
                im -= (samples[k] - samples[Count - k]) * root.Imaginary;
            }

            spectrum[bin] = new(re / half, im / half);
        }
    }
}
