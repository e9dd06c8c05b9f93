using System.Numerics;

namespace Aia.Physics.Correction;

/// <summary>
/// An orbit response R that is never written out. A monitor reads one gain times the summed moments of the knobs before it, and
/// another times those of the knobs after it, so a product with R or Rᵀ is one pass round the ring.
/// </summary>
internal sealed class ResponseMatrix
{
    private readonly ImmutableArray<Knob> _knobs;
    private readonly int[] _knobsInRingOrder;

    /// <summary>For each monitor in ring order, how many knobs stand before it or at it.</summary>
    private readonly int[] _knobsBefore;

    public ResponseMatrix(ImmutableArray<Monitor> monitors, ImmutableArray<Knob> knobs)
    {
        (Monitors, _knobs) = (monitors, knobs);
        RingOrder = [.. Enumerable.Range(0, monitors.Length).OrderBy(monitor => monitors[monitor].Element)];
        _knobsInRingOrder = [.. Enumerable.Range(0, knobs.Length).OrderBy(knob => knobs[knob].Element)];
        _knobsBefore = new int[monitors.Length];
        for (var (place, passed) = (0, 0); place < monitors.Length; place++)
        {
            while (passed < knobs.Length && knobs[_knobsInRingOrder[passed]].Element <= monitors[RingOrder[place]].Element)
            {
                passed++;
            }

            _knobsBefore[place] = passed;
        }
    }

    public ImmutableArray<Monitor> Monitors { get; }

    /// <summary>The monitors' indices, in the order that the beam meets them.</summary>
    public ImmutableArray<int> RingOrder { get; }

    /// <summary>Of two complex numbers as vectors in the plane.</summary>
    public static double Dot(Complex left, Complex right) => (left.Real * right.Real) + (left.Imaginary * right.Imaginary);

    /// <summary>For each monitor, a sum over the knobs before it; and the sum over all knobs.</summary>
    public (Complex[] Before, Complex Total) Accumulate(Func<int, Complex, Complex> termOfKnobAndMoment)
    {
        var sums = new Complex[_knobs.Length + 1];
        foreach (var (place, knob) in _knobsInRingOrder.Index())
        {
            sums[place + 1] = sums[place] + termOfKnobAndMoment(knob, _knobs[knob].Moment);
        }

        var before = new Complex[Monitors.Length];
        foreach (var (place, monitor) in RingOrder.Index())
        {
            before[monitor] = sums[_knobsBefore[place]];
        }

        return (before, sums[^1]);
    }

    /// <summary>R k: the readings that knob settings cause.</summary>
    public double[] Times(double[] settings)
    {
        var (before, total) = Accumulate((knob, moment) => settings[knob] * moment);
        return [.. Monitors.Select((monitor, i) => Dot(monitor.UpstreamGain, before[i]) + Dot(monitor.DownstreamGain, total - before[i]))];
    }

    /// <summary>Rᵀ w.</summary>
    public double[] TransposeTimes(double[] weights)
    {
        var gain = Monitors.Index().Aggregate(Complex.Zero, (sum, monitor) => sum + (weights[monitor.Index] * monitor.Item.UpstreamGain));
        var (product, passed) = (new double[_knobs.Length], 0);
        foreach (var (place, knob) in _knobsInRingOrder.Index())
        {
            for (; passed < Monitors.Length && _knobsBefore[passed] <= place; passed++)
            {
                var monitor = RingOrder[passed];
                gain += weights[monitor] * (Monitors[monitor].DownstreamGain - Monitors[monitor].UpstreamGain);
            }

            product[knob] = Dot(gain, _knobs[knob].Moment);
        }

        return product;
    }

    /// <summary>A monitor, with what it reads of a moment before it and of one after it.</summary>
    internal readonly record struct Monitor(int Element, Complex UpstreamGain, Complex DownstreamGain);

    /// <summary>A knob, with the moment that one unit of it has.</summary>
    internal readonly record struct Knob(int Element, Complex Moment);
}
