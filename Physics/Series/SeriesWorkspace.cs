using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Aia.Physics.Arithmetic;
using static Aia.Physics.Arithmetic.Compilation;

namespace Aia.Physics.Series;

/// <summary>The storage of one thread's series, reused from step to step so that operators make no garbage.</summary>
internal sealed class SeriesWorkspace
{
    private readonly SeriesSpace _space;
    private readonly List<Vector<double>[]> _slots = [];
    private readonly int[] _kept = [-1, -1, -1, -1];
    private int _next;

    public SeriesWorkspace(SeriesSpace space)
    {
        (_space, Order) = (space, space.Order);
        Zero = new(this, 0, new Vector<double>[Order * space.Width / Vector<double>.Count]);
    }

    public int Order { get; }

    public PowerSeries Zero { get; }

    /// <summary>constant + gradient·z.</summary>
    public PowerSeries Linear(double constant, Vector256<double> gradient)
    {
        var terms = new Vector<double>[Zero.Terms.Length];
        double[] slopes = [.. _space.Directions.Select(direction => Vector256.Dot(direction, gradient))];
        for (var block = 0; block * Order < terms.Length; block++)
        {
            terms[block * Order] = new(slopes, block * Vector<double>.Count);
        }

        return new(this, constant, terms);
    }

    public Polynomial ToPolynomial(PowerSeries series)
    {
        var (coefficients, values) = (new double[_space.Monomials.All.Length], new double[_space.Width]);
        coefficients[0] = series.Constant;
        for (var degree = 1; degree <= Order; degree++)
        {
            for (var block = 0; block * Order < series.Terms.Length; block++)
            {
                series.Terms[(block * Order) + degree - 1].CopyTo(values, block * Vector<double>.Count);
            }

            _space.Fit(degree, values, coefficients.AsSpan(_space.Monomials.First(degree)));
        }

        return new(_space.Monomials, coefficients);
    }

    [MethodImpl(Inline)]
    public Vector<double>[] Rent()
    {
        var kept = _kept;
        while (_next == kept[3] || _next == kept[2] || _next == kept[1] || _next == kept[0])
        {
            _next++;
        }

        if (_next == _slots.Count)
        {
            _slots.Add(new Vector<double>[Zero.Terms.Length]);
        }

        return _slots[_next++];
    }

    [MethodImpl(Kernel)]
    public void KeepOnly(in Particle<PowerSeries> particle)
    {
        (_kept[0], _kept[1], _kept[2], _kept[3]) = (SlotOf(particle.X), SlotOf(particle.Px), SlotOf(particle.Y), SlotOf(particle.Py));
        _next = 0;
    }

    [MethodImpl(Inline)]
    private int SlotOf(in PowerSeries series)
    {
        // Most steps use the first few slots, however many a device has needed.
        var slot = 0;
        while (slot < _slots.Count && _slots[slot] != series.Terms)
        {
            slot++;
        }

        return slot < _slots.Count ? slot : -1;
    }
}
