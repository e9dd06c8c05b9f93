using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Aia.Physics.Arithmetic;
using Aia.Physics.Lattices;
using Aia.Physics.Tracking;

namespace Aia.Physics.Advice;

/// <summary>
/// A turn at fixed δ, cut at the entrance of each element that a knob moves, so that one pass gives the derivatives for all knobs.
/// </summary>
internal sealed class SegmentedRing
{
    private readonly (Element First, KnobEffect[] Effects, FoldedRing Maps)[] _segments;
    private readonly double _momentum;

    public SegmentedRing(Lattice lattice, double delta, int start, KnobEffects effects)
    {
        var count = lattice.Elements.Length;
        ImmutableArray<Element> elements = [.. lattice.Elements[start..], .. lattice.Elements[..start]];
        int[] cuts = [.. effects.ByElement.Keys.Select(at => (at - start + count) % count).Append(0).Distinct().Order(), count];
        _momentum = 1 + delta;
        _segments =
        [
            .. cuts.Zip(cuts.Skip(1), (from, to) => (
                elements[from],
                effects.ByElement.GetValueOrDefault((from + start) % count, []),
                new FoldedRing(lattice with { Elements = elements[from..to] }, delta))),
        ];
    }

    public int Count => _segments.Length;

    public void Pass<T>(int segment, Span<Particle<T>> particles)
        where T : struct, IArithmetic<T> => _segments[segment].Maps.Turn(particles);

    /// <summary>
    /// Adds what each knob does to particles that are about to pass a segment. A kick there equals a displacement of the launch point.
    /// The map is symplectic, so that displacement is −S·(Δpx·∇x + Δpy·∇y), and needs no inverse. The bracket is summed.
    /// </summary>
    /// <param name="segment">Its first element is the magnet, whose kick is put at its centre.</param>
    /// <param name="particles">With gradients by their launch points.</param>
    /// <param name="sums">For each knob, one for each particle.</param>
    [MethodImpl(Compilation.Kernel)]
    public void AddKicks(int segment, ReadOnlySpan<Particle<Dual>> particles, Vector256<double>[][] sums)
    {
        var (magnet, effects, _) = _segments[segment];
        var halfM = magnet.LengthM / (2 * _momentum);
        foreach (var effect in effects)
        {
            var sum = sums[effect.Knob];
            for (var i = 0; i < particles.Length; i++)
            {
                var x = Dual.MulAdd(halfM, particles[i].Px, particles[i].X);
                var y = Dual.MulAdd(halfM, particles[i].Py, particles[i].Y);
                var offset = new Complex(x.Value - magnet.ShiftXM, y.Value - magnet.ShiftYM);
                var field = effect.Coefficient;
                for (var power = 0; power < effect.Order; power++)
                {
                    field *= offset;
                }

                sum[i] += (field.Imaginary * y.Gradient) - (field.Real * x.Gradient);
            }
        }
    }
}
