using System.Numerics;
using System.Runtime.Intrinsics;

namespace Aia.Physics.Correction;

/// <summary>
/// C = σ² R Rᵀ + noise², for a ring's response R. In ring order its entries below the diagonal are Cᵢⱼ = pᵢ·qⱼ with vectors of
/// four numbers, and so are those of L in C = L D Lᵀ: Lᵢⱼ = pᵢ·wⱼ. Factorising, solving and the diagonal of the inverse are
/// therefore one or two passes round the ring.
/// </summary>
internal sealed class ReadingCovariance
{
    private readonly Row[] _rows;
    private readonly double _noiseVariance;
    private readonly Vector256<double>[] _w;

    /// <summary>1/D; zero for a reading that is left out.</summary>
    private readonly double[] _inversePivots;

    public ReadingCovariance(ResponseMatrix response, double knobRms, double noiseRms)
        : this(RowsOf(response, knobRms * knobRms), noiseRms * noiseRms, [])
    {
    }

    private ReadingCovariance(Row[] rows, double noiseVariance, ImmutableHashSet<int> leftOut)
    {
        (_rows, _noiseVariance, LeftOut) = (rows, noiseVariance, leftOut);
        (_w, _inversePivots) = (new Vector256<double>[rows.Length], new double[rows.Length]);
        var explained = default(Symmetric);
        for (var i = 0; i < rows.Length; i++)
        {
            if (!leftOut.Contains(rows[i].Reading))
            {
                var unexplained = rows[i].Q - explained.Times(rows[i].P);
                var pivot = Math.Max(0, Dot(rows[i].P, unexplained)) + noiseVariance;
                (_w[i], _inversePivots[i]) = (unexplained / pivot, 1 / pivot);
                explained = explained.Plus(unexplained, _w[i]);
            }
        }
    }

    public ImmutableHashSet<int> LeftOut { get; }

    /// <summary>The covariance of all readings but those.</summary>
    public ReadingCovariance Leaving(ImmutableHashSet<int> readings) => new(_rows, _noiseVariance, readings);

    /// <summary>C⁻¹ y, with zeros for the readings that are left out.</summary>
    public double[] Solve(double[] readings)
    {
        var (solution, carried) = (new double[readings.Length], Vector256<double>.Zero);
        for (var i = 0; i < _rows.Length; i++)
        {
            var innovation = readings[_rows[i].Reading] - Dot(_rows[i].P, carried);
            solution[_rows[i].Reading] = innovation * _inversePivots[i];
            carried += innovation * _w[i];
        }

        carried = Vector256<double>.Zero;
        for (var i = _rows.Length - 1; i >= 0; i--)
        {
            solution[_rows[i].Reading] -= Dot(_w[i], carried);
            carried += solution[_rows[i].Reading] * _rows[i].P;
        }

        return solution;
    }

    /// <summary>The diagonal of C⁻¹: one over each reading's variance, given all the others. Zero for those left out.</summary>
    public double[] Precisions()
    {
        var (precisions, later) = (new double[_rows.Length], default(Symmetric));
        for (var i = _rows.Length - 1; i >= 0; i--)
        {
            var (p, laterW) = (_rows[i].P, later.Times(_w[i]));
            var precision = _inversePivots[i] + Math.Max(0, Dot(_w[i], laterW));
            later = later.Plus(p, (precision * p) - laterW).Plus(-laterW, p);
            precisions[_rows[i].Reading] = precision;
        }

        return precisions;
    }

    /// <summary>
    /// With gains a and b, and M(i) the sum of m mᵀ over the knobs before monitor i, for j ≤ i:
    /// (R Rᵀ)ᵢⱼ = aᵢ·M(j)(aⱼ − bⱼ) + (M(i) aᵢ + (M(all) − M(i)) bᵢ)·bⱼ.
    /// </summary>
    private static Row[] RowsOf(ResponseMatrix response, double knobVariance)
    {
        // m (m·v) = (|m|² v + m² conj v) / 2, so two complex sums stand for M.
        var norms = response.Accumulate((_, moment) => knobVariance / 2 * moment * Complex.Conjugate(moment));
        var squares = response.Accumulate((_, moment) => knobVariance / 2 * moment * moment);
        return [.. response.RingOrder.Select(reading =>
        {
            var (_, a, b) = response.Monitors[reading];
            var near = (norms.Before[reading] * (a - b)) + (squares.Before[reading] * Complex.Conjugate(a - b));
            var whole = (norms.Total * b) + (squares.Total * Complex.Conjugate(b));
            return new Row(reading, Join(a, near + whole), Join(near, b));
        })];

        static Vector256<double> Join(Complex first, Complex second) =>
            Vector256.Create(first.Real, first.Imaginary, second.Real, second.Imaginary);
    }

    /// <summary>Summed in one order, whatever the processor.</summary>
    private static double Dot(Vector256<double> left, Vector256<double> right)
    {
        var terms = left * right;
        return terms[0] + terms[1] + terms[2] + terms[3];
    }

    private readonly record struct Row(int Reading, Vector256<double> P, Vector256<double> Q);

    /// <summary>A symmetric 4×4 matrix, by columns.</summary>
    private readonly record struct Symmetric(Vector256<double> A, Vector256<double> B, Vector256<double> C, Vector256<double> D)
    {
        public Vector256<double> Times(Vector256<double> v) => (v[0] * A) + (v[1] * B) + (v[2] * C) + (v[3] * D);

        /// <summary>This plus u vᵀ.</summary>
        public Symmetric Plus(Vector256<double> u, Vector256<double> v) =>
            new(A + (v[0] * u), B + (v[1] * u), C + (v[2] * u), D + (v[3] * u));
    }
}
